"""The stock that a year's catch implies, by Baranov's catch equation."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from assess.estimators.core import NotEstimable, Value

GULLAND_SHARE = 0.5


@dataclass(frozen=True)
class StandingStock:
    fishing_mortality: Value
    exploitation_rate: Value
    """U, the share of the annual stock that is caught."""
    annual_stock: Value
    average_stock: Value
    potential_yield: Value


def standing_stock(catch: float, z: Value, m: float) -> StandingStock:
    """U = (F/Z)(1 - exp(-Z)); annual stock C/U; average stock C/F; Gulland's yield is half the annual stock.

    Every result is monotonic in Z, so Z's interval maps onto it. If that interval reaches M, F may be zero and the
    stock has no upper limit.
    """
    if z.value <= m:
        raise NotEstimable(f"Z ({z.value:.3g}) is not above M ({m:.3g}), which leaves no F.", "m-above-z")
    if catch <= 0:
        raise NotEstimable("With no catch, the catch equation says nothing of the stock.", "no-catch")

    def rate_at(total: float) -> float:
        return (1 - m / total) * -math.expm1(-total) if total > m else 0.0

    def fishing_at(total: float) -> float:
        return max(total - m, 0.0)

    def through(function: Callable[[float], float], slope: float) -> Value:
        lower, upper = (None if end is None else function(end) for end in (z.lower, z.upper))
        return Value(function(z.value), None if z.se is None else slope * z.se, lower, upper)

    rate_slope = m / z.value**2 * -math.expm1(-z.value) + (1 - m / z.value) * math.exp(-z.value)
    fishing, rate = through(fishing_at, 1.0), through(rate_at, rate_slope)
    annual = _quotient(catch, rate)
    return StandingStock(fishing, rate, annual, _quotient(catch, fishing), annual.scaled(GULLAND_SHARE))


def _quotient(catch: float, rate: Value) -> Value:
    se = None if rate.se is None else catch * rate.se / rate.value**2
    lower, upper = (catch / end if end else None for end in (rate.upper, rate.lower))
    return Value(catch / rate.value, se, lower, upper)
