"""Says in words where stock size or fishing pressure stands."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from assess.report.gauges import FISHING, SIZE, Gauge, Tone
from assess.report.wording import interval, quantity_title, told_apart, unit_words
from assess.status.points import DEFINITIONS
from assess.store.imported import ICES
from assess.vocabulary.quantities import DESCRIBED

RECENT_YEARS = 2
"""Methods fitted to the same data end up to this many years apart."""
_OLD_AFTER_YEARS = 5


@dataclass(frozen=True)
class Verdict:
    aspect: str
    year: int | None
    tone: Tone
    brief: str
    sentence: str
    detail: str
    caveats: list[str]
    meanings: list[str]
    """Of the reference points that it names."""
    runs: set[int]
    """Those that its estimates and points came from."""


def verdict_on(gauges: Sequence[Gauge], outdated: Collection[int], this_year: int) -> Verdict:
    """Of one aspect and sex, in the latest year that any source reaches. `outdated` holds runs."""
    readings = _one_for_each_source(gauges)
    year = max((gauge.latest["year"] for gauge in readings), key=lambda found: found or 0)
    # To be within a limit says nothing of the target, so it neither supports nor disputes a finding on that.
    telling = [gauge for gauge in readings if gauge.breached or not gauge.is_limit]
    if any(gauge.latest["year"] == year for gauge in telling):
        readings = telling
    judged = [gauge for gauge in readings if gauge.latest["year"] == year]
    dissenting = [gauge for gauge in readings if _dissents(gauge, judged)]
    runs = {run for gauge in judged for run in (gauge.source.run, gauge.point.run) if run}
    stale = not runs.isdisjoint(outdated)
    uncertain = any(gauge.straddles for gauge in judged)
    brief, sentence = _headline(judged)
    if dissenting and _agree(judged):
        brief, sentence = f"{brief}, disputed", f"{sentence}, but not every estimate agrees"
    elif uncertain and _agree(judged):
        brief, sentence = f"{brief}, uncertain", f"{sentence}, but this is uncertain"
    tone: Tone = "good"
    if all(gauge.breached for gauge in judged) or any(gauge.breached and gauge.is_limit for gauge in judged):
        tone = "bad"
    elif uncertain or dissenting or stale or not _agree(judged):
        tone = "unsure"
    others = [gauge for gauge in gauges if gauge.source == judged[0].source and gauge is not judged[0]]
    detail = _of_several(judged) if len(judged) > 1 else _of_one(judged[0], others)
    caveats = ["It rests on an analysis that is out of date."] * stale
    caveats += [f"By {_named(gauge)}, it was {_position(gauge)}." for gauge in dissenting]
    caveats += dict.fromkeys(_caveats(judged, this_year))
    meanings = [f"{name} is {DEFINITIONS[name].meaning}." for name in _names(judged)]
    brief += ", out of date" * stale
    return Verdict(judged[0].aspect, year, tone, brief, f"{sentence}.", detail, caveats, meanings, runs)


def _one_for_each_source(gauges: Sequence[Gauge]) -> list[Gauge]:
    """In the source's last year: a limit that is breached, else its target, else its limit."""
    ranked = sorted(gauges, key=lambda g: (g.latest["year"] or 0, g.is_limit and g.breached, not g.is_limit))
    return list({gauge.source: gauge for gauge in ranked}.values())


def _agree(judged: Sequence[Gauge]) -> bool:
    return len({gauge.breached for gauge in judged}) == 1


def _dissents(other: Gauge, judged: Sequence[Gauge]) -> bool:
    """Whether a source that ends a little earlier, or has no year, tells another story."""
    year, latest = other.latest["year"], judged[0].latest["year"]
    if year == latest or (year and latest - year > RECENT_YEARS):
        return False
    # If the others said the same of its year, then the stock has moved since, and nobody disagrees.
    compared = [*judged, *(then for gauge in judged if (then := gauge.in_year(year)))]
    return all(gauge.breached != other.breached for gauge in compared)


def _names(gauges: Sequence[Gauge]) -> list[str]:
    return list(dict.fromkeys(gauge.point.name for gauge in gauges))


