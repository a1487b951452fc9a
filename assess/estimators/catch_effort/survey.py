"""The stratified mean of a survey's hauls (Cochran 1977, chapter 5), without a finite-population correction."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import log_interval


@dataclass(frozen=True)
class StratifiedMean:
    mean: Value
    """Without an error if any stratum has a single haul."""
    area: float
    """Of the strata that have hauls. A mean density times this is the swept-area total."""
    hauls: NDArray[np.intp]
    means: Floats
    variances: Floats
    """Between the hauls of each stratum; NaN with fewer than two."""


def stratified_mean(values: Floats, stratum: NDArray[np.intp], areas: Floats) -> StratifiedMean:
    """Mean = sum(W mean) and variance = sum(W^2 s^2 / n), W being a stratum's share of the sampled area.

    `values` has one entry a haul, zeros included, and `stratum` gives its position in `areas`.
    """
    if not len(values):
        raise NotEstimable("There are no hauls to average.", "too-few-points")
    hauls = np.bincount(stratum, minlength=len(areas))
    sampled = hauls > 0
    sums = np.bincount(stratum, values, len(areas))
    means = np.divide(sums, hauls, out=np.full(len(areas), np.nan), where=sampled)
    squares = np.bincount(stratum, (values - means[stratum]) ** 2, len(areas))
    variances = np.divide(squares, hauls - 1, out=np.full(len(areas), np.nan), where=hauls > 1)

    area = float(areas[sampled].sum())
    shares = areas[sampled] / area
    mean = float(shares @ means[sampled])
    parts = shares**2 * variances[sampled] / hauls[sampled]
    return StratifiedMean(_with_error(mean, parts, hauls[sampled]), area, hauls, means, variances)


def plain_mean(values: Floats) -> StratifiedMean:
    return stratified_mean(values, np.zeros(len(values), dtype=np.intp), np.ones(1))


def _with_error(mean: float, variance_parts: Floats, hauls: NDArray[np.intp]) -> Value:
    variance = float(variance_parts.sum())
    if math.isnan(variance) or mean == 0:
        return Value(mean)
    if variance == 0:
        return Value(mean, 0.0, mean, mean)
    # Satterthwaite's degrees of freedom. Catches are skewed, so the interval is set on the log scale.
    degrees_of_freedom = 1 / float(np.sum((variance_parts / variance) ** 2 / (hauls - 1)))
    return log_interval(mean, math.sqrt(variance), degrees_of_freedom)
