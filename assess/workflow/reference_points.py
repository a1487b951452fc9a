"""The limits against which a stock's estimates are judged."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from assess.ingest.kinds.sag import ASSESSMENT as ICES
from assess.inputs.parameters import parameters_of
from assess.inputs.snapshot import Snapshot
from assess.methods.contract import PER_YEAR, RATIO
from assess.tables import plain_records
from assess.units import conversion, find_unit

Estimate = Mapping[str, Any]

_LIMITS = {
    "F": ("fmsy", "flim", "fpa", "ftarget", "fmanagement", "fmax", "f01", "f35"),
    "E": ("emsy", "emax", "e01"),
    "SSB": ("blim", "bpa", "msybtrigger", "bmanagement", "b35"),
    "biomass": ("bmsy",),
}
PER_RECRUIT = ("Fmax", "F0.1", "Emax", "E0.1")
"""These hold for any estimate of the stock's F or E. A population model's limits are on that model's own scale."""
_STOCK_SIZES = ("SSB", "biomass")
_IMPLIED_UNITS = {"F": PER_YEAR, "E": RATIO}


def quantity_limited_by(name: str) -> str | None:
    """None if the name is not a reference point's. Case and punctuation are ignored."""
    bare = re.sub(r"[^a-z0-9]", "", name.lower())
    return next((quantity for quantity, names in _LIMITS.items() if bare in names), None)


@dataclass(frozen=True)
class ReferencePoint:
    name: str
    quantity: str
    """What it is a limit for."""
    value: float
    unit: str | None
    source: str
    year: int | None = None
    sex: str | None = None

    @property
    def title(self) -> str:
        return f"{self.name} of {self.source}"

    def applies_to(self, estimate: Estimate) -> bool:
        same_group = self.year in (None, estimate["year"]) and self.sex in (None, estimate["sex"])
        return same_group and self.quantity == estimate["quantity"]

    def value_in(self, unit: str | None) -> float | None:
        """None if the units cannot be compared."""
        if self.unit and self.unit == unit:
            return self.value
        own, wanted = find_unit(self.unit or ""), find_unit(unit or "")
        if own and wanted and own.dimension == wanted.dimension:
            return self.value * conversion(own.name, wanted.name)
        return None


def points_among(estimates: Sequence[Estimate], source: str) -> list[ReferencePoint]:
    return [
        ReferencePoint(row["quantity"], quantity, row["value"], row["unit"], source, row["year"], row["sex"])
        for row in estimates
        if row["label"] is None and (quantity := quantity_limited_by(row["quantity"]))
    ]


def parameter_points(snapshot: Snapshot) -> list[ReferencePoint]:
    parameters = [row | {"quantity": row["name"], "label": None} for row in plain_records(parameters_of(snapshot))]
    return [
        replace(point, unit=point.unit or _IMPLIED_UNITS.get(point.quantity))
        for point in points_among(parameters, "the stock's parameters")
    ]


def loaded_points(snapshot: Snapshot) -> list[ReferencePoint]:
    """From the stock's parameters, and from the latest imported assessments that have any."""
    points = parameter_points(snapshot)
    imported = plain_records(snapshot.query("inputs/estimates"))
    with_points = [row for row in imported if row["label"] is None and quantity_limited_by(row["quantity"])]
    latest = max((row["assessment_year"] or 0 for row in with_points), default=0)
    for name in dict.fromkeys(row["assessment"] for row in with_points):
        rows = [row for row in imported if (row["assessment"], row["assessment_year"] or 0) == (name, latest)]
        points += points_of_assessment(name, latest, rows)
    return points


def points_of_assessment(name: str, year: int, rows: Sequence[Estimate]) -> Iterator[ReferencePoint]:
    """An assessment's limits are for the measure of stock size that it reports."""
    for point in points_among(rows, f"{name} {year}" if year and str(year) not in name else name):
        kin = _STOCK_SIZES if point.quantity in _STOCK_SIZES else (point.quantity,)
        series = {(row["quantity"], row["reported_unit"]) for row in rows if row["quantity"] in kin}
        quantity, unit = point.quantity, point.unit
        if len(series) == 1:
            quantity, reported_unit = series.pop()
            # ICES states no unit for a reference point, which is in the one that its series was reported in.
            if unit is None and name == ICES:
                unit = _IMPLIED_UNITS.get(quantity, reported_unit)
        yield replace(point, quantity=quantity, unit=unit, year=None)
