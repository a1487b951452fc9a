"""Sorts rows of the history by where they came from, in units that let them be compared."""

from typing import NamedTuple

import pandas as pd

from assess.report.rows import Row
from assess.report.wording import QUANTITY_NAMES
from assess.support.tables import plain_records
from assess.vocabulary.units import find_unit, unit_named

_SCALES = {"mass": (unit_named("t"), unit_named("kg")), "number": (unit_named("million"), unit_named("number"))}
"""A large unit and a small one."""


class Source(NamedTuple):
    """One run, or one imported assessment."""

    run: int | None
    analysis: str
    method: str | None
    version: int | None
    purpose: str | None
    alias: str | None

    @property
    def title(self) -> str:
        if self.run:
            return self.analysis
        year = "" if str(self.version or "") in self.analysis else f" {self.version}"
        details = ", ".join(part for part in (self.method, self.purpose, self.alias) if part)
        return self.analysis + year + (f" ({details})" if details else "")


def source_of(row: Row) -> Source:
    return Source(*(row[name] for name in Source._fields))


def headlines(history: pd.DataFrame) -> list[Row]:
    """Without the labelled parts of a quantity, or the results of fits that did not converge."""
    return plain_records(history[history["label"].isna() & (history["status"] != "unconverged")])


def in_common_units(rows: list[Row]) -> list[Row]:
    """Each leading quantity in one unit of mass and one of number, which suits its size."""
    units = {name: find_unit(name) for name in {row["unit"] for row in rows} if name}
    scaled = [
        (row, unit)
        for row in rows
        if row["quantity"] in QUANTITY_NAMES and (unit := units.get(row["unit"])) and unit.dimension in _SCALES
    ]
    largest: dict[tuple[str, str], float] = {}
    for row, unit in scaled:
        key = row["quantity"], unit.dimension
        largest[key] = max(largest.get(key, 0), abs(row["value"]) * unit.size)
    converted = {}
    for row, unit in scaled:
        large, small = _SCALES[unit.dimension]
        target = large if largest[row["quantity"], unit.dimension] >= large.size else small
        amounts = {
            name: row[name] and row[name] * unit.size / target.size for name in ("value", "se", "lower", "upper")
        }
        converted[id(row)] = row | amounts | {"unit": target.name}
    return [converted.get(id(row), row) for row in rows]
