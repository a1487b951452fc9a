"""Natural mortality and catchability from the way total mortality follows effort."""

from dataclasses import dataclass

import numpy as np

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.regression import Line, fit_line

FEWEST_YEARS = 3


@dataclass(frozen=True)
class Widrig:
    natural_mortality: Value
    catchability: Value
    line: Line


def widrig(total_mortality: Floats, effort: Floats) -> Widrig:
    """Widrig (1954): Z = M + q f."""
    if len(effort) < FEWEST_YEARS:
        raise NotEstimable(
            f"Widrig's method needs at least {FEWEST_YEARS} years with both Z and effort; there are {len(effort)}.",
            "too-few-points",
        )
    if np.ptp(effort) == 0:
        raise NotEstimable("Effort is the same in every year, so M cannot be told from F.", "no-contrast")
    line = fit_line(effort, total_mortality)
    if line.slope.value * np.ptp(effort) <= 1e-9 * total_mortality.max():
        raise NotEstimable(
            "Z does not rise with effort, so the intercept is not M. Check that the effort is aimed at this stock.",
            "z-not-rising",
        )
    if line.intercept.value <= 0:
        raise NotEstimable(
            f"The line gives M = {line.intercept.value:.3g} at zero effort. Years of lower effort would anchor it.",
            "negative-m",
        )
    return Widrig(line.intercept, line.slope, line)
