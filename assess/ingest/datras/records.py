"""Types the text cells of one section of an exchange file.

A column has few distinct spellings, so each is read once, by a plain function, and the result is spread over the rows.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from assess.ingest.datras.layout import RECORDS, Column, record_under
from assess.ingest.datras.runs import runs_of
from assess.ingest.datras.sections import Section, cells_of
from assess.ingest.problems import BadFile, Problem

_MISSING = -9
_BLANKS = ("", "NA")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_OF_ONE_LENGTH = ("length_class", "number")
_HAUL_NAMES = ("country", "ship", "gear", "station", "haul_number")


@dataclass(frozen=True)
class Records:
    ragged: list[Problem]
    record: str = ""
    """HH, HL or CA."""
    headers: dict[str, str] = field(default_factory=dict)
    """The file's own name for each field that it has."""
    tables: dict[str, pa.Table] = field(default_factory=dict)
    """Rows for the staging tables. `unreadable` holds `field:cell` for a row's first cell that could not be typed."""
    last_line: int = 0


def _longitude(cell: str) -> float | None:
    if cell in _BLANKS:
        return None
    if not (_NUMBER.fullmatch(cell) and math.isfinite(value := float(cell))):
        raise ValueError(cell)
    return value


def _number(cell: str) -> float | None:
    return None if (value := _longitude(cell)) == _MISSING else value


def _whole(cell: str) -> int | None:
    if (value := _number(cell)) is None:
        return None
    if not value.is_integer() or abs(value) >= 2**31:
        raise ValueError(cell)
    return int(value)


def _code(cell: str) -> str | None:
    # A data frame writes haul 12 as 12.0, which must not become another haul.
    cell = cell.removesuffix(".0")
    missing = cell.startswith("-") and _NUMBER.fullmatch(cell) and float(cell) == _MISSING
    return None if missing or cell in _BLANKS else cell


def _key(cell: str) -> str:
    return _code(cell) or str(_MISSING)


_Reader = Callable[[str], object]
_TYPES: dict[str, tuple[_Reader, pa.DataType]] = {
    "key": (_key, pa.string()),
    "code": (_code, pa.string()),
    "whole": (_whole, pa.int32()),
    "number": (_number, pa.float64()),
    "longitude": (_longitude, pa.float64()),
}


def records_of(section: Section, *, file_name: str, survey: str | None, offset: int) -> Records:
    """`survey` serves rows that name none. `offset` is added to their line numbers."""
    record = record_under(section.headers)
    places = _places(section, record, file_name)
    varying = {column: at for column, at in places.items() if record == "HL" and column.name in _OF_ONE_LENGTH}
    runs = runs_of(section, list(varying.values())) if varying else None
    cells, ragged = (runs.first_lines, runs.ragged) if runs else cells_of(section)
    if not len(cells):
        return Records(ragged)
    shared = {column: at for column, at in places.items() if column not in varying}
    typed = _with_haul(_typed(cells, shared, record), record, survey)
    tables = {record: pa.table({"line": pc.add(cells["line"], offset), **typed})}
    if runs:
        numbers = {name: pc.add(runs.every_line[name], offset) for name in ("line", "run")}
        lengths = _typed(runs.every_line, varying, record)
        if (unreadable := lengths.pop("unreadable", None)) is not None:
            tables["hl_unreadable"] = pa.table({"line": numbers["line"], "unreadable": unreadable}).drop_null()
        tables["hl_length"] = pa.table(numbers | lengths)
    headers = {column.name: section.headers[at] for column, at in places.items()}
    return Records(ragged, record, headers, tables, section.first_line + section.line_count - 1)


def _places(section: Section, record: str, file_name: str) -> dict[Column, int]:
    position = {header.lower(): at for at, header in enumerate(section.headers)}
    places = {}
    for column in RECORDS[record]:
        if found := [position[name.lower()] for name in column.headers if name.lower() in position]:
            places[column] = found[0]
        elif column.required:
            cause = f"the {record} header has no column {column.headers[0]}"
            raise BadFile(file_name, [Problem(section.header_line, "", "", cause, "Download the file again")])
    return places


def _typed(cells: pa.Table, places: Mapping[Column, int], record: str) -> dict[str, pa.Array]:
    def own_record(cell: str) -> None:
        if cell.upper() != record:
            raise ValueError(cell)

    typed, faults = {}, []
    for column, at in places.items():
        name = column.name
        read, arrow_type = (own_record, pa.null()) if name == "record" else _TYPES[column.type]
        encoded = cells[f"c{at}"].combine_chunks().dictionary_encode()
        values, unreadable = zip(*(_read(read, name, cell) for cell in encoded.dictionary.to_pylist()), strict=True)
        typed[name] = pa.array(values, arrow_type).take(encoded.indices)
        if any(unreadable):
            faults.append(pa.array(unreadable, pa.string()).take(encoded.indices))
    typed.pop("record", None)
    return typed | ({"unreadable": pc.coalesce(*faults)} if faults else {})


def _read(read: _Reader, name: str, cell: str) -> tuple[object, str | None]:
    try:
        return read(cell.strip()), None
    except ValueError:
        return None, f"{name}:{cell}"


def _with_haul(typed: dict[str, pa.Array], record: str, survey: str | None) -> dict[str, pa.Array]:
    parts = [typed[name].cast(pa.string()) for name in ("year", "quarter", *_HAUL_NAMES)]
    haul = pc.binary_join_element_wise(*parts, ":", null_handling="skip")
    named = typed.get("survey", pa.nulls(len(haul), pa.string()))
    kept = {name: values for name, values in typed.items() if record == "HH" or name not in _HAUL_NAMES}
    return kept | {"haul": haul, "survey": pc.coalesce(named, pa.scalar(survey, pa.string()))}
