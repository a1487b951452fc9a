"""Pairs each series of stock size or fishing pressure with the reference points that it may be read against."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from assess.report.rows import Row, split
from assess.report.series import Source, source_of
from assess.report.wording import told_apart
from assess.status.points import (
    DEFINITIONS,
    LIMITS,
    PER_RECRUIT,
    ReferencePoint,
    denominator_of,
    point_named,
    points_among,
    points_of_assessment,
)
from assess.store.imported import FISHING_MEASURES, ICES, SIZE_MEASURES

SIZE, FISHING = "Stock size", "Fishing pressure"
Tone = Literal["good", "bad", "unsure"]
_STANDARD_ERRORS = 1.96
"""To either end of a 95% interval."""
_REFUSED_IN_REVIEW = {
    "reject": (SIZE, FISHING),
    "partial acceptance - biomass": (FISHING,),
    "partial acceptance - fishing": (SIZE,),
}
"""Words of Stock SMART's reviewers, which its reader keeps in `purpose`."""


@dataclass(frozen=True)
class Gauge:
    """One source's series of estimates, and a reference point that it is read against."""

    source: Source
    rows: Sequence[Row]
    """Oldest first."""
    point: ReferencePoint
    """In the rows' unit."""
    origin: str | None = None
    """Where the point came from, if not from the source itself."""

    @property
    def latest(self) -> Row:
        return self.rows[-1]

    @property
    def aspect(self) -> str:
        return SIZE if DEFINITIONS[self.point.name].quantity in SIZE_MEASURES else FISHING

    @property
    def is_limit(self) -> bool:
        return self.point.name in LIMITS

    @property
    def is_ratio(self) -> bool:
        """Whether the estimate is already a ratio to the point."""
        return denominator_of(self.latest["quantity"]) == self.point.name

    @property
    def side(self) -> str:
        value, level = self.latest["value"], self.point.value
        return "above" if value > level else "below" if value < level else "at"

    @property
    def breached(self) -> bool:
        return self.side == ("below" if self.aspect == SIZE else "above")

    @property
    def bounds(self) -> tuple[float | None, float | None]:
        """The estimate's interval, or failing that a normal one from its standard error."""
        value, se, lower, upper = (self.latest[name] for name in ("value", "se", "lower", "upper"))
        if lower is None and upper is None and se is not None:
            return value - _STANDARD_ERRORS * se, value + _STANDARD_ERRORS * se
        return lower, upper

    @property
    def bounded(self) -> bool:
        return self.bounds != (None, None)

    @property
    def straddles(self) -> bool:
        (lower, upper), level = self.bounds, self.point.value
        return self.bounded and (lower is None or lower <= level) and (upper is None or level <= upper)

    @property
    def tone(self) -> Tone:
        return "bad" if self.breached else "unsure" if self.straddles else "good"

    @property
    def numbers(self) -> tuple[str, str]:
        return told_apart(self.latest["value"], self.point.value)

    def in_year(self, year: int | None) -> "Gauge | None":
        rows = [row for row in self.rows if row["year"] == year]
        return replace(self, rows=rows) if rows else None


def aspect_of(quantity: str) -> str | None:
    measure = DEFINITIONS[name].quantity if (name := denominator_of(quantity)) else quantity
    return SIZE if measure in SIZE_MEASURES else FISHING if measure in FISHING_MEASURES else None


def is_forecast(row: Row) -> bool:
    return bool(not row["run"] and row["year"] and row["version"] and row["year"] > row["version"])


def gauges_of(rows: Sequence[Row], parameters: Sequence[ReferencePoint]) -> tuple[list[Gauge], list[str]]:
    """Every sound comparison, and what was left uncompared and why."""
    sources = {source_of(own[0]): own for own in split(list(rows), *Source._fields)}
    of_runs = {
        source: points_among(own, f"analysis {source.analysis}") for source, own in sources.items() if source.run
    }
    lent = [point for points in of_runs.values() for point in points if point.name in PER_RECRUIT]
    gauges, cautions = list[Gauge](), list[str]()
    for source, own in sources.items():
        offers = [of_runs[source], parameters, lent] if source.run else [_imported_points(source, rows, cautions)]
        for series in split([row for row in own if aspect_of(row["quantity"])], "quantity", "sex", "unit"):
            sound = sorted((row for row in series if not is_forecast(row)), key=lambda row: row["year"] or 0)
            found = list(_read_against(source, sound, offers, cautions)) if sound else []
            if found and (fault := _fault_in(found[0])):
                cautions.append(f"{found[0].aspect} by {source.title} is not judged: {fault}.")
                continue
            if len(sound) < len(series):
                cautions.append(f"What {source.title} gives for after {source.version} is a forecast, and not judged.")
            gauges += found
    computed = [row for row in rows if row["run"]]
    cautions += [_unused(point) for point in parameters if not any(map(point.applies_to, computed))]
    return gauges, list(dict.fromkeys(cautions))


