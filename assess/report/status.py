"""Judges a stock's latest estimates against its reference points."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from assess.quantities import DESCRIBED
from assess.report.panels import Row, split
from assess.report.series import Source, source_of
from assess.report.wording import QUANTITY_NAMES, interval, quantity_title, rounded, told_apart, unit_words
from assess.workflow.reference_points import (
    ReferencePoint,
    points_among,
    points_of_assessment,
    quantity_limited_by,
)

SIZE, FISHING = "Stock size", "Fishing pressure"
_ASPECTS = {"SSB": SIZE, "biomass": SIZE, "F": FISHING, "E": FISHING}
_TARGETS = (
    *("bmsy", "msybtrigger", "b35", "bmanagement", "bpa"),
    *("fmsy", "emsy", "f35", "ftarget", "fmanagement", "fpa", "f01", "e01", "fmax", "emax"),
)
"""Of those that an estimate has, the first is used."""
_LIMITS = ("blim", "flim")

Tone = Literal["good", "bad", "unsure"]


@dataclass(frozen=True)
class Gauge:
    """One source's series of estimates, and the reference point that it is read against."""

    aspect: str
    source: Source
    rows: Sequence[Row]
    """Oldest first."""
    name: str
    level: float
    """The reference point, in the rows' unit."""
    origin: str | None
    """Where the point came from, if not from the source itself."""

    @property
    def latest(self) -> Row:
        return self.rows[-1]

    @property
    def is_limit(self) -> bool:
        return _bare(self.name) in _LIMITS

    @property
    def is_ratio(self) -> bool:
        return "/" in self.latest["quantity"]

    @property
    def side(self) -> str:
        value = self.latest["value"]
        return "above" if value > self.level else "below" if value < self.level else "at"

    @property
    def breached(self) -> bool:
        return self.side == ("below" if self.aspect == SIZE else "above")

    @property
    def straddles(self) -> bool:
        """Whether the 95% interval holds the reference point."""
        lower, upper = self.latest["lower"], self.latest["upper"]
        if lower is None and upper is None:
            return False
        return bool((lower is None or lower <= self.level) and (upper is None or self.level <= upper))

    @property
    def tone(self) -> Tone:
        return "bad" if self.breached else "unsure" if self.straddles else "good"

    @property
    def numbers(self) -> tuple[str, str]:
        return told_apart(self.latest["value"], self.level)


@dataclass(frozen=True)
class Verdict:
    aspect: str
    tone: Tone
    brief: str
    sentence: str
    detail: str


@dataclass(frozen=True)
class Status:
    verdicts: list[Verdict]
    gauges: list[Gauge]
    """One for each comparison."""
    tracks: list[tuple[Gauge, Gauge]]
    """Stock size and fishing pressure from one source, for a Kobe plot."""
    cautions: list[str]

    def verdict(self, aspect: str) -> Verdict | None:
        return next((verdict for verdict in self.verdicts if verdict.aspect == aspect), None)


