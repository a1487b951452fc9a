"""The tagged animals alive, and their F, period by period from Baranov's equation (Phares 1980)."""

import math

import numpy as np
from scipy.optimize import brentq

from assess.estimators.core import Floats, NotEstimable

_HIGHEST_F = 50.0


def fishing_rate(alive: float, caught: float, loss: float) -> float:
    """Solves C = N (F/Z) (1 - exp(-Z)) for F, with Z = F + the other losses. Rates are per period."""

    def excess(f: float) -> float:
        return alive * f / (f + loss) * -math.expm1(-f - loss) - caught

    return float(brentq(excess, 0, _HIGHEST_F, xtol=1e-14)) if caught > 0 else 0.0


def follow_tags(added: Floats, caught: Floats, loss: float) -> tuple[Floats, Floats]:
    """The number alive at the start of each period, and its F. `added` are the tags that join at each start."""
    alive, f, left = np.empty(len(caught)), np.empty(len(caught)), 0.0
    for period, catch in enumerate(caught):
        alive[period] = left + added[period]
        if catch > alive[period] * _HIGHEST_F / (_HIGHEST_F + loss):
            raise NotEstimable(
                f"In period {period + 1}, {catch:g} tags came back but only {alive[period]:.3g} would be alive. "
                "The loss rate is too high, or survival_reporting too low.",
                "loss-too-high",
            )
        f[period] = fishing_rate(alive[period], catch, loss)
        left = alive[period] * math.exp(-f[period] - loss)
    return alive, f
