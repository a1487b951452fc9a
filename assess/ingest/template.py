"""Starter files."""

from assess.ingest.fields import Field
from assess.ingest.kind import kind_named
from assess.ingest.manifest import EXAMPLE
from assess.ingest.tidy import TidyReader
from assess.support.errors import AssessError


def starter(kind: str) -> tuple[str, tuple[Field, ...]]:
    """The text of a small file that loads as it is, and every column that the kind may have."""
    if kind == "archive":
        return EXAMPLE + "\n", ()
    reader = kind_named(kind).read
    if not isinstance(reader, TidyReader) or not reader.example:
        raise AssessError(f"{kind} files are loaded as they are downloaded, so they have no template.")
    return "\n".join(reader.example) + "\n", reader.fields
