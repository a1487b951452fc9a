"""Sorts a stock's estimates into voices. A run is one voice, and so is an assessment, however many files hold it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from assess.status.evidence import Evidence
from assess.status.references import CONVENTIONS, Reference, references_among
from assess.store.estimates import ICES, STOCK_SMART, STOCK_SMART_SUMMARY
from assess.support.tables import grouped
from assess.vocabulary.estimate import Estimate, Source
from assess.vocabulary.finding import Finding
from assess.vocabulary.quantities import ASPECTS, Aspect, aspect_of, denominator_of, point_named, quantity_named

_REFUSED_IN_REVIEW: dict[str, Sequence[Aspect]] = {
    "reject": ASPECTS,
    "partial acceptance - biomass": ("fishing",),
    "partial acceptance - fishing": ("size",),
}
"""Words of Stock SMART's reviewers, which its reader keeps in `purpose`."""
RECENT_YEARS = 2
"""Methods fitted to the same data end up to this many years apart."""
_BIOMASSES = ("SSB", "biomass")
_CONVENTIONAL = {reference.level_of for reference in CONVENTIONS}


@dataclass(frozen=True)
class Voice:
    source: Source
    measures: Sequence[Estimate]
    """Its headline estimates of stock size and fishing pressure."""
    references: Sequence[Reference]
    """All that are on offer to it."""
    objections: dict[Aspect, Finding] = field(default_factory=dict)
    """Why it may give no verdict on an aspect."""
    doubts: Sequence[Finding] = ()


def _measures(estimates: Sequence[Estimate]) -> list[Estimate]:
    return [each for each in estimates if each.label is None and quantity_named(each.quantity).aspect]


def voices_of_runs(evidence: Evidence) -> list[Voice]:
    computed = [
        each for each in evidence.estimates if each.source.run and each.label is None and each.role == "estimate"
    ]
    lent = [each for each in references_among(computed, "lent") if each.point.per_recruit]
    shared = [*references_among(evidence.parameters, "parameter"), *lent, *CONVENTIONS]
    return [
        Voice(source, _measures(own), references_among(own, "own") + shared)
        for source, own in grouped(computed, lambda estimate: estimate.source).items()
    ]


def voices_of_assessments(evidence: Evidence) -> Iterator[list[Voice]]:
    """Those of each year of assessment, the latest first. An assessment's own points come first."""
    years = grouped((each for each in evidence.estimates if not each.source.run), lambda each: each.source.version or 0)
    settable = [*references_among(evidence.parameters, "parameter"), *CONVENTIONS]
    # A point among the parameters is on the scale of the stock's own analyses, if it has any of that aspect.
    computed = {aspect_of(each.quantity) for each in _measures(evidence.estimates) if each.source.run}
    settable = [
        each for each in settable if each.level_of in _CONVENTIONAL or aspect_of(each.point.name) not in computed
    ]
    for year in sorted(years, reverse=True):
        series = grouped(_measures(years[year]), lambda estimate: estimate.source)
        voices = [_assessment(source, own, years[year], settable) for source, own in _once_each(series).items()]
        if voices:
            yield voices


def _once_each(series: dict[Source, list[Estimate]]) -> dict[Source, list[Estimate]]:
    """Advice outranks an assessment's other purposes, and Stock SMART's summary takes in its time series."""
    kept: dict[Source, list[Estimate]] = {}
    for name, sources in grouped(series, lambda source: source.analysis).items():
        advice = [source for source in sources if (source.purpose or "").lower() == "advice"]
        unstated = [source for source in sources if source.purpose is None and name == ICES]
        kept |= {source: series[source] for source in advice or unstated or sources}
    summary, full = (next((s for s in kept if s.analysis == name), None) for name in (STOCK_SMART_SUMMARY, STOCK_SMART))
    if summary and full:
        kept[summary] = kept[summary] + list(_years_before(kept[summary], kept.pop(full)))
    return kept


