"""Likelihood profiles: hold one parameter, refit all the others, and see how far each component rises."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from assess.estimators.core import Flags, Floats, NotEstimable
from assess.estimators.inference.optimiser import Point, polish
from assess.estimators.length_structured.data import CRITICAL_RISE, Caution
from assess.estimators.length_structured.fitting import CONVERGED_GRADIENT, Fit, fit

GRID_POINTS = 15
GRID_STANDARD_ERRORS = 3.5
LOCAL_OPTIMUM_FALL = 1e-3


@dataclass(frozen=True)
class Profile:
    """The rise above the best fit at each value. An end of the 95% interval is None if a bound comes first."""

    best: float
    values: Floats
    rise: Floats
    components: dict[str, Floats]
    converged: Flags
    lower: float | None
    upper: float | None
    cautions: tuple[Caution, ...]


class Profiler:
    """Refits with one parameter held, each starting from the nearest solution so far."""

    def __init__(self, best: Fit, key: str) -> None:
        self._layout, self._key = best.problem.layout, key
        self._place = self._layout.keys.index(key)
        self._others = best.free.copy()
        self._others[self._place] = False
        if not best.free[self._place]:
            released = self._others.copy()
            released[self._place] = True
            best = fit(best.problem, best.point.working, released)
        self.best = best
        self._centre = float(best.point.working[self._place])
        self._limits = float(self._layout.lower[self._place]), float(self._layout.upper[self._place])
        self._solved = {self._centre: (best.point, best.hessian)}

    def rise_at(self, value: float) -> float:
        return self._rise(self._layout.to_working(self._place, value))

    def interval(self) -> tuple[float | None, float | None]:
        return self._interval_end(self._limits[0]), self._interval_end(self._limits[1])

    def profile(self, values: Sequence[float] | None = None) -> Profile:
        """The profile at `values`, or on a grid that spans the interval."""
        grid = self._default_grid() if values is None else self._checked_grid(values)
        for working in sorted(grid, key=lambda working: abs(working - self._centre)):
            self._refit(working)
        points = [self._refit(working) for working in grid]
        parts = [self.best.problem.components(point.working) for point in points]
        lower, upper = self.interval()
        return Profile(
            best=self._natural(self._centre),
            values=np.array([self._natural(working) for working in grid] if values is None else sorted(set(values))),
            rise=np.array([self._rise(working) for working in grid]),
            components={
                name: np.array([part[name] for part in parts]) - least
                for name, least in self.best.convergence.components.items()
            },
            converged=np.array([point.largest_gradient < CONVERGED_GRADIENT for point in points]),
            lower=lower,
            upper=upper,
            cautions=self._cautions(lower is None or upper is None),
        )

    def _natural(self, working: float) -> float:
        vector = self.best.point.working.copy()
        vector[self._place] = working
        return float(self._layout.to_natural(vector)[self._place])

    def _step(self) -> float:
        """One standard error on the working scale, or a tenth of the range where there is none to be had."""
        covariance, tenth = self.best.covariance, (self._limits[1] - self._limits[0]) / 10
        variance = 0.0 if covariance is None else float(covariance[self._place, self._place])
        return min(variance**0.5, tenth) or tenth

    def _default_grid(self) -> list[float]:
        grid = self._centre + self._step() * GRID_STANDARD_ERRORS * np.linspace(-1, 1, GRID_POINTS)
        return sorted(set(np.clip(grid, *self._limits).tolist()))

    def _checked_grid(self, values: Sequence[float]) -> list[float]:
        grid = [self._layout.to_working(self._place, value) for value in sorted(set(values))]
        if not grid or grid[0] < self._limits[0] or grid[-1] > self._limits[1]:
            lower, upper = map(self._natural, self._limits)
            raise NotEstimable(f"Profile {self._key} within its bounds, {lower:g} to {upper:g}, or widen them.")
        return grid

    def _refit(self, working: float) -> Point:
        if working not in self._solved:
            near, curvature = self._solved[min(self._solved, key=lambda solved: abs(solved - working))]
            start = near.working.copy()
            start[self._place] = working
            self._solved[working] = polish(self.best.problem, start, self._others, curvature)
        return self._solved[working][0]

    def _rise(self, working: float) -> float:
        return self._refit(working).objective - self.best.point.objective

    def _interval_end(self, limit: float) -> float | None:
        def excess(working: float) -> float:
            # The square root of the rise is nearly straight, so few refits find the crossing.
            return float(np.sqrt(max(self._rise(working), 0.0)) - np.sqrt(CRITICAL_RISE))

        inside, step = self._centre, float(np.copysign(self._step(), limit - self._centre))
        while inside != limit:
            outside = float(np.clip(inside + step, *self._limits))
            if excess(outside) > 0:
                return self._natural(float(optimize.brentq(excess, inside, outside, xtol=1e-4 * abs(step))))
            inside, step = outside, step * 1.5
        return None

    def _cautions(self, open_ended: bool) -> tuple[Caution, ...]:
        cautions = []
        lowest = min(self._solved, key=self._rise)
        if self._rise(lowest) < -LOCAL_OPTIMUM_FALL:
            message = f"The profile found a better fit at {self._key} = {self._natural(lowest):.4g}. Start from there."
            cautions.append(Caution("local-optimum", message))
        if any(point.largest_gradient >= CONVERGED_GRADIENT for point, _ in self._solved.values()):
            message = "Some refits of the profile did not converge, so its interval may be too narrow."
            cautions.append(Caution("profile-not-converged", message))
        if open_ended:
            message = f"The 95% interval of {self._key} reaches a bound: the data set no limit on that side."
            cautions.append(Caution("open-interval", message))
        return tuple(cautions)
