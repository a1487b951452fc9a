"""Linf and K from the line of growth rate on mean length (Gulland and Holt 1959). It suits short times at large."""

import numpy as np
from scipy.special import stdtrit

from assess.estimators.core import CONFIDENCE, NotEstimable
from assess.estimators.regression import Line, fit_line
from assess.estimators.tagging.increments import Growth, Pairs, check_growth_slows, check_pairs, linf_estimate


def fit_gulland_holt(pairs: Pairs) -> tuple[Growth, Line]:
    """Increment / time = K Linf - K (mean of the two lengths)."""
    check_pairs(pairs, parameters=2)
    if not pairs.years_at_large.all():
        raise NotEstimable("An animal recaptured on the day of its release has no growth rate.", "no-time-at-large")
    mean_length = pairs.release_length + pairs.increment / 2
    line = fit_line(mean_length, pairs.increment / pairs.years_at_large)
    rate_at_zero, k = line.intercept, line.slope.scaled(-1)
    check_growth_slows(rate_at_zero.value, k.value)
    cross = -(line.covariance or 0)
    covariance = np.array([[(rate_at_zero.se or 0) ** 2, cross], [cross, (k.se or 0) ** 2]])
    quantile = float(stdtrit(line.points - 2, (1 + CONFIDENCE) / 2))
    linf = linf_estimate(rate_at_zero.value, k.value, covariance, quantile)
    return Growth(linf, k, line.at(mean_length) * pairs.years_at_large, covariance), line
