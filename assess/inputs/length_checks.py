"""What is checked of lengths before any method reads them."""

import numpy as np
import pandas as pd

from assess.estimators.core import Floats
from assess.inputs.snapshot import Inspection
from assess.support.text import some
from assess.vocabulary.finding import Remedy

MATERIAL_SHIFT = 0.05
"""Of the mean length. The mean above Lc is then a fifth or so further from Lc, and Z moves by as much."""
_MINOR_SHARE = 0.05
_RARE = 0.01
_MOST_SLIPS = 5
_WIDE_STEP = 0.1
"""Of the median length."""
_PARTS = ("survey", "gear", "quarter")


def leave_out_absurd(seen: Inspection) -> None:
    """A few animals far beyond all the rest, as when a decimal point is lost, would set the classes and the mean."""
    length, count = (seen.every[name].to_numpy() for name in ("length", "count"))
    lengths, places = np.unique(length[count > 0], return_inverse=True)
    animals = np.bincount(places, count[count > 0])
    below = animals.cumsum()
    if len(lengths) < 5:
        return
    jumps, usual = lengths[1:] / lengths[:-1].clip(min=1e-9), lengths[np.searchsorted(below, 0.9 * below[-1])]
    share, kinds = 1 - below[:-1] / below[-1], np.arange(len(jumps), 0, -1)
    # Many different lengths beyond a gap are more likely the adults among juveniles.
    few = (kinds <= _MOST_SLIPS) & ((share <= 3 * _RARE) | (below[-1] - below[:-1] == 1))
    apart = (few & ((jumps >= 2) | ((jumps >= 1.5) & (lengths[1:] > 3 * usual)))) | ((share <= _RARE) & (jumps >= 4))
    if not apart.any():
        return
    longest = lengths[apart.argmax()]
    rows = seen.rows
    beyond, group = rows["length"] > longest, [rows["year"], rows["sex"]]
    totals = (
        pd.DataFrame({"all": rows["count"], "beyond": rows["count"] * beyond})
        .groupby(group, dropna=False)
        .transform("sum")
    )
    # If most of a year's animals are that long, they are no slip of the pen.
    beyond &= ~(totals["beyond"] > totals["all"] / 2)
    absurd = rows[beyond & (rows["count"] > 0)]
    if len(absurd):
        listed = some(
            f"{length:,g} in {year}" for year, length in sorted(set(absurd[["year", "length"]].itertuples(index=False)))
        )
        seen.findings.warn(
            "absurd-length",
            f"Lengths far beyond the longest of the others, {longest:g} {seen.length_unit}, were left out: {listed}.",
            Remedy("Correct the file, and load it again.", "replace"),
        )
        seen.rows = rows[~beyond]


def note_steps(seen: Inspection) -> None:
    width, recorded = (seen.rows[name].to_numpy() for name in ("width", "recorded_width"))
    wider = width[width > recorded]
    if len(wider):
        steps = some(f"{width:g}" for width in np.unique(wider))
        which = "The" if len(wider) == len(seen.rows) else "Some"
        message = f"{which} lengths go in steps of {steps} {seen.length_unit}, so they are taken as classes that wide."
        if wider.max() < _WIDE_STEP * np.median(seen.rows["length"]) or seen.rows["haul"].notna().all():
            seen.findings.note("length-step", message)
        else:
            doubt = (
                f" If they do not start at {seen.rows['length'].min():g}, every length is out by up to "
                f"{wider.max() / 2:g}."
            )
            seen.findings.warn(
                "length-step",
                message + doubt,
                Remedy("Load them again, with their width or as midpoints.", "class_width"),
            )


def _cells(rows: pd.DataFrame, part: str) -> pd.DataFrame:
    """By year and level: the animals, the samples and the mean length."""
    rows = rows[rows["count"] > 0]
    level = rows[part].astype("string").fillna("other samples")
    total = rows["count"] * (rows["length"] + rows["width"].fillna(0.0) / 2)
    groups = rows.assign(level=level, total=total).groupby(["year", "level"], as_index=False)
    cells = groups.agg(count=("count", "sum"), total=("total", "sum"), samples=("sample", "nunique"))
    return cells.assign(mean=cells["total"] / cells["count"], samples=cells["samples"].clip(lower=1))


def _parts(seen: Inspection, among: tuple[str, ...] = _PARTS) -> list[str]:
    caught = seen.rows["count"].to_numpy() > 0
    return [part for part in among if len(seen.rows[part].array[caught].unique()) > 1]


