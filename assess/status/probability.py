"""The probability that an estimate lies above a reference, with the errors of both."""

import math
from statistics import NormalDist, fmean

import numpy as np

from assess.estimators.core import NORMAL_QUANTILE, Floats
from assess.estimators.inference.draws import values_at
from assess.vocabulary.estimate import Estimate

_NORMAL = NormalDist()
_DEVIATES = np.array([_NORMAL.inv_cdf((step + 0.5) / 200) for step in range(200)])


def has_interval(estimate: Estimate) -> bool:
    """Archives write bounds equal to the estimate, or of zero, where they have none."""
    lower, upper = estimate.lower, estimate.upper
    return lower is not None and upper is not None and lower < upper and lower <= estimate.value <= upper


def has_error(estimate: Estimate) -> bool:
    return has_interval(estimate) or bool(estimate.se)


def probability_above(estimate: Estimate, reference: Estimate) -> float | None:
    """None if neither has an error. Draws are compared in pairs, since the two may share their growth and M."""
    if not (has_error(estimate) or has_error(reference)):
        return None
    own, levels = _draws(estimate), _draws(reference)
    if own is not None and levels is not None:
        gaps = own[: len(levels)] - levels[: len(own)]
        if np.isfinite(gaps).any():
            return float(np.mean(gaps[np.isfinite(gaps)] > 0))
    if levels is not None:
        values = levels[np.isfinite(levels)].tolist()
    else:
        values = values_at(reference, _DEVIATES).tolist() if has_error(reference) else [reference.value]
    if own is not None:
        return float(np.mean(own[np.isfinite(own), None] > np.array(values)))
    return fmean(_NORMAL.cdf(-_deviate_at(estimate, level)) for level in values)


def _draws(estimate: Estimate) -> Floats | None:
    """If most of them failed, the estimate has no interval, and they describe nothing."""
    return estimate.draws if has_interval(estimate) else None


def _deviate_at(estimate: Estimate, level: float) -> float:
    """The inverse of `values_at`: how many standard deviations a level lies above the estimate."""
    value, lower, upper = estimate.value, estimate.lower or 0.0, estimate.upper or 0.0
    gap, reach = level - value, (upper - value if level > value else value - lower)
    if not has_interval(estimate):
        reach = NORMAL_QUANTILE * (estimate.se or 0.0)
    elif lower > 0 and upper - value > 1.01 * (value - lower):
        gap = math.log(level / value) if level > 0 else -math.inf
        reach = abs(math.log((upper if level > value else lower) / value))
    return NORMAL_QUANTILE * gap / reach if reach else math.copysign(math.inf, gap)
