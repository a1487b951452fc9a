"""A tidy table, parsed and ready for its kind's own checks."""

import re
from collections.abc import Collection, Hashable, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, Self

import pandas as pd

from assess.ingest.columns import check_field_names, match_columns
from assess.ingest.conventions import Respelling, Written, date_spellings, number_spellings
from assess.ingest.fields import MISSING_NUMBER, TEXT, BadCell, CellType, Field
from assess.ingest.formats.grid import StoredNumber
from assess.ingest.header_units import header_units, same_unit
from assess.ingest.kind import Request
from assess.ingest.problems import BadFile, Problem
from assess.ingest.table import Cells, comparable, is_numbering
from assess.store.stocks import Stock
from assess.support.errors import AssessError, choices
from assess.support.tables import typed_column
from assess.vocabulary.finding import Finding, Findings, Remedy
from assess.vocabulary.units import conversion

_QUOTED_FOR_EXCEL = re.compile(r'="([^"]*)"')
_UNKNOWN_STOCK = Stock("")


class Rows:
    """`rows["count"]` is a field's values, indexed by line, and all missing if the file lacks the column."""

    def __init__(self, cells: Cells, fields: Sequence[Field], request: Request) -> None:
        self.table = cells
        self.fields = tuple(fields)
        self.file_name = cells.file_name
        self.request = request
        self.lines = cells.frame.index
        self.problems: list[Problem] = list(cells.ragged)
        self._faulty: set[tuple[Hashable, str]] = set()

        options, headers = request.options, [str(header) for header in cells.frame.columns]
        check_field_names("--constant", options.constants, fields)
        check_field_names("--recode", options.recodes, fields)
        mapping = {**cells.mapping, **options.mapping, **dict.fromkeys(options.constants, "")}
        positions = match_columns(self.file_name, headers, fields, mapping)
        self.headers = {name: headers[at] for name, at in positions.items()}
        """By field, for those that a column holds."""
        self.unused = cells.frame.iloc[:, [at for at in range(len(headers)) if at not in positions.values()]]
        units = header_units(self.file_name, self.headers, fields, options)
        self.options = replace(options, unit=units.length_unit)

        self._written = {name: cells.frame.iloc[:, at] for name, at in positions.items()}
        for name, text in {**units.unit_cells, **options.constants}.items():
            self._written[name] = pd.Series([StoredNumber(text.strip())] * len(self.lines), self.lines, dtype=object)
        codes = {field.name for field in fields if field.type is TEXT}
        self._columns = {name: self._recoded(name, written, name in codes) for name, written in self._written.items()}
        self._respellings = self._conventions()
        self.notes = Findings([*cells.notes, *units.notes, *self._column_notes(headers)])
        self._values = {field.name: self._parsed(field.name, field.type, blame=True) for field in fields}
        for name, factor in units.factors.items():
            self._values[name] = self._values[name] * factor
        for name, stated in units.stated_twice.items():
            others = [text for text in self[name].dropna().unique() if not same_unit(stated, text)]
            self.reject(self[name].isin(others), name, f"not {stated}, as the header says", "Correct one of the two")
        for field in fields:
            if field.required:
                self.require_column(field.name)
                self.require_value(field.name)

    def __getitem__(self, name: str) -> "pd.Series[Any]":
        return self._values[name]

    def has(self, name: str) -> bool:
        return name in self._written

    def parsed_as(self, name: str, cell_type: CellType) -> "pd.Series[Any]":
        """Another reading of a field's cells. Those that it cannot read are missing."""
        return self._parsed(name, cell_type, blame=False)

    def frame(self, *names: str, **others: Any) -> pd.DataFrame:
        """Some fields under their own names, beside other columns."""
        return pd.DataFrame({name: self[name] for name in names} | others, index=self.lines)

    def require_column(self, *alternatives: str, remedy: str = "") -> None:
        if not any(self.has(name) for name in alternatives):
            headers = [name for name in self.table.frame.columns if name and name not in self.table.made_columns]
            raise AssessError(
                f"{self.file_name} has no column for {' or '.join(alternatives)}; its columns are "
                f"{', '.join(headers)[:400]}. Rename one, or give --map {alternatives[0]}=COLUMN{remedy}."
            )

    def require_value(self, name: str) -> None:
        self.reject(self[name].isna(), name, "missing", "Fill it in, or remove the row")

    def reject(self, where: "pd.Series[Any]", name: str, cause: str, remedy: str) -> None:
        """Records a problem with a field on every line where the condition holds. A cell is blamed once."""
        places = self.table.places
        for row in where.index[where.fillna(False).to_numpy(dtype=bool)]:
            if (row, name) not in self._faulty:
                self._faulty.add((row, name))
                column, value = self.headers.get(name, name), self._written[name][row] if self.has(name) else ""
                if places is not None and column in self.table.made_columns:
                    column = places["column"][row]
                self.problems.append(Problem(self.table.line_of(row), column, str(value), cause, remedy))

    def warn(self, where: "pd.Series[Any]", code: str, finding: str, remedy: Remedy) -> None:
        """Notes something doubtful, with how many rows have it and where the first is."""
        if len(rows := where.index[where.fillna(False).to_numpy(dtype=bool)]):
            count = f"{len(rows):,} row{'s' * (len(rows) > 1)}"
            self.notes.warn(code, f"{finding} on {count}, first on line {self.line_of(rows[0])}.", remedy)

    def line_of(self, row: Hashable) -> int:
        return self.table.line_of(row)

    def finish_checks(self) -> None:
        """Refuses the file if anything was rejected. Call it before work that needs sound values."""
        if self.problems:
            raise BadFile(self.file_name, set(self.problems), skippable=True)

    def rejected(self) -> set[Hashable]:
        return {row for row, _ in self._faulty}

    def without(self, dropped: Collection[Hashable]) -> Self:
        """A copy that lacks some rows. Numbers and dates are still read as the whole file showed."""
        rest, keep = copy(self), ~self.lines.isin(list(dropped))
        rest.lines, rest.unused, rest.notes = self.lines[keep], self.unused[keep], Findings(self.notes)
        rest._values = {name: values[keep] for name, values in self._values.items()}
        rest._columns = {name: replace(column, cells=column.cells[keep]) for name, column in self._columns.items()}
        rest._faulty = {fault for fault in self._faulty if fault[0] not in dropped}
        rest.problems = list(self.problems)
        return rest

    def stocks(self) -> "pd.Series[Any]":
        """Each row's Stock."""
        given, known = self.options.stock, self.request.stocks
        if given is None and not self.has("stock"):
            raise AssessError(f"Say which stock {self.file_name} is for: give --stock, or add a stock column.")
        codes = self["stock"].where(self["stock"].notna(), given)
        self.reject(codes.isna(), "stock", "missing", "Fill it in, or give --stock")
        found = {}
        for code in codes.dropna().unique():
            alike = {stock for name, stock in known.items() if name.lower() == code.lower()}
            # Rejected rows get a stand-in, so that the remaining checks can still report on them.
            found[code] = known.get(code) or (alike.pop() if len(alike) == 1 else _UNKNOWN_STOCK)
            if given and found[code] != known[given]:
                self.reject(codes == code, "stock", f"not the stock {given}", "Drop --stock to load every stock")
            elif found[code] is _UNKNOWN_STOCK:
                remedy = f"{choices(code, known)} Define one with `assess stock add`"
                self.reject(codes == code, "stock", "not a known stock", remedy)
        return pd.Series([found.get(code, _UNKNOWN_STOCK) for code in codes.tolist()], index=self.lines, dtype=object)

    def stock_ids(self) -> "pd.Series[int]":
        return self.stocks().map(lambda stock: stock.id)

    def mm_per_unit(self) -> "pd.Series[float]":
        """Lengths are in the unit of their header or of --unit, else of the stock."""
        if self.options.unit:
            return pd.Series(conversion(self.options.unit, "mm"), index=self.lines)
        units = self.stocks().map(lambda stock: stock.length_unit)
        return units.map({unit: conversion(unit, "mm") for unit in units.unique()})

    def in_mm(self, lengths: "pd.Series[float]") -> "pd.Series[float]":
        return (lengths * self.mm_per_unit()).round(6)

    def _column_notes(self, headers: list[str]) -> Findings:
        notes = Findings(
            Finding("warning", "constant-used", f"The constant {name} takes the place of the column {header}.")
            for header in headers
            for name in self.options.constants
            if header.lower() == name and header not in self.headers.values()
        )
        filled = [(name, cells) for name, cells in self.unused.items() if name or cells.any()]
        if unused := [str(name or "one with no name") for name, cells in filled if name or not is_numbering(cells)]:
            notes.note(
                "unused-columns",
                f"Columns not used: {', '.join(unused)[:1000]}.",
                Remedy("To use one, name its field.", "map", "FIELD=COLUMN"),
            )
        return notes

    def _recoded(self, name: str, written: "pd.Series[str]", is_code: bool) -> Written:
        codes = {comparable(code): text for code, text in self.options.recodes.get(name, {}).items()}
        if name.endswith("unit"):
            codes = dict.fromkeys(MISSING_NUMBER - {"-"}, "") | codes
        changed = {}
        for spelling in written.unique():
            quoted = _QUOTED_FOR_EXCEL.fullmatch(spelling)
            text = quoted[1].strip() if quoted else spelling
            if (text := codes.get(comparable(text), text) if codes else text) != spelling:
                changed[spelling] = text
        # A data frame with a gap in a column of whole numbers writes haul 12 as 12.0.
        if is_code and not changed and all(re.fullmatch(r"(\d+\.0)?", spelling) for spelling in written.unique()):
            changed = {spelling: spelling[:-2] for spelling in written.unique() if spelling}
            if changed:
                self.table.notes.note("trailing-zero", f"Every {name} ends in .0, which was taken off.")
        if changed:
            written = pd.Series([changed.get(cell, cell) for cell in written.tolist()], self.lines, dtype=object)
        return Written(self.headers.get(name, name), written, list(written.unique()))

    def _conventions(self) -> dict[str, Respelling]:
        def of_type(*types: str) -> dict[str, Written]:
            return {
                f.name: self._columns[f.name] for f in self.fields if f.type.column_type in types and self.has(f.name)
            }

        mark = {"point": ".", "comma": ","}.get(self.options.decimal or "")
        numbers = number_spellings(self.table, of_type("float", "int"), mark)
        return numbers | date_spellings(self.table, of_type("date"), of_type("int"), self.options.date_order)

    def _parsed(self, name: str, cell_type: CellType, *, blame: bool) -> "pd.Series[Any]":
        if not self.has(name):
            return typed_column([None], cell_type.column_type).repeat(len(self.lines)).set_axis(self.lines)
        codes, spellings = pd.factorize(self._columns[name].cells)
        respell = self._respellings.get(name, str)
        values: list[Any] = []
        faults: dict[tuple[str, str], list[int]] = {}
        for code, spelling in enumerate(spellings):
            try:
                values.append(cell_type.parse(respell(spelling)))
            except BadCell as fault:
                values.append(None)
                faults.setdefault((fault.cause, fault.remedy), []).append(code)
        for (cause, remedy), bad_codes in faults.items() if blame else ():
            if name in self.options.constants:
                raise AssessError(f"--constant {name}={self.options.constants[name]}: {cause}. {remedy}.")
            self.reject(pd.Series(codes, index=self.lines).isin(bad_codes), name, cause, remedy)
        return typed_column(values, cell_type.column_type).take(codes).set_axis(self.lines)