def check_pooling(seen: Inspection) -> None:
    """Surveys and gears catch other sizes, so their sum is no population's unless each has its due weight."""
    rows, pooled = seen.rows, []
    # Port samples are meant to span the year, whereas a survey's quarters are separate cruises.
    for part in _parts(seen, _PARTS if rows["haul"].notna().any() else _PARTS[:-1]):
        cells = _cells(rows, part)
        levels = cells.groupby("level")[["count", "total"]].sum()
        major = levels[levels["count"] >= _MINOR_SHARE * levels["count"].sum()]
        means = major["total"] / major["count"]
        unweighted = part == "gear" and rows["survey"].isna().all() and (rows["count"] == rows["measured"]).all()
        if len(means) > 1 and (part == "survey" or (unweighted and means.max() > (1 + MATERIAL_SHIFT) * means.min())):
            listed = some(f"{level} {mean:.3g}" for level, mean in means.items())
            advice = "Choose one" + (", or raise each to its landings with raise_to=landings." if unweighted else ".")
            seen.findings.warn(
                f"mixed-{part}s",
                f"Lengths of several {part}s were added up, with means of {listed} {seen.length_unit}.",
                Remedy(advice, "set", f"{part}={levels['count'].idxmax()}"),
            )
        elif len(levels) > 1:
            pooled.append(f"{part}s {some(levels.index)}")
    if pooled:
        seen.findings.note("pooled", f"The lengths pool {' and '.join(pooled)}.")


def check_mix_if_by_year(seen: Inspection) -> None:
    if seen.by_year:
        check_mix(seen)


def check_mix(seen: Inspection) -> None:
    """A change in where, when or how the samples were taken would pass for a change in the stock."""
    if seen.rows.loc[seen.rows["count"] > 0, "year"].nunique() < 2:
        return
    # A survey's areas are its stations, which are many and are meant to be covered alike.
    parts = _parts(seen, _PARTS if seen.rows["survey"].notna().any() else (*_PARTS, "area"))
    samples = seen.rows[["year", "sample", *parts]][seen.rows["count"] > 0].drop_duplicates()
    for part in parts:
        if _is_even(samples, part):
            continue
        cells = _cells(seen.rows, part)
        shifts = _shifts_from_mix(cells)
        remedy = Remedy(f"Keep to one {part}.", "set", f"{part}={cells.groupby('level')['year'].size().idxmax()}")
        if shifts is None:
            message = f"Some years share no {part} with the others, so a change in the lengths may be one of {part}."
            seen.findings.warn("uneven-mix", message, remedy)
        elif len(odd := shifts[shifts.abs() >= MATERIAL_SHIFT]):

            def worded(years: list[int], part: str = part, odd: "pd.Series[float]" = odd) -> str:
                most = odd[years].abs().max()
                return (
                    f"The mix of {part}s in {some(years)} is unlike other years', which alone moves the mean length "
                    f"by up to {most:.0%}."
                )

            seen.warn_of_years("uneven-mix", odd.index.tolist(), worded, remedy)
        else:
            continue
        return


def _is_even(samples: pd.DataFrame, part: str) -> bool:
    """Whether every year has the same shares of samples, which spares the work of weighing their effect."""
    year, level = (pd.factorize(samples[name], use_na_sentinel=False)[0] for name in ("year", part))
    counts = np.zeros((year.max() + 1, level.max() + 1))
    np.add.at(counts, (year, level), 1)
    return bool(np.ptp(counts / counts.sum(axis=1, keepdims=True), axis=0).max() < _RARE)


def _shifts_from_mix(cells: pd.DataFrame) -> "pd.Series[float] | None":
    """By year, the relative change in mean length that its mix alone makes. None if that cannot be told.

    The mix is that of the sampling, so a good year class in one quarter does not count as a change of mix.
    """
    cells = cells[cells["count"] >= _RARE * cells.groupby("year")["count"].transform("sum")]
    year, level = (pd.get_dummies(cells[name]).to_numpy(dtype=float) for name in ("year", "level"))
    root: Floats = np.sqrt(cells["samples"].to_numpy(dtype=float))
    design = np.hstack([year, level]) * root[:, None]
    effects, _, rank, _ = np.linalg.lstsq(design, np.log(cells["mean"].to_numpy().clip(min=1e-9)) * root, rcond=None)
    if rank < design.shape[1] - 1:
        return None
    totals = cells.groupby("level")[["count", "samples"]].transform("sum")
    weight = cells["samples"] * totals["count"] / totals["samples"]
    mixed = (weight * (level @ effects[year.shape[1] :])).groupby(cells["year"]).sum() / weight.groupby(
        cells["year"]
    ).sum()
    return pd.Series(mixed - mixed.median(), dtype=float)


def check_is_catch(seen: Inspection) -> None:
    """A survey's hauls are raised to the haul, and are still a trifle beside what the fishery removes."""
    rows, landed = seen.rows, seen.every[seen.every["survey"].isna()]
    parts = [name for name in ("gear", "area", "quarter", "month") if name in seen.chosen_by]
    whole = (
        landed.merge(rows[["year", "sex", "length_type", "measure"]].drop_duplicates())["count"].sum() if parts else 0
    )
    if whole and (share := 1 - rows["count"].sum() / whole) >= _RARE:
        seen.findings.warn(
            "catch-left-out",
            f"Choosing by {some(parts)} leaves out {share:.0%} of the animals caught, but this method needs all "
            "removals. N and biomass come out too low by about as much.",
            Remedy("Leave the choice out."),
        )
    if surveyed := rows.loc[rows["survey"].notna(), "count"].sum():
        seen.findings.warn(
            "unraised",
            f"{surveyed:,.0f} animals from survey hauls were taken as the fishery's catch. N, biomass and yield are "
            "far too low, and F by length is that of the survey's gear.",
            Remedy("Use the lengths of the landings, raised to their total."),
        )
