"""A tidy table, parsed and ready for its kind's own checks."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from assess.errors import AssessError, choices
from assess.ingest.columns import match_columns
from assess.ingest.fields import BadCell, Field
from assess.ingest.kind import Request
from assess.ingest.problems import BadFile, Problem
from assess.ingest.table import Cells
from assess.store.stocks import Stock
from assess.tables import typed_column
from assess.units import conversion


class Rows:
    """`rows["count"]` is a field's values, indexed by line, and all missing if the file lacks the column."""

    def __init__(self, cells: Cells, fields: Sequence[Field], request: Request) -> None:
        self.file_name = cells.file_name
        self.request = request
        self.options = request.options
        self.notes = list(cells.notes)
        self.problems: list[Problem] = []
        self.lines = cells.frame.index
        self._cells = cells.frame
        self._headers = [str(header) for header in cells.frame.columns]
        self._positions = match_columns(self.file_name, self._headers, fields, request.options.mapping)
        for name, text in self.options.constants.items():
            if name not in (names := [field.name for field in fields]):
                raise AssessError(f"--constant names the field {name!r}, which this kind lacks. {choices(name, names)}")
            self._positions[name] = len(self._headers)
            self._headers.append(name)
            self._cells = pd.concat([self._cells, pd.Series(text, index=self.lines, dtype=object)], axis=1)
        self._faulty: set[tuple[int, str]] = set()
        self._values = {field.name: self._parsed(field) for field in fields}
        for field in fields:
            if field.required:
                self.require_column(field.name)
                self.require_value(field.name)
        if unused := [name for at, name in enumerate(self._headers) if at not in self._positions.values() and name]:
            self.notes.append(f"Columns not used: {', '.join(unused)}. To use one, give --map FIELD=COLUMN.")

    def __getitem__(self, name: str) -> "pd.Series[Any]":
        return self._values[name]

    def has(self, name: str) -> bool:
        return name in self._positions

    def frame(self, *names: str, **others: Any) -> pd.DataFrame:
        """Some fields under their own names, beside other columns."""
        return pd.DataFrame({name: self[name] for name in names} | others, index=self.lines)

    def require_column(self, *alternatives: str) -> None:
        if not any(self.has(name) for name in alternatives):
            raise AssessError(
                f"{self.file_name} has no column for {' or '.join(alternatives)}; its columns are "
                f"{', '.join(self._headers)}. Rename one, or give --map {alternatives[0]}=COLUMN."
            )

    def require_value(self, name: str) -> None:
        self.reject(self[name].isna(), name, "missing", "Fill it in, or remove the row")

    def reject(self, where: "pd.Series[Any]", name: str, cause: str, remedy: str) -> None:
        """Records a problem with a field on every line where the condition holds. A cell is blamed once."""
        for line in where.index[where.fillna(False).to_numpy(dtype=bool)]:
            if (line, name) not in self._faulty:
                self._faulty.add((line, name))
                at = self._positions.get(name)
                column, value = (name, "") if at is None else (self._headers[at], self._written(at)[line])
                self.problems.append(Problem(int(line), column, value, cause, remedy))

    def finish_checks(self) -> None:
        """Refuses the file if anything was rejected. Call it before work that needs sound values."""
        if self.problems:
            raise BadFile(self.file_name, self.problems)

    def stocks(self) -> "pd.Series[Any]":
        """Each row's Stock."""
        given, known = self.options.stock, self.request.stocks
        if given is None and not self.has("stock"):
            raise AssessError(f"Say which stock {self.file_name} is for: give --stock, or add a stock column.")
        codes = self["stock"].where(self["stock"].notna(), given)
        self.reject(codes.isna(), "stock", "missing", "Fill it in, or give --stock")
        for code in codes.dropna().unique():
            if given and known.get(code) != known[given]:
                self.reject(codes == code, "stock", f"not the stock {given}", "Drop --stock to load every stock")
            elif code not in known:
                remedy = f"{choices(code, known)} Define one with `assess stock add`"
                self.reject(codes == code, "stock", "not a known stock", remedy)
        # Rejected rows get a stand-in, so that the remaining checks can still report on them.
        return pd.Series([known.get(code, _UNKNOWN_STOCK) for code in codes], index=self.lines, dtype=object)

    def stock_ids(self) -> "pd.Series[int]":
        return self.stocks().map(lambda stock: stock.id)

    def in_mm(self, lengths: "pd.Series[float]") -> "pd.Series[float]":
        """Lengths are in the unit of --unit, else of the stock."""
        unit = self.options.unit
        factor = conversion(unit, "mm") if unit else self.stocks().map(lambda stock: stock.mm_per_unit)
        return (lengths * factor).round(6)

    def _written(self, at: int) -> "pd.Series[str]":
        return self._cells.iloc[:, at]

    def _parsed(self, field: Field) -> "pd.Series[Any]":
        if not self.has(field.name):
            return typed_column([None] * len(self.lines), field.type.column_type).set_axis(self.lines)
        codes, spellings = pd.factorize(self._written(self._positions[field.name]))
        values: list[Any] = []
        faults: dict[tuple[str, str], list[int]] = {}
        for code, spelling in enumerate(spellings):
            try:
                values.append(field.type.parse(self.options.recodes.get(field.name, {}).get(spelling, spelling)))
            except BadCell as fault:
                values.append(None)
                faults.setdefault((fault.cause, fault.remedy), []).append(code)
        for (cause, remedy), bad_codes in faults.items():
            self.reject(pd.Series(codes, index=self.lines).isin(bad_codes), field.name, cause, remedy)
        return typed_column(values, field.type.column_type).take(codes).set_axis(self.lines)


_UNKNOWN_STOCK = Stock("")
