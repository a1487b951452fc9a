"""The tagged animals alive, and their F, period by period from Baranov's equation (Phares 1980)."""

import numpy as np
from scipy.optimize import brentq

from assess.estimators.core import Floats, NotEstimable

_HIGHEST_F = 50.0


def fishing_rate(alive: Floats, time: Floats, caught: float, loss: float) -> float:
    """Solves C = sum of N (F/Z) (1 - exp(-Z t)) for F, with Z = F + the other losses. Rates are per period."""

    def excess(f: float) -> float:
        return f / (f + loss) * float(alive @ -np.expm1(-(f + loss) * time)) - caught

    if caught > 0 and excess(_HIGHEST_F) < 0:
        raise NotEstimable(
            f"In one period {caught:g} tags came back, but only {alive.sum():.3g} would be alive. "
            "Lower the loss rate, or raise survival_reporting.",
            "loss-too-high",
        )
    return float(brentq(excess, 0, _HIGHEST_F, xtol=1e-14)) if caught > 0 else 0.0


def follow_tags(released: Floats, release_time: Floats, caught: Floats, loss: float) -> tuple[Floats, Floats, Floats]:
    """For each period: the number alive at its start, its F, and the mean number alive. Times are in periods from 0."""
    left = float(released[release_time <= 0] @ np.exp(loss * release_time[release_time <= 0]))
    found = np.empty((3, len(caught)))
    for period, catch in enumerate(caught):
        joining = (period < release_time) & (release_time <= period + 1)
        alive, time = np.append(released[joining], left), np.append(period + 1 - release_time[joining], 1.0)
        z = loss + (f := fishing_rate(alive, time, catch, loss))
        found[:, period] = left, f, alive @ -np.expm1(-z * time) / z
        left = float(alive @ np.exp(-z * time))
    return found[0], found[1], found[2]
