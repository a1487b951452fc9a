"""Von Bertalanffy's Linf and K by least squares on the increments (Fabens 1965)."""

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from assess.estimators.core import CONFIDENCE, Floats, NotEstimable
from assess.estimators.inference.intervals import t_interval
from assess.estimators.tagging.increments import (
    Growth,
    Pairs,
    check_growth_slows,
    check_pairs,
    expected_increment,
    linf_estimate,
)


def fit_fabens(pairs: Pairs) -> Growth:
    check_pairs(pairs, parameters=2)
    length, years = pairs.release_length, pairs.years_at_large

    def misfit(parameters: Floats) -> Floats:
        return expected_increment(length, years, *parameters) - pairs.increment

    k_start = 0.3 / years.mean()
    start = [pairs.increment.sum() / years.sum() + k_start * length.mean(), k_start]
    # The lower bound only keeps exp(-K t) finite.
    bounds = ([-np.inf, -20 / years.max()], np.inf)
    fit = least_squares(misfit, start, "3-point", bounds, x_scale="jac", ftol=1e-14, xtol=1e-14, gtol=1e-14)
    rate_at_zero, k = fit.x.tolist()
    jacobian = np.asarray(fit.jac)
    if not fit.success or np.linalg.cond(jacobian * [length.mean(), 1]) > 1e6:
        raise NotEstimable(
            "The data cannot tell Linf from K. Add animals of other lengths or times at large.", "not-identifiable"
        )
    check_growth_slows(rate_at_zero, k)
    freedom = len(years) - 2
    covariance = np.linalg.inv(jacobian.T @ jacobian) * 2 * fit.cost / freedom
    return Growth(
        linf_estimate(rate_at_zero, k, covariance, float(stdtrit(freedom, (1 + CONFIDENCE) / 2))),
        t_interval(k, float(np.sqrt(covariance[1, 1])), freedom),
        expected_increment(length, years, rate_at_zero, k),
        covariance,
    )
