"""A stock's status: which estimates stand, and what they say against their reference points."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from assess.report.gauges import FISHING, SIZE, Gauge, gauges_of, is_forecast, preference
from assess.report.rows import Row, split
from assess.report.verdicts import RECENT_YEARS, Verdict, verdict_on
from assess.report.wording import QUANTITY_NAMES
from assess.status.points import ReferencePoint, point_named
from assess.vocabulary.quantities import DESCRIBED


@dataclass(frozen=True)
class Status:
    verdicts: list[Verdict]
    """One for each aspect and sex."""
    gauges: list[Gauge]
    """For each source, aspect and sex, at most one target and one limit."""
    tracks: list[tuple[Gauge, Gauge]]
    """Stock size and fishing pressure from one source, for a Kobe plot."""
    cautions: list[str]

    @property
    def unjudged(self) -> list[str]:
        return [aspect for aspect in (SIZE, FISHING) if not self.verdict(aspect)]

    def verdict(self, aspect: str) -> Verdict | None:
        """Where the sexes are judged apart, the worst of the recent verdicts."""
        own = [verdict for verdict in self.verdicts if verdict.aspect == aspect]
        recent = [v for v in own if not v.year or all(v.year + RECENT_YEARS >= (other.year or 0) for other in own)]
        return min(recent, key=lambda verdict: ("bad", "unsure", "good").index(verdict.tone), default=None)


def status_of(
    headlines: Sequence[Row], parameters: Sequence[ReferencePoint], this_year: int, outdated: Collection[int] = ()
) -> Status:
    """`headlines` holds one version of each analysis, and `parameters` the points that the stock itself has."""
    every, cautions = gauges_of(_standing_rows(headlines), parameters)
    gauges = _preferred(every)
    verdicts = _verdicts(gauges, outdated, this_year)
    unjudged = {SIZE, FISHING} - {verdict.aspect for verdict in verdicts}
    cautions += _last_words_on(unjudged, headlines, this_year)
    return Status(verdicts, gauges, list(_tracks(gauges, every)), cautions)


def _assessment_years(rows: Sequence[Row]) -> list[int]:
    """Of the imported assessments that hold more than reference points, the latest first."""
    years = {row["version"] or 0 for row in rows if not row["run"] and not point_named(row["quantity"])}
    return sorted(years, reverse=True)


def _assessed_in(year: int, rows: Sequence[Row]) -> list[Row]:
    """Advice outranks an assessment's other purposes."""
    imported = [row for row in rows if not row["run"] and (row["version"] or 0) == year]
    advising = {row["analysis"] for row in imported if (row["purpose"] or "").lower() == "advice"}
    return [r for r in imported if r["analysis"] not in advising or (r["purpose"] or "advice").lower() == "advice"]


def _standing_rows(rows: Sequence[Row]) -> list[Row]:
    """The runs' rows, and those of the latest imported assessment."""
    imported = [row for year in _assessment_years(rows)[:1] for row in _assessed_in(year, rows)]
    return [row for row in rows if row["run"]] + imported


def _preferred(gauges: Sequence[Gauge]) -> list[Gauge]:
    """F and E, or two targets, are one opinion. A ratio carries its point's uncertainty too, so it is preferred."""
    best: dict[tuple[object, ...], Gauge] = {}
    for g in sorted(gauges, key=lambda g: (-(g.latest["year"] or 0), bool(g.origin), preference(g), not g.is_ratio)):
        best.setdefault((g.source, g.aspect, g.latest["sex"], g.is_limit), g)
    return sorted(best.values(), key=lambda g: (g.aspect != SIZE, -(g.latest["year"] or 0), g.latest["sex"] or ""))


def _verdicts(gauges: Sequence[Gauge], outdated: Collection[int], this_year: int) -> list[Verdict]:
    alike: dict[tuple[str, str | None], list[Gauge]] = {}
    for gauge in gauges:
        alike.setdefault((gauge.aspect, gauge.latest["sex"]), []).append(gauge)
    return [verdict_on(each, outdated, this_year) for each in alike.values()]


def _last_words_on(aspects: set[str], headlines: Sequence[Row], this_year: int) -> Iterator[str]:
    """A newer assessment with no reference points must not bury an earlier finding."""
    for year in _assessment_years(headlines)[1:]:
        if not aspects:
            return
        gauges = [gauge for gauge in gauges_of(_assessed_in(year, headlines), [])[0] if gauge.aspect in aspects]
        for verdict in _verdicts(_preferred(gauges), (), this_year):
            yield f"{verdict.sentence} That is by an assessment of {year}; the later ones cannot be judged."
        aspects = aspects - {gauge.aspect for gauge in gauges}


def _tracks(chosen: Sequence[Gauge], every: Sequence[Gauge]) -> Iterator[tuple[Gauge, Gauge]]:
    """Against the verdicts' targets, or failing those their limits, each by its longest series."""
    best = {}
    for gauge in sorted(chosen, key=lambda gauge: not gauge.is_limit):
        key = gauge.source, gauge.latest["sex"]
        alike = [g for g in every if (g.source, g.latest["sex"]) == key and g.point.name == gauge.point.name]
        best[*key, gauge.aspect] = max(alike, key=lambda g: (len(g.rows), g.is_ratio))
    for (source, sex, aspect), size in best.items():
        fishing = best.get((source, sex, FISHING))
        if aspect == SIZE and fishing and {row["year"] for row in size.rows} & {row["year"] for row in fishing.rows}:
            yield size, fishing


def latest_estimates(headlines: Sequence[Row]) -> list[list[Row]]:
    """For each leading quantity, unit and sex, the estimates of the latest year that has any, smallest first."""
    order = list(QUANTITY_NAMES)
    rows = [
        row | {"description": row["description"] if row["quantity"] in DESCRIBED else None}
        for row in _standing_rows(headlines)
        if row["quantity"] in order and not is_forecast(row)
    ]
    found = []
    for alike in split(rows, "quantity", "unit", "sex", "description"):
        year = max(row["year"] or 0 for row in alike)
        found.append(sorted((row for row in alike if (row["year"] or 0) == year), key=lambda row: row["value"]))
    return sorted(found, key=lambda alike: (order.index(alike[0]["quantity"]), alike[0]["sex"] or ""))
