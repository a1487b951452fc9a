"""Bytes kept under their SHA-256: loaded files, and the tables of runs."""

import hashlib
from collections.abc import Iterator
from typing import BinaryIO

import pyarrow as pa
import sqlalchemy as sa

from assess.store.schema.catalog import content
from assess.support.errors import AssessError

PART_BYTES = 8 * 2**20


def sha256_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def put_content(connection: sa.Connection, sha256: str, source: BinaryIO) -> None:
    if connection.scalar(sa.select(content.c.part).where(content.c.sha256 == sha256).limit(1)) is not None:
        return
    digest = hashlib.sha256()
    for part, data in enumerate(iter(lambda: source.read(PART_BYTES), b"")):
        digest.update(data)
        compressed = pa.compress(data, "zstd", asbytes=True)
        connection.execute(content.insert(), {"sha256": sha256, "part": part, "size": len(data), "data": compressed})
    if digest.hexdigest() != sha256:
        raise AssessError("The file changed while it was being read. Close the program that writes it and load again.")


def content_parts(connection: sa.Connection, sha256: str) -> Iterator[bytes]:
    """The bytes in order. After the last part, raises if they are not the bytes that were stored."""
    damaged = AssessError(f"The stored content {sha256[:12]} is damaged. Restore the database from a backup.")
    digest = hashlib.sha256()
    parts = sa.select(content.c.size, content.c.data).where(content.c.sha256 == sha256).order_by(content.c.part)
    for size, compressed in connection.execute(parts):
        try:
            data = pa.decompress(compressed, size, "zstd", asbytes=True)
        except OSError:
            raise damaged from None
        digest.update(data)
        yield data
    if digest.hexdigest() != sha256:
        raise damaged


def get_content(connection: sa.Connection, sha256: str) -> bytes:
    return b"".join(content_parts(connection, sha256))
