"""Paulik's regression for Z, F and M during a season (Phares 1980, equations 9 to 11). Rates are per period."""

from dataclasses import dataclass

import numpy as np

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import t_interval
from assess.estimators.inference.likelihood import delta_method
from assess.estimators.tagging.two_experiment import Decline, fit_decline


@dataclass(frozen=True)
class Regression:
    decline: Decline
    alive: Value
    """Tags that are alive, and would be reported, when sampling starts."""
    f: Value
    m: Value


def fit_regression(recaptures: Floats, released: Floats, periods_before: Floats, gamma: float) -> Regression:
    """Release i was made `periods_before[i]` before the first period. Gamma is the effective share of each."""
    decline = fit_decline(recaptures, first_period=1)
    line = decline.line

    def log_alive(fitted: Floats) -> float:
        return float(np.log(gamma * released @ np.exp(fitted[1] * periods_before)))

    def log_f(fitted: Floats) -> float:
        # Equation 10, whose printed denominator has the wrong sign. The line is that of ln C, not ln(N/C).
        z = -fitted[1]
        return float(np.log(z / np.expm1(z)) + fitted[0] - log_alive(fitted))

    at = np.array([line.intercept.value, line.slope.value])
    intercept_se, slope_se, cross = line.intercept.se or 0, line.slope.se or 0, line.covariance or 0
    covariance = np.array([[intercept_se**2, cross], [cross, slope_se**2]])
    freedom = line.points - 2
    m = t_interval(*delta_method(lambda fitted: -fitted[1] - np.exp(log_f(fitted)), at, covariance), freedom)
    if m.value < 0:
        raise NotEstimable("F exceeds Z, so M would be negative. Is survival_reporting set too low?", "negative-m")
    alive, f = (_exp(t_interval(*delta_method(each, at, covariance), freedom)) for each in (log_alive, log_f))
    return Regression(decline, alive, f, m)


def _exp(logarithm: Value) -> Value:
    value, lower, upper = np.exp(np.array([logarithm.value, logarithm.lower, logarithm.upper])).tolist()
    return Value(value, value * (logarithm.se or 0), lower, upper)
