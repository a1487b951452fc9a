"""Compares two runs' headline estimates: what moved, what vanished, and what crossed a reference point."""

from collections.abc import Iterator, Mapping, Sequence

from assess.jobs.digest import Entry
from assess.status.points import Estimate, ReferencePoint, denominator_of, points_among
from assess.support.text import readable_number

_Headlines = dict[tuple[str, int | None, str | None], Estimate]


def movements(
    old: Sequence[Estimate], new: Sequence[Estimate], threshold: float, points: Sequence[ReferencePoint]
) -> Iterator[Entry]:
    """`threshold` is a percentage. `points` are the stock's; the runs' own are used as well, each for its own run."""
    before, after = _headlines(old), _headlines(new)
    old_points, new_points = ([*points, *points_among(rows, "this analysis")] for rows in (old, new))
    for key, row in after.items():
        if (earlier := before.get(key)) and (words := _move(earlier, row, threshold)):
            yield _entry("moved", earlier, row, words)
        if earlier := earlier or _last_year_before(row, before, after):
            for words in _crossings(earlier, row, _limits(earlier, old_points), _limits(row, new_points)):
                yield _entry("crossed", earlier, row, words)
    for key, row in before.items():
        if key not in after:
            yield _entry("vanished", row, None, f"was {readable_number(row['value'])}, and has no estimate")
    yield from _incomparable(after, points)


def _headlines(estimates: Sequence[Estimate]) -> _Headlines:
    return {(row["quantity"], row["year"], row["sex"]): row for row in estimates if row["label"] is None}


def _last_year_before(row: Estimate, before: _Headlines, after: _Headlines) -> Estimate | None:
    """A new final year takes over from the old one as the stock's status."""

    def final(estimates: _Headlines) -> Estimate | None:
        wanted = (row["quantity"], row["sex"])
        series = [estimate for (name, year, sex), estimate in estimates.items() if year and (name, sex) == wanted]
        return max(series, key=lambda estimate: estimate["year"], default=None)

    last = final(before)
    return last if last and final(after) is row and last["year"] < row["year"] else None


def _move(old: Estimate, new: Estimate, threshold: float) -> str | None:
    was, now = readable_number(old["value"]), readable_number(new["value"])
    if old["unit"] != new["unit"]:
        return f"changed its unit, from {was} {old['unit']} to {now} {new['unit']}"
    change = new["value"] - old["value"]
    if 100 * abs(change) <= threshold * abs(old["value"]):
        return None
    return f"went from {was} to {now}" + (f" ({change / abs(old['value']):+.1%})" if old["value"] else "")


def _limits(estimate: Estimate, points: Sequence[ReferencePoint]) -> dict[str, float]:
    """By title. A ratio to a reference point, such as B/BMSY, is judged against 1."""
    if denominator_of(estimate["quantity"]):
        return {"1": 1.0}
    limits = [(point.title, point.value_in(estimate["unit"])) for point in points if point.applies_to(estimate)]
    return {title: limit for title, limit in limits if limit is not None}


def _incomparable(estimates: _Headlines, points: Sequence[ReferencePoint]) -> Iterator[Entry]:
    for point in points:
        units = [row["unit"] for row in estimates.values() if point.applies_to(row)]
        if units and point.value_in(units[0]) is None:
            why = f"their units are {units[0] or 'unknown'} and {point.unit or 'unknown'}"
            yield Entry(event="warning", message=f"{point.quantity} was not compared with {point.title}: {why}")


def _crossings(
    old: Estimate, new: Estimate, old_limits: Mapping[str, float], new_limits: Mapping[str, float]
) -> Iterator[str]:
    for name, limit in new_limits.items():
        if name in old_limits and (old["value"] > old_limits[name]) != (above := new["value"] > limit):
            side = "above" if above else "below" if new["value"] < limit else "at"
            point = name if name == "1" else f"{name} ({readable_number(limit)})"
            when = f" in {old['year']}" if old["year"] != new["year"] else ""
            yield f"is {side} {point}: {readable_number(new['value'])}, from {readable_number(old['value'])}{when}"


def _entry(event: str, old: Estimate, new: Estimate | None, words: str) -> Entry:
    which = {name: (new or old)[name] for name in ("quantity", "year", "sex", "unit")}
    subject = " ".join(str(which[name]) for name in ("quantity", "year", "sex") if which[name])
    return Entry(
        event=event, **which, old=old["value"], new=new["value"] if new else None, message=f"{subject} {words}"
    )
