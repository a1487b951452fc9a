"""The front end of every reader: a file on disk becomes byte streams, or a grid of text."""

import csv
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

import pandas as pd

from assess.errors import AssessError
from assess.ingest.problems import BadFile, Problem


@dataclass(frozen=True)
class Cells:
    """A table as written: all text, indexed by line of the file."""

    file_name: str
    frame: pd.DataFrame
    notes: list[str] = field(default_factory=list)


@contextmanager
def open_members(path: Path) -> Iterator[dict[str, IO[bytes]]]:
    """The files in a zip by name, or a plain file alone."""
    try:
        with path.open("rb") as file:
            zipped = file.read(2) == b"PK"
            file.seek(0)
            if not zipped:
                yield {path.name: file}
                return
            with zipfile.ZipFile(file) as archive:
                names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
                yield {name: archive.open(name) for name in names}
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise AssessError(f"{path.name} is a damaged zip ({error}). Download or copy it again.") from None


def read_cells(path: Path) -> Cells:
    with open_members(path) as members:
        if len(members) != 1:
            raise AssessError(f"{path.name} holds {len(members)} files. Unpack it and load the one that you want.")
        data = next(iter(members.values())).read()
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BadFile(path.name, [Problem(line, "", "", "not UTF-8 text", "Save the file as CSV UTF-8")]) from None
    return _split(path.name, text)


def _split(file_name: str, text: str) -> Cells:
    reader = csv.reader(io.StringIO(text, newline=""), strict=True)
    rows: dict[int, list[str]] = {}
    try:
        for row in reader:
            if "".join(row).strip():
                rows[reader.line_num] = [cell.strip() for cell in row]
    except csv.Error as error:
        raise BadFile(file_name, [Problem(reader.line_num, "", "", str(error), "Check the quotation marks")]) from None
    if len(rows) < 2:
        raise AssessError(f"{file_name} has no rows under a header. Check that it is the right file.")
    header = rows.pop(min(rows))
    remedy = "Add or remove a comma, or quote a cell that holds one"
    ragged = [
        Problem(line, "", "", f"{len(row)} cells under a header of {len(header)}", remedy)
        for line, row in rows.items()
        if len(row) != len(header)
    ]
    if ragged:
        raise BadFile(file_name, ragged)
    return Cells(file_name, pd.DataFrame(list(rows.values()), index=list(rows), columns=header, dtype=object))
