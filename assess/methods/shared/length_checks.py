"""Diagnostics and settings that the methods that read lengths share."""

from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from assess.estimators.core import NotEstimable
from assess.estimators.length_classes import LengthClasses
from assess.estimators.mortality.ages import mean_age
from assess.inputs.lengths import classes_of
from assess.methods.contract import Result

ComparedM = Annotated[float | None, Field(gt=0, description="Natural mortality, used only to check that Z exceeds it")]
SampleSize = Annotated[
    float | None, Field(gt=1, description="Independent animals behind the counts; by default the number measured")
]

LEAST_MEAN_AGE_YEARS = 0.125
LARGEST_BELIEVED_SAMPLE = 100_000
SMALL_SAMPLE = 100
MOST_LINF_PER_LONGEST = 5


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
    share = lengths.loc[lengths["length"] >= linf, "count"].sum() / max(lengths["count"].sum(), 1e-300)
    if share > 0:
        result.warn(
            "lengths-above-linf",
            f"{100 * share:.2g}% of the animals are at or above linf ({linf:g}). If that is many, check linf's unit.",
        )
    if (longest := lengths["length"].max()) < linf / MOST_LINF_PER_LONGEST:
        result.warn("lengths-far-below-linf", f"The longest animal is {longest:g}, and linf {linf:g}. Check the units.")
    check_enough_measured(result, lengths)


def check_enough_measured(result: Result, lengths: pd.DataFrame) -> None:
    if are_numbers_measured(lengths) and (measured := lengths["measured"].sum()) < SMALL_SAMPLE:
        result.warn("small-sample", f"Only {measured:,.0f} animals were measured, too few for a firm estimate.")


def cut_off(lengths: pd.DataFrame, lc: float | None, result: Result) -> float:
    """Lc, moved up to a class bound if it falls inside a class, whose animals may lie on either side of it."""
    if lc is None:
        classes = classes_of(lengths, None)
        lc = float(classes.lower[np.argmax(classes.count)])
        result.note("lc-chosen", f"lc was taken as {lc:g}, the lower bound of the modal class.")
    upper = (lengths["length"] + lengths["width"]).round(7)
    moved = lc
    while (straddling := (lengths["length"] < moved) & (upper > moved)).any():
        moved = float(upper[straddling].max())
    if (lengths["width"].isna() & (lengths["length"] < moved) & (lengths["count"] > 0)).any():
        raise NotEstimable(f"lc ({moved:g}) lies inside a plus group, which cannot be split. Lower lc.", "plus-group")
    if moved != lc:
        result.note(
            "lc-moved", f"lc ({lc:g}) falls inside a length class, so the class's upper bound {moved:g} was used."
        )
    return moved


def are_numbers_measured(lengths: pd.DataFrame) -> bool:
    """False for proportions, and for counts that were raised before they were loaded."""
    measured = lengths["measured"]
    raised_before_loading = (measured == lengths["count"]).all() and (
        measured.sum() > LARGEST_BELIEVED_SAMPLE or (measured % 1 != 0).any()
    )
    return bool((lengths["measure"] == "count").all() and not raised_before_loading)


def sample_size(result: Result, lengths: pd.DataFrame, given: float | None) -> float | None:
    """The number of animals that an error may be based on, or None if the counts cannot be such a number."""
    if given is not None:
        return given
    measured = lengths["measured"]
    if not are_numbers_measured(lengths):
        result.note("no-sample-size", "The counts are not numbers measured, so there is no error. Give sample_size.")
        return None
    result.note(
        "independent-sample",
        f"The error takes the {measured.sum():,.0f} animals measured as independent. "
        "If they came in clusters or were raised, give an effective sample_size.",
    )
    return float(measured.sum())
