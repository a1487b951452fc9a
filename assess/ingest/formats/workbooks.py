"""Reads formats whose cells have types: xlsx, xls, ods and Parquet."""

import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

import pyarrow as pa
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from assess.ingest import limits
from assess.ingest.formats.grid import Grid, StoredNumber, clean
from assess.support.errors import AssessError
from assess.vocabulary.finding import Finding, Findings

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<c r="(\w+)"[^>]*\bt="e"')


def is_workbook(member_names: Iterable[str]) -> bool:
    """Whether a zip is itself an xlsx, xlsb or ods file."""
    return any(name.startswith("xl/workbook.") or name == "content.xml" for name in member_names)


def workbook_grids(file_name: str, data: bytes, sheet: str | None) -> list[Grid]:
    """The visible sheets, and a hidden one if it is named."""
    notes = Findings(_inspect(file_name, data) if data.startswith(b"PK") else [])
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            Grid(file_name, _sheet_rows(file_name, workbook.get_sheet_by_name(s.name)), s.name, "a workbook", "", notes)
            for s in workbook.sheets_metadata
            if s.typ == SheetTypeEnum.WorkSheet and (s.visible == SheetVisibleEnum.Visible or s.name == sheet)
        ]
    except CalamineError as error:
        raise AssessError(
            f"{file_name} cannot be read as a workbook ({error}). Save it again as xlsx, with no password."
        ) from None


def _inspect(file_name: str, data: bytes) -> list[Finding]:
    """Calamine fills a sheet's whole rectangle, so one far cell would exhaust memory. It also blanks error cells."""
    errors: list[bytes] = []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise limits.TooLarge(file_name, limits.WORKBOOK_BYTES, "bytes unpacked")
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                xml, height, letters = archive.read(name), 0, set[bytes]()
                for cell in _FILLED_CELL.finditer(xml):
                    letters.add(cell[1])
                    height = max(height, int(cell[2]))
                if height * max(map(_column_number, letters), default=0) > limits.CELLS:
                    raise limits.TooLarge(file_name, limits.CELLS, "cells", "Delete stray cells far from the table")
                errors += _ERROR_CELL.findall(xml)
    if not errors:
        return []
    message = f"{len(errors):,} cells hold formula errors, first {errors[0].decode()}. They were read as empty."
    return [Finding("warning", "formula-errors", message)]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _sheet_rows(file_name: str, sheet: CalamineSheet) -> dict[int, list[str]]:
    values = sheet.to_python(skip_empty_area=False)
    # A label merged down several rows holds for each. An amount does not: it would be counted again.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top < len(values) and left < len(values[top]) and _is_label(label := values[top][left]):
            for row in values[top : bottom + 1]:
                row[left] = label if any(cell != "" for cell in row) else ""
    return _as_text(file_name, values)


def _is_label(value: Any) -> bool:
    return isinstance(value, str | date) or value in range(1900, 2100)


def parquet_grid(file_name: str, data: bytes) -> Grid:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        if about.num_rows * about.num_columns > limits.CELLS:
            raise limits.TooLarge(file_name, limits.CELLS, "cells")
        if sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups)) > limits.TABLE_BYTES:
            raise limits.TooLarge(file_name, limits.TABLE_BYTES, "bytes unpacked")
        table = file.read()
        # By way of text, so that a 32-bit 12.3 does not become 12.300000190734863.
        columns = [c.cast(pa.string()).cast(pa.float64()) if c.type == pa.float32() else c for c in table.columns]
        rows = [table.column_names, *zip(*(column.to_pylist() for column in columns), strict=True)]
    except (pa.ArrowException, OSError) as error:
        raise AssessError(f"{file_name} is a damaged Parquet file ({error}). Write or copy it again.") from None
    return Grid(file_name, _as_text(file_name, rows), format="Parquet")


def _as_text(file_name: str, values: Iterable[Sequence[Any]]) -> dict[int, list[str]]:
    rows = {}
    for line, row in enumerate(values, start=1):
        if len(row) > limits.COLUMNS:
            raise limits.too_many_columns(file_name)
        if any(cells := [_cell(value) for value in row]):
            if max(map(len, cells)) > limits.CELL_LENGTH:
                raise limits.cell_too_long(file_name, line)
            rows[line] = cells
    return rows


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return clean(value)
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return StoredNumber(int(value) if value.is_integer() and abs(value) < 1e18 else repr(value))
    if isinstance(value, Decimal):
        return StoredNumber(value)
    if isinstance(value, datetime) and value.time() == time.min:
        return value.date().isoformat()
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