def _years_before(summary: Sequence[Estimate], series: Sequence[Estimate]) -> Iterator[Estimate]:
    """The two files may differ in measure or unit, so a series counts only if it has the summary's own last value."""
    for last in (each for each in summary if each.year and each.value and not denominator_of(each.quantity)):
        alike = [each for each in series if aspect_of(each.quantity) == aspect_of(last.quantity)]
        end = max((each.year or 0 for each in alike if each.role == "estimate"), default=0)
        same_year = [each for each in alike if each.year == last.year and end <= (each.year or 0) + RECENT_YEARS]
        if same_year and math.isclose(same_year[0].value, last.value, rel_tol=0.02):
            earlier = (each for each in alike if (each.year or 0) < (last.year or 0))
            yield from (replace(last, year=each.year, value=each.value, role=each.role) for each in earlier)


def _assessment(source: Source, measures: list[Estimate], year: Sequence[Estimate], shared: list[Reference]) -> Voice:
    # A table of reference points may state no purpose or method, and then serves every series of its assessment.
    # ICES's points have a label where two assessments of one year disagree; the most cautious is then used.
    points = [
        each
        for each in year
        if point_named(each.quantity) and (each.label is None or source.analysis == ICES)
        if (each.source.analysis, each.source.alias) == (source.analysis, source.alias)
        if each.source.purpose in (None, source.purpose) and each.source.method in (None, source.method)
    ]
    own = references_among(points, "own")
    own = [_placed(each, own, measures) for each in own if not _contradicted(each, measures)]
    doubts = []
    if rivals := sorted({each.quantity for each in points if each.label}):
        message = f"{source.title} has rival values of {', '.join(rivals)}. The most cautious are used."
        doubts.append(Finding("warning", "rival-points", message))
    if source.analysis == ICES and (source.purpose or "advice").lower() != "advice":
        doubts.append(
            Finding("warning", "not-advice", f"The purpose of this assessment was {source.purpose}, not advice.")
        )
    refused = Finding("error", "rejected", f"Reviewers did not accept this part of {source.analysis} {source.version}.")
    purpose = (source.purpose or "").lower()
    objections = {
        aspect: refused for words, aspects in _REFUSED_IN_REVIEW.items() if words in purpose for aspect in aspects
    }
    # Stock SMART's summary states a status in one estimate, which is often for the start of the coming year.
    ahead = (source.version or 0) + 1 if source.analysis == STOCK_SMART_SUMMARY else 0
    present = [each for each in measures if each.role == "estimate" or each.year == ahead]
    if len(present) < len(measures):
        doubts.append(
            Finding("note", "forecast", f"What {source.title} gives for later years is a forecast, and is not judged.")
        )
    return Voice(source, present, own + shared, objections, doubts)


def _contradicted(reference: Reference, measures: Sequence[Estimate]) -> bool:
    """Where an assessment's published ratio is not its estimate over its point, the ratio stands."""
    for ratio in (each for each in measures if denominator_of(each.quantity) == reference.point):
        for each in measures:
            alike = (each.year, each.sex, aspect_of(each.quantity)) == (
                ratio.year,
                ratio.sex,
                aspect_of(ratio.quantity),
            )
            if alike and not denominator_of(each.quantity):
                computed = each.value / reference.level.value if reference.level.value else math.inf
                other_side = (computed - 1) * (ratio.value - 1) < 0 or (ratio.value == 1) != (computed == 1)
                return other_side or not math.isclose(computed, ratio.value, rel_tol=0.02, abs_tol=0.001)
    return False


def _placed(reference: Reference, every: Sequence[Reference], measures: Sequence[Estimate]) -> Reference:
    """A point is for the measure that its assessment reports, and holds for every year unless it varies by year."""
    level, point = reference.level, reference.point
    if (
        level.year
        and len({each.level.year for each in every if (each.point, each.level.sex) == (point, level.sex)}) == 1
    ):
        level = replace(level, year=None)
    reported = {each.quantity for each in measures if aspect_of(each.quantity) == aspect_of(point.name)}
    if level.source.analysis == STOCK_SMART_SUMMARY:
        reported = {name for name in reported if not denominator_of(name)}
    elif level.source.analysis != ICES:
        reported &= set(_BIOMASSES)
    # BMSY is of total biomass in some assessments, and of spawning biomass in others.
    usual = None if point.name == "BMSY" and reported else point.level_of
    return replace(reference, level=level, level_of=reported.pop() if len(reported) == 1 else usual)
