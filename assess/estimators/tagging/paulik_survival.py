"""Paulik's likelihood for a constant survival rate, from recaptures in equal periods (Phares 1980, equation 3)."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import normal_interval


@dataclass(frozen=True)
class Survival:
    z: Value
    """Per period."""
    expected: Floats
    residuals: Floats
    """Pearson's."""
    degrees_of_freedom: int


def fit_survival(recaptures: Floats) -> Survival:
    """Z is where the expected mean period of recapture equals the observed one."""
    total = float(recaptures.sum())
    if not recaptures[1:].any():
        raise NotEstimable("Survival needs recaptures after the first period. Use shorter periods.", "no-recaptures")
    periods = np.arange(len(recaptures))
    observed_mean = float(periods @ recaptures) / total
    if observed_mean >= periods.mean() - 1e-12:
        raise NotEstimable("Recaptures do not decline with time, so Z is not positive.", "no-decline")
    z = float(brentq(lambda z: float(periods @ _shares(z, len(periods))) - observed_mean, 0, 50))
    expected = total * _shares(z, len(periods))
    residuals = np.divide(recaptures - expected, np.sqrt(expected), out=np.zeros(len(periods)), where=expected > 0)
    return Survival(normal_interval(z, z_error(z, total, len(periods)), floor=0), expected, residuals, len(periods) - 2)


def z_error(z: float, recaptured: float, periods: int) -> float:
    """The standard error of Z: each recapture's information is the variance of its period."""
    shares, period = _shares(z, periods), np.arange(periods)
    return float(1 / np.sqrt(recaptured * (shares @ (period - shares @ period) ** 2)))


def _shares(z: float, periods: int) -> Floats:
    surviving = np.exp(-z * np.arange(periods))
    shares: Floats = surviving / surviving.sum()
    return shares
