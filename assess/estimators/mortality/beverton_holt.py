"""Beverton and Holt's Z from the mean length of fully selected animals."""

import math

import numpy as np

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import t_interval


def mean_length(lengths: Floats, counts: Floats, sample_size: float | None = None) -> Value:
    if counts.sum() <= 0:
        raise NotEstimable("No animal is as long as lc. Lower lc, and check its unit.", "no-data")
    mean = float(np.average(lengths, weights=counts))
    if sample_size is None or sample_size < 2:
        return Value(mean)
    variance = float(np.average((lengths - mean) ** 2, weights=counts))
    return t_interval(mean, math.sqrt(variance / (sample_size - 1)), sample_size - 1)


def beverton_holt_z(mean: Value, linf: float, k: float, lc: float) -> Value:
    """Z = K (Linf - mean) / (mean - Lc). The interval is the mean's, carried through."""
    if not lc < mean.value < linf:
        raise NotEstimable(
            f"The mean length {mean.value:g} must lie between lc ({lc:g}) and linf ({linf:g}). Check their units.",
            "mean-out-of-range",
        )

    def z_at(length: float) -> float:
        return max(0.0, k * (linf - length) / (length - lc))

    if mean.se is None or mean.lower is None or mean.upper is None:
        return Value(z_at(mean.value))
    se = k * (linf - lc) / (mean.value - lc) ** 2 * mean.se
    return Value(z_at(mean.value), se, z_at(mean.upper), z_at(mean.lower) if mean.lower > lc else None)