def _named(gauge: Gauge) -> str:
    return f"the analysis “{gauge.source.title}”" if gauge.source.run else gauge.source.title


def _position(gauge: Gauge) -> str:
    year = gauge.latest["year"]
    return f"{gauge.side} {'the limit ' * gauge.is_limit}{gauge.point.name}{f' in {year}' if year else ''}"


def _headline(judged: Sequence[Gauge]) -> tuple[str, str]:
    """In brief, and as a sentence."""
    aspect, year, sex = judged[0].aspect, judged[0].latest["year"], judged[0].latest["sex"]
    when, whose, names = f" in {year}" if year else "", f" ({sex}s)" if sex else "", _names(judged)
    kind = "limit" if all(gauge.is_limit for gauge in judged) else "reference point"
    point = f"its {kind}{'s' * (len(names) > 1)}, {' and '.join(names)}"
    if _agree(judged):
        side = " or ".join(sorted({gauge.side for gauge in judged}, reverse=True))
        brief = f"{side.capitalize()} {' and '.join(names)}{when}{whose}"
        return brief, f"{aspect}{whose}{when} was {side} {point}"
    share = f"{sum(gauge.breached for gauge in judged)} of {len(judged)}"
    wrong = "below" if aspect == SIZE else "above"
    sentence = f"Estimates disagree: {share} put {aspect.lower()}{whose}{when} {wrong} {point}"
    return f"Estimates disagree{when}{whose}", sentence


def _of_one(gauge: Gauge, others: Sequence[Gauge]) -> str:
    row, (value, level) = gauge.latest, gauge.numbers
    unit = "" if row["unit"] == "number" else f" {unit_words(row['unit'])}".rstrip()
    measure = f" ({row['description']})" if row["quantity"] in DESCRIBED and row["description"] else ""
    words = f"{quantity_title(row['quantity'])}{measure} was {value}{unit}"
    words += "" if gauge.is_ratio else f", against {level}{unit}"
    words += f", according to {_named(gauge)}."
    doubt = f"includes {gauge.point.name}, so the truth may lie on either side"
    doubt = doubt if gauge.straddles else "lies on the same side"
    if not gauge.bounded:
        words += " The estimate has no interval, so how sure this is cannot be said."
    elif row["lower"] is None and row["upper"] is None:
        words += f" A range of two standard errors ({interval(row)}) {doubt}."
    else:
        words += f" Its {'95%' if gauge.source.run else 'published'} interval, {interval(row)}, {doubt}."
    return words + "".join(f" It was {_position(g)}{', but this is uncertain' * g.straddles}." for g in others)


def _of_several(judged: Sequence[Gauge]) -> str:
    ratios = [gauge.latest["value"] / gauge.point.value for gauge in judged]
    span = " to ".join(dict.fromkeys(told_apart(min(ratios), max(ratios))))
    words = f"The {len(judged)} estimates are {span} times their reference points."
    words += "".join(f" By {_named(g)}, it was {_position(g)}." for g in judged if g.is_limit and g.breached)
    if not (bounded := sum(gauge.bounded for gauge in judged)):
        return f"{words} No estimate has an interval, so how sure this is cannot be said."
    return f"{words} Intervals that include the reference point: {sum(g.straddles for g in judged)} of {bounded}."


def _caveats(judged: Sequence[Gauge], this_year: int) -> Iterator[str]:
    year = judged[0].latest["year"]
    if year is None:
        yield "No year is stated, so this may not describe the stock today."
    elif this_year - year > _OLD_AFTER_YEARS:
        yield f"{year} was {this_year - year} years ago; no later year can be judged."
    for gauge in judged:
        source = gauge.source
        if gauge.origin:
            yield f"{gauge.point.name} is from {gauge.origin}: check that it measures the same as the estimate."
        if gauge.is_limit and not gauge.breached:
            yield "No target is known, and a stock can be within its limit yet miss its target."
        if not source.run and gauge.aspect == FISHING and year == source.version:
            yield f"The assessment was made in {year}, so that year's fishing may be partly a forecast."
        if not source.run and source.analysis == ICES and (source.purpose or "advice").lower() != "advice":
            yield f"The purpose of this assessment was {source.purpose}, not advice."
