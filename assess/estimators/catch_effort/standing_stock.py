"""The stock that a year's catch implies, by Baranov's catch equation."""

import math
from dataclasses import dataclass

from assess.estimators.core import NotEstimable

GULLAND_SHARE = 0.5


@dataclass(frozen=True)
class StandingStock:
    fishing_mortality: float
    exploitation_rate: float
    """U, the share of the annual stock that is caught."""
    annual_stock: float
    average_stock: float
    potential_yield: float


BOUNDLESS = StandingStock(0.0, 0.0, math.inf, math.inf, math.inf)
"""What a catch implies as F falls to zero."""


def standing_stock(catch: float, z: float, m: float) -> StandingStock:
    """U = (F/Z)(1 - exp(-Z)); annual stock C/U; average stock C/F; Gulland's yield is half the annual stock."""
    if z <= m:
        raise NotEstimable(f"Z ({z:.3g}) is not above M ({m:.3g}), which leaves no F. Check both.", "m-above-z")
    if catch <= 0:
        raise NotEstimable("With no catch, the catch equation says nothing of the stock. Load the catch.", "no-catch")
    rate = (1 - m / z) * -math.expm1(-z)
    return StandingStock(z - m, rate, catch / rate, catch / (z - m), GULLAND_SHARE * catch / rate)
