"""From an estimate with an interval to draws, and back."""

import numpy as np

from assess.estimators.core import CONFIDENCE, NORMAL_QUANTILE, Floats, Value
from assess.vocabulary.estimate import Estimate


def value_at(estimate: Estimate, deviate: float) -> float:
    """The draw that a standard normal deviate gives. Such draws have the estimate as median, and its interval.

    A positive interval that leans upwards is followed on the log scale, so that its draws stay positive.
    """
    value, lower, upper = estimate.value, estimate.lower, estimate.upper
    if lower is None or upper is None or not lower <= value <= upper or not np.isfinite(upper - lower):
        return value + deviate * (estimate.se or 0.0)
    end, share = upper if deviate > 0 else lower, abs(deviate) / NORMAL_QUANTILE
    if lower > 0 and upper - value > 1.01 * (value - lower):
        return float(value * (end / value) ** share)
    return value + share * (end - value)


def with_percentiles(value: float, draws: Floats, *, time_of_year: bool = False) -> Value:
    """NaN marks a draw that failed. If most did, the rest describe nothing, and there is no interval.

    The interval is widened to hold the value, if need be. That of a time of year may cross 0 or 1.
    """
    good = draws[np.isfinite(draws)]
    if len(good) < max(2, len(draws) / 2) or np.ptp(good) == 0:
        return Value(value)
    if time_of_year:
        good = good - np.rint(good - value)
    lower, upper = np.quantile(good, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return Value(value, float(good.std(ddof=1)), min(float(lower), value), max(float(upper), value))
