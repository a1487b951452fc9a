"""Thompson and Bell's forecast by length (Sparre and Venema 1998): long-term yield as all F is scaled."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from assess.estimators.core import Floats, NotEstimable

_HIGHEST_MULTIPLIER = 20.0


@dataclass(frozen=True)
class Forecast:
    """Totals over the length classes, one for each multiplier of F."""

    catch: Floats
    yield_: Floats
    biomass: Floats


@dataclass(frozen=True)
class FishedCohort:
    """A fishing pattern by length. The last class is a plus group, in which every animal dies."""

    lower: Floats
    f: Floats
    weight: Floats
    recruits: float
    linf: float
    k: float
    m: float

    def __post_init__(self) -> None:
        if self.lower[-1] >= self.linf:
            raise NotEstimable("The last length class starts at or above Linf. Pool it lower.", "lengths-above-linf")
        if not np.any(self.f > 0):
            raise NotEstimable("F is zero in every length class, so there is no fishing to scale.", "no-catch")

    def forecast(self, multipliers: Floats) -> Forecast:
        """N(i+1) = N(i) (1/H - E) / (H - E), with H = ((Linf - L1)/(Linf - L2))^(M/2K) and E = F/Z."""
        f = multipliers[:, None] * self.f
        z = f + self.m
        exploitation = (f / z)[:, :-1]
        h = ((self.linf - self.lower[:-1]) / (self.linf - self.lower[1:])) ** (self.m / (2 * self.k))
        # Jones's approximation takes the catch at mid-class, and at very high F would take more than is there.
        survival = np.maximum((1 / h - exploitation) / (h - exploitation), 0.0)
        entering = self.recruits * np.cumprod(np.pad(survival, ((0, 0), (1, 0)), constant_values=1.0), axis=1)
        mean_numbers = -np.diff(entering, axis=1, append=0.0) / z
        catch = f * mean_numbers
        return Forecast(catch.sum(axis=1), catch @ self.weight, mean_numbers @ self.weight)

    def multiplier_at_maximum(self) -> float | None:
        """The multiplier of greatest yield, or None if yield is still rising at 20 times the present F."""
        return self._multiplier_where_slope_is(0.0)

    def multiplier_01(self) -> float | None:
        """The multiplier at which the yield curve's slope is a tenth of that at the origin."""
        return self._multiplier_where_slope_is(0.1)

    def _multiplier_where_slope_is(self, share: float) -> float | None:
        step = 1e-6

        def slope(at: Floats) -> Floats:
            return (self.forecast(at + step).yield_ - self.forecast(at).yield_) / step

        grid = np.linspace(0.0, _HIGHEST_MULTIPLIER, 401)
        slopes = slope(grid)
        target = share * slopes[0]
        past = np.flatnonzero(slopes < target)
        if not past.size:
            return None
        return float(brentq(lambda x: slope(np.array([x]))[0] - target, grid[past[0] - 1], grid[past[0]]))