def _unused(point: ReferencePoint) -> str:
    wanted = f"{point.quantity} of {f'{point.sex}s' if point.sex else 'the whole stock'}"
    return f"{point.title} is not used: no analysis estimates the {wanted}{f' in {point.year}' if point.year else ''}."


def _fault_in(gauge: Gauge) -> str | None:
    purpose, last = (gauge.source.purpose or "").lower(), gauge.latest
    if any(words in purpose and gauge.aspect in aspects for words, aspects in _REFUSED_IN_REVIEW.items()):
        return "its reviewers did not accept it"
    if last["value"] < 0:
        return f"its last {last['quantity']} is negative"
    if last["value"] == 0 and gauge.aspect == SIZE and not gauge.source.run:
        return f"its last {last['quantity']} is 0, which may mean missing"
    return None


def _imported_points(source: Source, rows: Sequence[Row], cautions: list[str]) -> list[ReferencePoint]:
    """A table of reference points may state no purpose or method, and then serves every series of its assessment."""
    own = [
        row
        for row in rows
        if not row["run"]
        and (row["analysis"], row["alias"]) == (source.analysis, source.alias)
        and row["purpose"] in (None, source.purpose)
        and row["method"] in (None, source.method)
    ]
    if rivals := sorted({row["quantity"] for row in own if is_rival_point(row)}):
        names = ", ".join(rivals)
        cautions.append(f"{source.analysis} {source.version} has rival values of {names}. The most cautious are used.")
    points = list(points_of_assessment(source.analysis, source.version or 0, [row | {"label": None} for row in own]))
    cautions += [
        f"{point.title} is not used: it may be of spawning or of total biomass. Load B/BMSY instead."
        for point in points
        if point.quantity is None and not any(denominator_of(row["quantity"]) == point.name for row in own)
    ]
    return points


def is_rival_point(row: Row) -> bool:
    """Where two ICES assessments of one year disagree on a point, each value is labelled with its assessment."""
    return bool(not row["run"] and row["analysis"] == ICES and row["label"] and point_named(row["quantity"]))


def _read_against(
    source: Source, series: list[Row], offers: Sequence[Sequence[ReferencePoint]], cautions: list[str]
) -> Iterator[Gauge]:
    """One target and one limit, each from the first offer that has one. The first offer is the source's own."""
    last, usable = series[-1], list[tuple[tuple[float, ...], Gauge]]()
    for rank, points in enumerate(offers):
        for point in (point for point in points if point.applies_to(last)):
            level = point.value if (rank, point.unit, last["unit"]) == (0, None, None) else point.value_in(last["unit"])
            if level is None or level <= 0:
                why = "it is not positive" if level is not None else "their units are unknown or differ"
                cautions.append(f"{last['quantity']} of {source.title} is not compared with {point.name}: {why}.")
                continue
            rows, origin = series if point.year is None else [last], point.source if rank else None
            gauge = Gauge(source, rows, replace(point, value=level, unit=last["unit"]), origin)
            # Of rival values, the one for that very year and sex is used, and then the most cautious.
            general = (point.year is None) + (point.sex is None)
            usable.append(((rank, preference(gauge), general, level if gauge.aspect == FISHING else -level), gauge))
    gauges = [gauge for _, gauge in sorted(usable, key=lambda found: found[0])]
    if name := denominator_of(last["quantity"]):
        gauges.append(Gauge(source, series, ReferencePoint(name, last["quantity"], 1.0, last["unit"], source.title)))
    for is_limit in (False, True):
        yield from [gauge for gauge in gauges if gauge.is_limit == is_limit][:1]


def preference(gauge: Gauge) -> int:
    return list(DEFINITIONS).index(gauge.point.name)
