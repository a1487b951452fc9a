"""The intervals that several estimators share."""

import math

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from assess.estimators.core import CONFIDENCE, NORMAL_QUANTILE, Floats, Value
from assess.estimators.regression import Line

_WIDEST_LOG_MARGIN = 50.0


def log_interval(value: float, log_se: float, degrees_of_freedom: float) -> Value:
    """A t interval on the log scale. `log_se` is the standard error of ln(value), which is also the CV."""
    margin = min(float(stdtrit(degrees_of_freedom, (1 + CONFIDENCE) / 2)) * log_se, _WIDEST_LOG_MARGIN)
    return Value(value, value * log_se, value * math.exp(-margin), value * math.exp(margin))


def delta_se(line: Line, by_intercept: float, by_slope: float) -> float | None:
    """The standard error of a function of a line's coefficients, given its two derivatives."""
    if line.covariance is None or line.intercept.se is None or line.slope.se is None:
        return None
    variance = (
        (by_intercept * line.intercept.se) ** 2
        + (by_slope * line.slope.se) ** 2
        + 2 * by_intercept * by_slope * line.covariance
    )
    return math.sqrt(max(variance, 0.0))


def bias_corrected(value: float, resampled: Floats) -> Value:
    """The bias-corrected percentile interval (Efron and Tibshirani 1986)."""
    # Half a resample keeps the correction finite when every resample falls on one side.
    below = np.clip(np.sum(resampled < value), 0.5, len(resampled) - 0.5) / len(resampled)
    tails = ndtri(np.array([1 - CONFIDENCE, 1 + CONFIDENCE]) / 2)
    lower, upper = np.quantile(resampled, ndtr(2 * ndtri(below) + tails))
    return Value(value, float(resampled.std(ddof=1)), float(lower), float(upper))


def normal_interval(value: float, se: float | None) -> Value:
    if se is None:
        return Value(value)
    margin = NORMAL_QUANTILE * se
    return Value(value, se, value - margin, value + margin)
