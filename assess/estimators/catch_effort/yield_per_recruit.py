"""Beverton and Holt's (1957) yield per recruit: knife-edge selection and weight as the cube of length."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from assess.estimators.core import Floats, NotEstimable

_POWERS = np.arange(4.0)
_CUBE_TERMS = np.array([1.0, -3.0, 3.0, -1.0])
_HIGHEST_E = 0.999


@dataclass(frozen=True)
class PerRecruit:
    """A stock's life history. Ages enter only as differences, so t0 cancels."""

    linf: float
    k: float
    winf: float
    m: float
    recruit_length: float

    def __post_init__(self) -> None:
        self._check_length(self.recruit_length)

    def biomass(self, f: Floats | float, lc: Floats | float) -> Floats:
        """B/R = exp(-M (tc - tr)) Winf sum(U_n S^n / (Z + n K)), with S = 1 - Lc/Linf."""
        return self._sum_terms(f, lc, 1)

    def yield_(self, f: Floats | float, lc: Floats | float) -> Floats:
        return f * self.biomass(f, lc)

    def f_at(self, exploitation: Floats | float) -> Floats:
        return np.asarray(self.m * exploitation / (1 - exploitation))

    def f_max(self, lc: float) -> float | None:
        """The F of greatest yield, or None if yield rises with F for ever."""
        return self._f_where_slope_is(0.0, lc)

    def f_01(self, lc: float) -> float:
        """The F at which the slope of yield against F (not against E) is a tenth of that at the origin."""
        f = self._f_where_slope_is(0.1, lc)
        if f is None:
            raise NotEstimable("The yield curve does not flatten at any F. Check M, K and Lc.", "no-maximum")
        return f

    def best_lc(self, f: float) -> float:
        """The length at first capture that gives the greatest yield at this F."""
        best = minimize_scalar(
            lambda lc: -float(self.biomass(f, lc)),
            bounds=(0.0, self.linf * (1 - 1e-9)),
            method="bounded",
            options={"xatol": self.linf * 1e-9},
        )
        return float(best.x)

    def _f_where_slope_is(self, share: float, lc: float) -> float | None:
        self._check_length(lc)
        at_origin = float(self.biomass(0.0, lc))

        def excess(f: float) -> float:
            return float(self.biomass(f, lc) - f * self._sum_terms(f, lc, 2)) / at_origin - share

        highest = float(self.f_at(_HIGHEST_E))
        return None if excess(highest) >= 0 else float(brentq(excess, 0.0, highest))

    def _sum_terms(self, f: Floats | float, lc: Floats | float, power: int) -> Floats:
        growth_left = 1 - np.asarray(lc) / self.linf
        survival = (growth_left / (1 - self.recruit_length / self.linf)) ** (self.m / self.k)
        rates = np.asarray(f)[..., None] + self.m + _POWERS * self.k
        terms = _CUBE_TERMS * growth_left[..., None] ** _POWERS / rates**power
        return np.asarray(self.winf * survival * terms.sum(axis=-1))

    def _check_length(self, length: float) -> None:
        if length >= self.linf:
            raise NotEstimable(
                f"No animal reaches a length of {length:g}, since Linf is {self.linf:g}. Check their units.",
                "lengths-above-linf",
            )
