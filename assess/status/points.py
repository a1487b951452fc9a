"""The levels against which a stock's estimates are judged."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from assess.inputs.parameters import estimates_of, parameters_of
from assess.inputs.snapshot import Snapshot
from assess.methods.contract import PER_YEAR, RATIO
from assess.store.imported import FISHING_MEASURES, ICES, SIZE_MEASURES
from assess.support.tables import plain_records
from assess.vocabulary.units import conversion, find_unit

Estimate = Mapping[str, Any]


class Definition(NamedTuple):
    quantity: str
    """What it is a level of, unless its assessment shows otherwise."""
    meaning: str


DEFINITIONS = {
    "BMSY": Definition("biomass", "the stock size that gives the greatest long-term yield"),
    "MSYBtrigger": Definition("SSB", "the stock size below which fishing should be cut; it is lower than BMSY"),
    "B35": Definition("SSB", "the mature biomass expected at F35, a stand-in for BMSY"),
    "Bmanagement": Definition("SSB", "the stock size at which a management plan calls for action"),
    "Bpa": Definition("SSB", "the stock size that keeps a safe margin above the limit"),
    "Blim": Definition("SSB", "the stock size below which the stock is held to be at risk"),
    "FMSY": Definition("F", "the fishing pressure that gives the greatest long-term yield"),
    "EMSY": Definition("E", "the exploitation rate that gives the greatest long-term yield"),
    "F35": Definition("F", "the fishing pressure that leaves 35% of the unfished mature biomass per recruit"),
    "Ftarget": Definition("F", "the fishing pressure that management aims for"),
    "Fmanagement": Definition("F", "the fishing pressure that a management plan sets"),
    "Fpa": Definition("F", "the fishing pressure that keeps a safe margin below the limit"),
    "F0.1": Definition("F", "the fishing pressure beyond which more fishing adds little yield per recruit"),
    "E0.1": Definition("E", "the exploitation rate beyond which more fishing adds little yield per recruit"),
    "Fmax": Definition("F", "the fishing pressure of greatest yield per recruit, which may not be sustainable"),
    "Emax": Definition("E", "the exploitation rate of greatest yield per recruit, which may not be sustainable"),
    "Flim": Definition("F", "the fishing pressure above which the stock is held to be at risk"),
}
"""In order of preference."""
LIMITS = ("Blim", "Flim")
PER_RECRUIT = ("Fmax", "F0.1", "Emax", "E0.1")
"""One analysis may lend these to another. A population model's points are on that model's own scale."""
_BIOMASSES = ("SSB", "biomass")
_IMPLIED_UNITS = {"F": PER_YEAR, "E": RATIO}


def _bare(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


_BY_BARE_NAME = {_bare(name): name for name in DEFINITIONS}


def point_named(name: str) -> str | None:
    """The usual spelling, or None if the name is not a reference point's. Case and punctuation are ignored."""
    return _BY_BARE_NAME.get(_bare(name))


def denominator_of(quantity: str) -> str | None:
    """The reference point in a ratio such as B/BMSY."""
    return point_named(quantity.partition("/")[2])


@dataclass(frozen=True)
class ReferencePoint:
    name: str
    quantity: str | None
    """What it is a level of. None if that cannot be told."""
    value: float
    unit: str | None
    source: str
    year: int | None = None
    sex: str | None = None
    run: int | None = None

    @property
    def title(self) -> str:
        return f"{self.name} of {self.source}"

    def applies_to(self, estimate: Estimate) -> bool:
        """A rate for the whole stock holds for either sex, whereas one sex is only a part of its biomass."""
        same_sex = self.sex == estimate["sex"] or (self.sex is None and self.quantity in FISHING_MEASURES)
        return same_sex and self.year in (None, estimate["year"]) and self.quantity == estimate["quantity"]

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
        ReferencePoint(
            name, DEFINITIONS[name].quantity, row["value"], row["unit"], source, row["year"], row["sex"], row.get("run")
        )
        for row in estimates
        if row["label"] is None and (name := point_named(row["quantity"]))
    ]


def parameter_points(snapshot: Snapshot) -> list[ReferencePoint]:
    parameters = [row | {"quantity": row["name"], "label": None} for row in plain_records(parameters_of(snapshot))]
    return [
        replace(point, unit=point.unit or _IMPLIED_UNITS.get(point.quantity or ""))
        for point in points_among(parameters, "the stock's parameters")
    ]


def loaded_points(snapshot: Snapshot) -> list[ReferencePoint]:
    """From the stock's parameters, and from the latest imported assessments that have any."""
    points = parameter_points(snapshot)
    imported = plain_records(estimates_of(snapshot))
    with_points = [row for row in imported if row["label"] is None and point_named(row["quantity"])]
    latest = max((row["assessment_year"] or 0 for row in with_points), default=0)
    for name in dict.fromkeys(row["assessment"] for row in with_points):
        rows = [row for row in imported if (row["assessment"], row["assessment_year"] or 0) == (name, latest)]
        points += points_of_assessment(name, latest, rows)
    return points


def points_of_assessment(name: str, year: int, rows: Sequence[Estimate]) -> Iterator[ReferencePoint]:
    """Each for the measure that the assessment reports. A point holds for every year, unless it varies by year."""
    points = points_among(rows, f"{name} {year}" if year and str(year) not in name else name)
    for point in points:
        varies = len({other.year for other in points if (other.name, other.sex) == (point.name, point.sex)}) > 1
        placed = _for_ices_series(point, rows) if name == ICES else _for_reported_biomass(point, rows)
        yield placed if varies else replace(placed, year=None)


def _for_reported_biomass(point: ReferencePoint, rows: Sequence[Estimate]) -> ReferencePoint:
    reported = {row["quantity"] for row in rows if row["quantity"] in _BIOMASSES}
    if point.quantity in _BIOMASSES and len(reported) == 1:
        return replace(point, quantity=reported.pop())
    # BMSY is of total biomass in some assessments, and of spawning biomass in others.
    return replace(point, quantity=None) if point.name == "BMSY" and reported else point


def _for_ices_series(point: ReferencePoint, rows: Sequence[Estimate]) -> ReferencePoint:
    """A point that has taken its series' unit is a level of that series, be it a weight, an index or a ratio."""
    measures = SIZE_MEASURES if point.quantity in SIZE_MEASURES else FISHING_MEASURES
    series = {row["quantity"] for row in rows if row["quantity"] in measures and row["unit"] == point.unit}
    return replace(point, quantity=series.pop()) if len(series) == 1 else point
