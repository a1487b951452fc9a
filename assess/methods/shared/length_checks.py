"""Diagnostics and settings that the methods that read lengths share."""

from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from assess.estimators.core import Floats, NotEstimable
from assess.estimators.length_classes import LengthClasses
from assess.estimators.mortality.ages import mean_age
from assess.inputs.lengths import classes_in, length_columns
from assess.methods.contract import Amendment, Case, Result
from assess.vocabulary.finding import Remedy
from assess.vocabulary.units import MOST_MEASURED

ComparedM = Annotated[float | None, Field(gt=0, description="Natural mortality, used only to check that Z exceeds it")]
SampleSize = Annotated[
    float | None, Field(gt=1, description="Independent animals behind the counts; by default the number measured")
]

LEAST_MEAN_AGE_YEARS = 0.125
SMALL_SAMPLE = 100
MOST_LINF_PER_LONGEST = 5
FAR_ABOVE_LINF = 1.3
MATERIAL_RISE = 0.2

_SAMPLING = (
    "It took lengths on a coarse step as exact, pooled gears when raising, and left the differences between samples "
    "and the errors of its settings out of its intervals."
)
LENGTH_AMENDMENT = Amendment(2, _SAMPLING)
LENGTH_INPUT_AMENDMENT = Amendment(2, _SAMPLING, always=False)


def check_z(result: Result, z: float, m: float | None, k: float | None) -> None:
    if m is not None and m > z:
        result.warn("m-above-z", f"M ({m:.4g}) is above Z ({z:.4g}), so one of them is wrong.")
    # An animal has all but stopped growing after 3/K years, which stands in for the life span.
    life_span = 3 / k if k else 100.0
    age = mean_age(z, 0, life_span)
    if age < LEAST_MEAN_AGE_YEARS:
        result.warn(
            "implausible-mean-age",
            f"Z = {z:.3g} implies a mean age only {age * 365:.0f} days past recruitment. "
            "Emigration or falling selection may be passing for mortality.",
        )
    elif 1 / z > life_span:
        result.warn(
            "implausible-mean-age",
            f"Z = {z:.3g} implies a mean age {1 / z:.3g} years past recruitment, beyond the life span of about "
            f"{life_span:.3g}. Check linf and k.",
        )


def check_full_selection(result: Result, classes: LengthClasses, lc: float) -> None:
    mode = int(np.argmax(classes.count))
    if mode > classes.index_of(np.array(lc)) + 1:
        result.warn(
            "rising-limb",
            f"Catches rise from {lc:g} up to {classes.lower[mode]:g}, so those lengths may not be fully selected, "
            "which lowers Z. Consider a higher lc.",
        )


def check_lengths(result: Result, lengths: pd.DataFrame, linf: float) -> None:
    """Some animals always outgrow Linf, which is a mean. It matters when they show that Linf is too low."""
    length, count = lengths["length"].to_numpy(), lengths["count"].to_numpy()
    if (share := count[length >= linf].sum() / max(count.sum(), 1e-300)) > 0 and (
        doubt := _oversize(length, count, linf)
    ):
        result.warn("lengths-above-linf", f"{100 * share:.2g}% of the animals are at or above linf ({linf:g}). {doubt}")
    if (longest := lengths["length"].max()) < linf / MOST_LINF_PER_LONGEST:
        result.warn("lengths-far-below-linf", f"The longest animal is {longest:g}, and linf {linf:g}. Check the units.")
    check_enough_measured(result, lengths)


def _oversize(length: Floats, count: Floats, linf: float) -> str | None:
    """What the animals beyond Linf may do to Z, by Beverton and Holt's formula on the longer half of the catch."""
    order = length.argsort()
    median, large = length[order][np.searchsorted(count[order].cumsum(), np.array([0.5, 0.98]) * count.sum())]

    def z(asymptote: float, longest: float = np.inf) -> float:
        used = (length >= median) & (length <= longest)
        mean = np.average(length[used], weights=count[used])
        return float((asymptote - mean) / (mean - median))

    if median >= linf or z(linf) <= 0:
        return "Check its value and unit."
    if (rise := z(large) / z(linf) - 1) >= MATERIAL_RISE:
        return f"If it is nearer {large:g}, Z is about {rise:.0%} higher."
    if (rise := z(linf, FAR_ABOVE_LINF * linf) / z(linf) - 1) >= MATERIAL_RISE / 2:
        return (
            f"If those over {FAR_ABOVE_LINF * linf:.3g} are errors, Z from the mean length is about {rise:.0%} higher."
        )
    return None


def check_enough_measured(result: Result, lengths: pd.DataFrame) -> None:
    if are_numbers_measured(lengths) and (measured := lengths["measured"].sum()) < SMALL_SAMPLE:
        result.warn("small-sample", f"Only {measured:,.0f} animals were measured, too few for a firm estimate.")


def cut_off(case: Case, lc: float | None, result: Result) -> float:
    """Lc, moved up to a class bound if it falls inside a class, whose animals may lie on either side of it."""
    if lc is None:
        classes = classes_in(case.tables, None)
        lc = float(classes.lower[np.argmax(classes.count)])
        result.note("lc-chosen", f"lc was taken as {lc:g}, the lower bound of the modal class.")
    lower, width, count = length_columns(case.tables)
    upper, moved = (lower + width).round(7), lc
    while (straddling := (lower < moved) & (upper > moved)).any():
        moved = float(upper[straddling].max())
    if (np.isnan(width) & (lower < moved) & (count > 0)).any():
        raise NotEstimable(f"lc ({moved:g}) lies inside a plus group, which cannot be split. Lower lc.", "plus-group")
    result.held["lc"] = moved
    if moved != lc:
        result.note(
            "lc-moved", f"lc ({lc:g}) falls inside a length class, so the class's upper bound {moved:g} was used."
        )
    return moved


def are_numbers_measured(lengths: pd.DataFrame) -> bool:
    """False for proportions, and for counts that were raised before they were loaded."""
    measured, count, measure = (lengths[name].to_numpy() for name in ("measured", "count", "measure"))
    raised_before_loading = (measured == count).all() and (measured.sum() > MOST_MEASURED or (measured % 1 != 0).any())
    unknown = ((measured == 0) & (count > 0)).any()
    return bool((measure == "count").all() and not raised_before_loading and not unknown)


def sample_size(result: Result, case: Case, lengths: pd.DataFrame, given: float | None) -> float | None:
    """The number of animals that a method's own error may rest on, or None if the counts cannot be such a number."""
    if given is not None:
        return given
    measured = float(lengths["measured"].sum()) if are_numbers_measured(lengths) else None
    if case.samples is None and measured is None:
        result.note("no-sample-size", "The counts are not numbers measured, so there is no error. Give sample_size.")
    elif case.samples is None:
        result.note(
            "independent-sample",
            f"The error takes the {measured:,.0f} animals measured as independent. If they came in a few hauls or "
            "landings, it may be several times too small.",
            Remedy("Load them with their haul, sample or date, or give an effective sample_size."),
        )
    return measured
