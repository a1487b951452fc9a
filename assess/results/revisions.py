"""How a stock's estimates were revised from one assessment to the next."""

import math
from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean, linear_regression
from typing import NamedTuple

from assess.results.explaining.refitting import relative_difference
from assess.support.tables import grouped
from assess.vocabulary.estimate import Estimate
from assess.vocabulary.quantities import denominator_of, quantity_named
from assess.vocabulary.reported_units import as_published

PEELS = 5
TREND_YEARS = 5
_LEAST_CHANGE_OF_UNIT = 30
"""A share that was once given in per cent differs a hundredfold, and no revision comes near that."""
_ALSO_FOLLOWED = ("Z", "CPUE", "index")
_Series = dict[int | None, Estimate]


class Revision(NamedTuple):
    stock: str
    analysis: str
    quantity: str
    sex: str | None
    assessments: int
    previous_version: int | None
    version: int | None
    year: int | None
    previous: float | None
    value: float
    unit: str | None
    revision: float | None
    mohn_rho: float | None
    peels: int
    trend: float | None
    note: str | None


def is_followed(quantity: str) -> bool:
    """Stock size and fishing pressure, and the measures that stand in for them."""
    return quantity in _ALSO_FOLLOWED or bool(quantity_named(quantity).aspect)


def revisions_of(estimates: Iterable[Estimate]) -> list[Revision]:
    """The stocks whose estimates moved most come first, and each stock's rows stay together."""
    usable = (each for each in estimates if each.label is None and each.role == "estimate")
    series = grouped(
        usable,
        lambda each: (*each.source[:2], each.source.method if each.source.run else None, each.quantity, each.sex),
    )
    found = [row for alike in series.values() for row in _revision(alike)]
    found.sort(key=lambda row: -1 if row.revision is None else abs(row.revision), reverse=True)
    return [row for own in grouped(found, lambda row: row.stock).values() for row in own]


def _revision(alike: Sequence[Estimate]) -> Iterator[Revision]:
    by_version = grouped(alike, lambda each: each.source.version or 0)
    if any(len({each.source.method for each in own}) > 1 for own in by_version.values()):
        for own in grouped(alike, lambda each: each.source.method).values():
            yield from _revision(own)
        return
    *earlier, latest = (_one_series(by_version[version]) for version in sorted(by_version))
    last = latest[_last_year(latest)]
    sound = [series for series in earlier if _is_comparable(series, latest)]
    shared = sound[-1].keys() & latest.keys() if sound and sound[-1] is earlier[-1] else set()
    before = sound[-1][max(shared, key=lambda year: year or 0)] if shared else None
    after = latest[before.year] if before else last
    # As in `retro`, each earlier assessment is set beside the latest in its own last year.
    ends = {year: series[year] for series in sound if (year := _last_year(series)) in latest and year != last.year}
    biases = [relative_difference(end.value, latest[year].value) for year, end in list(ends.items())[-PEELS:]]
    known, trend = [bias for bias in biases if bias is not None], _trend(latest)
    if before or trend is not None or len(sound) < len(earlier):
        shown = as_published(after)
        yield Revision(
            stock=last.source.stock,
            analysis=last.source.analysis,
            quantity=last.quantity,
            sex=last.sex,
            assessments=len(earlier) + 1,
            previous_version=before.source.version if before else None,
            version=last.source.version,
            year=after.year,
            previous=as_published(before, like=after).value if before else None,
            value=shown.value,
            unit=shown.unit,
            revision=relative_difference(after.value, before.value) if before else None,
            mohn_rho=fmean(known) if known else None,
            peels=len(known),
            trend=trend,
            note=_note(len(earlier) - len(sound), before, after),
        )


def _one_series(estimates: Sequence[Estimate]) -> _Series:
    """Of an assessment with several purposes, its advice."""
    sources = grouped(estimates, lambda each: each.source)
    chosen = max(sources, key=lambda source: ((source.purpose or "").lower() == "advice", source.purpose is None))
    return {each.year: each for each in sources[chosen]}


def _last_year(series: _Series) -> int | None:
    return max(series, key=lambda year: year or 0)


def _is_comparable(series: _Series, latest: _Series) -> bool:
    """A change of unit, stated or not, is no revision."""
    pairs = [(series[year], latest[year]) for year in series.keys() & latest.keys()]
    steps = sorted(abs(math.log(new.value / old.value)) for old, new in pairs if old.value > 0 and new.value > 0)
    same_unit = all(old.unit == new.unit for old, new in pairs)
    return same_unit and (not steps or steps[len(steps) // 2] < math.log(_LEAST_CHANGE_OF_UNIT))


def _trend(series: _Series) -> float | None:
    """The yearly rate of change, from a line through the logarithms of the last few years."""
    first = (_last_year(series) or 0) - TREND_YEARS
    recent = {year: each.value for year, each in series.items() if year and year > first}
    if len(recent) < 3 or min(recent.values()) <= 0:
        return None
    return math.expm1(linear_regression(list(recent), [math.log(value) for value in recent.values()]).slope)


def _note(left_out: int, before: Estimate | None, after: Estimate) -> str | None:
    notes = [f"Earlier assessments that seem to be in another unit are left out: {left_out}."] * bool(left_out)
    if before and not _described_alike(before, after):
        notes.append(f"It was described as {before.description!r}, and is now {after.description!r}.")
    elif before and quantity_named(after.quantity).described and not denominator_of(after.quantity):
        notes.append(f"It is {after.description or 'not described'}, whose scale may change between assessments.")
    return " ".join(notes) or None


def _described_alike(before: Estimate, after: Estimate) -> bool:
    """One download may give the ages of an F where the next leaves them out."""
    shorter, longer = sorted(((each.description or "").casefold() for each in (before, after)), key=len)
    return shorter in (longer, longer.partition(", age")[0])
