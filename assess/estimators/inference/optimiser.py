"""Bounded minimisation to a gradient near zero.

L-BFGS alone stops well short of the optimum on these likelihoods, so Newton steps finish what it begins.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize

from assess.estimators.core import Flags, Floats, NotEstimable
from assess.estimators.inference.problem import Problem

TARGET_GRADIENT = 1e-6
MOST_APPROACH_STEPS = 300
MOST_HESSIANS = 40
STEPS_PER_HESSIAN = 25
DAMPINGS = (0.0, *np.logspace(-6, 8, 15))
ROUNDING = 1e-13


@dataclass(frozen=True)
class Point:
    """A place in the search, on the working scale."""

    working: Floats
    objective: float
    gradient: Floats
    movable: Flags

    @property
    def largest_gradient(self) -> float:
        """The largest gradient among the parameters that are neither fixed nor pressing on a bound."""
        return float(np.abs(self.gradient[self.movable]).max(initial=0.0))


def point_at(problem: Problem, working: Floats, free: Flags) -> Point:
    layout = problem.layout
    objective, gradient = problem.objective(working)
    pressing = ((working <= layout.lower) & (gradient > 0)) | ((working >= layout.upper) & (gradient < 0))
    finite = np.isfinite(objective) and np.isfinite(gradient).all()
    return Point(working, objective if finite else np.inf, gradient, free & ~pressing)


def approach(problem: Problem, start: Floats, free: Flags) -> Floats:
    """Bounded L-BFGS from a distant start."""
    if point_at(problem, start, free).objective == np.inf:
        raise NotEstimable("The likelihood is not finite at the start. Check the starting and fixed values.")
    if not free.any():
        return start
    working = start.copy()

    def objective(values: Floats) -> tuple[float, Floats]:
        working[free] = values
        value, gradient = problem.objective(working)
        return value, gradient[free]

    bounds = optimize.Bounds(problem.layout.lower[free], problem.layout.upper[free])
    working[free] = optimize.minimize(
        objective,
        start[free],
        jac=True,
        method="L-BFGS-B",
        bounds=bounds,
        options={"maxcor": 30, "ftol": 1e-9, "maxiter": MOST_APPROACH_STEPS},
    ).x
    return working


def polish(problem: Problem, start: Floats, free: Flags, curvature: Floats | None = None) -> tuple[Point, Floats]:
    """Damped Newton steps from a near start. Returns the point and the last estimate of the Hessian.

    An exact Hessian costs as much as hundreds of gradients, so BFGS updates keep it current for several steps.
    `curvature` from a neighbouring fit often spares it altogether.
    """
    point = point_at(problem, start, free)
    exact = curvature is None
    curvature = problem.hessian(start) if curvature is None else curvature
    for _ in range(MOST_HESSIANS):
        for _ in range(STEPS_PER_HESSIAN):
            if point.largest_gradient < TARGET_GRADIENT:
                return point, curvature
            better = _damped_step(problem, point, free, curvature)
            if better is None:
                break
            curvature, point, exact = _bfgs_update(curvature, point, better), better, False
        if exact:
            break
        curvature, exact = problem.hessian(point.working), True
    return point, curvature


def _damped_step(problem: Problem, point: Point, free: Flags, curvature: Floats) -> Point | None:
    """The least damped Levenberg step that improves on `point`."""
    layout, movable = problem.layout, point.movable
    block = curvature[np.ix_(movable, movable)]
    if point.objective == np.inf or not np.isfinite(block).all():
        return None
    noise = ROUNDING * (1 + abs(point.objective))
    for damping in DAMPINGS:
        try:
            factor = linalg.cho_factor(block + damping * np.eye(len(block)))
        except linalg.LinAlgError:
            continue
        working = point.working.copy()
        working[movable] -= linalg.cho_solve(factor, point.gradient[movable])
        trial = point_at(problem, np.clip(working, layout.lower, layout.upper), free)
        fall = point.objective - trial.objective
        # The last steps change the objective by less than its rounding error, so there the gradient decides.
        if fall > noise or (fall > -noise and trial.largest_gradient < point.largest_gradient):
            return trial
    return None


def _bfgs_update(curvature: Floats, before: Point, after: Point) -> Floats:
    """Nocedal and Wright (2006), eq. 6.19; skipped where the step shows no upward curvature."""
    step, change = after.working - before.working, after.gradient - before.gradient
    expected = curvature @ step
    if step @ change <= 0 or step @ expected <= 0:
        return curvature
    updated: Floats = curvature + np.outer(change, change) / (step @ change)
    updated -= np.outer(expected, expected) / (step @ expected)
    return updated