def _bare(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def standing_rows(rows: Sequence[Row]) -> list[Row]:
    """The runs' rows, and those of the latest imported assessment that has a series. Advice outranks other purposes."""
    imported = [row for row in rows if not row["run"]]
    latest = max((row["version"] or 0 for row in imported if not quantity_limited_by(row["quantity"])), default=None)
    imported = [row for row in imported if (row["version"] or 0) == latest]
    if any((row["purpose"] or "").lower() == "advice" for row in imported):
        imported = [row for row in imported if (row["purpose"] or "advice").lower() == "advice"]
    return [*(row for row in rows if row["run"]), *imported]


def status_of(headlines: Sequence[Row], parameters: Sequence[ReferencePoint]) -> Status:
    """`headlines` holds one version of each analysis. `parameters` are the points that the stock itself has."""
    rows, cautions = standing_rows(headlines), list[str]()
    sources = {source_of(own[0]): own for own in split(rows, *Source._fields)}
    # A rate means the same in every analysis, whereas a biomass is on its own model's scale.
    lent = [
        point
        for source, own in sources.items()
        for point in points_among(own, f"analysis {source.analysis}")
        if source.run and _ASPECTS[point.quantity] == FISHING
    ]
    every: list[Gauge] = []
    for source, own in sources.items():
        offers = [points_among(own, ""), parameters, lent] if source.run else [_imported_points(source, rows)]
        for series in split(own, "quantity", "sex", "unit"):
            series.sort(key=lambda row: row["year"] or 0)
            every += _gauges(source, series, offers, cautions)
    # A source's own ratio carries the uncertainty of its reference point too, so it is preferred.
    chosen = {(g.aspect, g.source, g.latest["sex"], _bare(g.name)): g for g in sorted(every, key=lambda g: g.is_ratio)}
    gauges = sorted(chosen.values(), key=lambda g: (g.aspect != SIZE, -(g.latest["year"] or 0)))
    verdicts = [_verdict(alike) for aspect in (SIZE, FISHING) if (alike := [g for g in gauges if g.aspect == aspect])]
    return Status(verdicts, gauges, list(_tracks(every)), list(dict.fromkeys(cautions)))


def _imported_points(source: Source, rows: Sequence[Row]) -> list[ReferencePoint]:
    """A table of reference points may state no purpose or method, and then serves every series of its assessment."""
    own = [
        row
        for row in rows
        if not row["run"]
        and (row["analysis"], row["alias"]) == (source.analysis, source.alias)
        and row["purpose"] in (None, source.purpose)
        and row["method"] in (None, source.method)
    ]
    return list(points_of_assessment(source.analysis, source.version or 0, own))


def _gauges(
    source: Source, series: list[Row], offers: Sequence[Sequence[ReferencePoint]], cautions: list[str]
) -> Iterator[Gauge]:
    """Against one target and one limit, each from the first offer that has one."""
    last = series[-1]
    if last["value"] == 0 and _ASPECTS.get(last["quantity"]) == SIZE and not source.run:
        cautions.append(
            f"The last {last['quantity']} of {source.title} is 0, which may mean missing. It is not judged."
        )
        return
    if limited := quantity_limited_by(name := last["quantity"].partition("/")[2]):
        yield Gauge(_ASPECTS[limited], source, series, name, 1.0, None)
        return
    for names in (_TARGETS, _LIMITS):
        usable = []
        for rank, points in enumerate(offers):
            for point in points:
                if not point.applies_to(last) or _bare(point.name) not in names:
                    continue
                if (level := point.value_in(last["unit"])) is None or level <= 0:
                    why = "it is not positive" if level is not None else "their units are unknown or differ"
                    cautions.append(f"{last['quantity']} of {source.title} is not compared with {point.name}: {why}.")
                    continue
                # Of rival values for one point, the most cautious is used.
                caution = level if _ASPECTS[point.quantity] == FISHING else -level
                usable.append(((rank, names.index(_bare(point.name)), caution), point, level))
        if usable:
            (rank, *_), point, level = min(usable, key=lambda found: found[0])
            rows = series if point.year is None else series[-1:]
            yield Gauge(_ASPECTS[point.quantity], source, rows, point.name, level, point.source if rank else None)


def _verdict(gauges: list[Gauge]) -> Verdict:
    """Rests on the latest year that any source reaches."""
    aspect, year = gauges[0].aspect, gauges[0].latest["year"]
    recent = [gauge for gauge in gauges if gauge.latest["year"] == year]
    judged = [gauge for gauge in recent if not gauge.is_limit] or recent
    beyond = [gauge for gauge in recent if gauge.is_limit and gauge.breached and gauge not in judged]
    names = {gauge.name for gauge in judged}
    point = f"its reference point, {judged[0].name}" if len(names) == 1 else "its reference points"
    when, wrong = (f" in {year}" if year else ""), "below" if aspect == SIZE else "above"
    sexes = {gauge.latest["sex"] for gauge in judged}
    subject = f"{aspect} ({sexes.pop()}s)" if len(sexes) == 1 and None not in sexes else aspect
    breaches = sum(gauge.breached for gauge in judged)
    tone: Tone
    if 0 < breaches < len(judged):
        tone, brief = "unsure", f"Estimates disagree{when}"
        sentence = f"Estimates disagree: {breaches} of {len(judged)} put {subject.lower()}{when} {wrong} {point}."
    else:
        side = " or ".join(sorted({gauge.side for gauge in judged}, reverse=True))
        tone = "bad" if breaches else "unsure" if any(gauge.straddles for gauge in judged) else "good"
        brief = f"{side.capitalize()} {judged[0].name if len(names) == 1 else 'reference'}{when}"
        brief += ", uncertain" * any(gauge.straddles for gauge in judged)
        sentence = f"{subject}{when} was {side} {point}."
    if beyond:
        tone, brief = "bad", f"{wrong.capitalize()} {beyond[0].name}{when}"
        sentence += f" By {beyond[0].source.title}, it was {wrong} the limit {beyond[0].name}."
    return Verdict(aspect, tone, brief, sentence, _detail(judged))


def _detail(judged: list[Gauge]) -> str:
    bounded = [gauge for gauge in judged if gauge.latest["lower"] is not None or gauge.latest["upper"] is not None]
    straddling = sum(gauge.straddles for gauge in judged)
    if len(judged) > 1:
        ratios = [gauge.latest["value"] / gauge.level for gauge in judged]
        low, high = told_apart(min(ratios), max(ratios))
        words = f"The {len(judged)} estimates are {low} to {high} times their reference points."
        if lenders := sorted({gauge.origin for gauge in judged if gauge.origin}):
            words += f" Points are taken from {' and '.join(lenders)}."
        if not bounded:
            return f"{words} No estimate has an interval, so how sure this is cannot be said."
        return f"{words} Intervals that include the reference point: {straddling} of {len(bounded)}."
    (gauge,) = judged
    row, (value, level) = gauge.latest, gauge.numbers
    unit = f" {unit_words(row['unit'])}".rstrip()
    subject = quantity_title(row["quantity"]) + (f" of {row['sex']}s" if row["sex"] else "")
    words = f"{subject} was {value}{unit}" + ("" if gauge.is_ratio else f", against {level}{unit}")
    words += f", according to {'the analysis ' * bool(gauge.source.run)}{gauge.source.title}."
    words += f" {gauge.name} is from {gauge.origin}." if gauge.origin else ""
    if not bounded and row["se"] is not None:
        return f"{words} The estimate's standard error is {rounded(row['se'], 2)}{unit}."
    if not bounded:
        return f"{words} The estimate has no interval, so how sure this is cannot be said."
    doubt = (
        "includes the reference point, so the truth may lie on either side" if straddling else "lies on the same side"
    )
    return f"{words} The estimate's 95% interval, {interval(row)}, {doubt}."


def _tracks(gauges: Sequence[Gauge]) -> Iterator[tuple[Gauge, Gauge]]:
    fullest = sorted(gauges, key=lambda gauge: (not gauge.is_limit, len(gauge.rows), gauge.is_ratio))
    best = {(gauge.source, gauge.latest["sex"], gauge.aspect): gauge for gauge in fullest}
    for (source, sex, aspect), size in best.items():
        fishing = best.get((source, sex, FISHING))
        if aspect == SIZE and fishing and {row["year"] for row in size.rows} & {row["year"] for row in fishing.rows}:
            yield size, fishing


def latest_estimates(headlines: Sequence[Row]) -> list[list[Row]]:
    """For each leading quantity, unit and sex, the estimates of the latest year that has any, smallest first."""
    order = list(QUANTITY_NAMES)
    rows = [
        row | {"description": row["description"] if row["quantity"] in DESCRIBED else None}
        for row in standing_rows(headlines)
        if row["quantity"] in order
    ]
    found = []
    for alike in split(rows, "quantity", "unit", "sex", "description"):
        year = max(row["year"] or 0 for row in alike)
        found.append(sorted((row for row in alike if (row["year"] or 0) == year), key=lambda row: row["value"]))
    return sorted(found, key=lambda alike: (order.index(alike[0]["quantity"]), alike[0]["sex"] or ""))
