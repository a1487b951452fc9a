"""The share of a release that survives tagging and would be reported (Phares 1980, equation 7 and results 2c).

The season opens with a burst of fishing, which is followed by a steady stretch with constant Z. Rates are per day.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import brentq
from scipy.special import exprel

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import log_interval
from assess.estimators.inference.likelihood import delta_method


@dataclass(frozen=True)
class Season:
    opening_days: int
    opening_catch: float
    steady_days: int
    steady_catch: float
    steady_z: Value
    total_catch: float
    """Of the whole sampling period, to which beta refers."""


@dataclass(frozen=True)
class EffectiveRelease:
    gamma: Value
    exploitation: Value
    alive: Value
    """Tags that are alive, and would be reported, as the season opens."""
    steady_f: Value


def effective_release(season: Season, other_loss: float, beta: float, covariance: Floats) -> EffectiveRelease:
    """`covariance` is that of the other losses and beta, from the pre-season likelihood."""
    if season.steady_z.value <= other_loss:
        raise NotEstimable(
            "Z in the steady stretch does not exceed the other losses, which leaves no fishing mortality.", "negative-f"
        )
    if season.steady_catch <= 0 or season.opening_catch + season.steady_catch > season.total_catch:
        raise NotEstimable(
            f"The steady catch must be positive, and with the opening catch it cannot exceed the "
            f"{season.total_catch:g} recaptures of the whole period.",
            "inconsistent-catches",
        )

    def exploitation(inputs: Floats) -> float:
        loss, _, z, opening_share, steady_share = inputs
        return 1 / _alive_at_opening(season, opening_share, steady_share, z, loss)

    # Given the total catch, its split over the days is multinomial and independent of the pre-season fit.
    shares = np.array([season.opening_catch, season.steady_catch]) / season.total_catch
    split = (np.diag(shares) - np.outer(shares, shares)) / season.total_catch
    at = np.array([other_loss, beta, season.steady_z.value, *shares])
    errors = block_diag(covariance, np.array([[(season.steady_z.se or 0) ** 2]]), split)
    return EffectiveRelease(
        log_interval(*delta_method(lambda inputs: inputs[1] / exploitation(inputs), at, errors)),
        log_interval(*delta_method(exploitation, at, errors)),
        log_interval(*delta_method(lambda inputs: season.total_catch / exploitation(inputs), at, errors)),
        log_interval(*delta_method(lambda inputs: inputs[2] - inputs[0], at, errors)),
    )


def _alive_at_opening(season: Season, opening_catch: float, steady_catch: float, z: float, loss: float) -> float:
    """The catch equation, worked back through the steady stretch and then the opening."""
    survivors = steady_catch * z / ((z - loss) * -np.expm1(-z * season.steady_days))
    opening_loss = loss * season.opening_days

    def excess_catch(opening_f: float) -> float:
        return float(survivors * opening_f * exprel(opening_f + opening_loss) - opening_catch)

    opening_f = brentq(excess_catch, 0, 50, xtol=1e-15) if opening_catch > 0 else 0.0
    return float(survivors * np.exp(opening_f + opening_loss))
