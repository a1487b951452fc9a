"""Maximum-likelihood fits, their standard errors, and the evidence that they converged."""

from collections.abc import Mapping
from dataclasses import dataclass

import casadi as ca
import numpy as np

from assess.estimators.core import NORMAL_QUANTILE, Flags, Floats, Value
from assess.estimators.inference.optimiser import Point, approach, polish
from assess.estimators.inference.problem import Problem

CONVERGED_GRADIENT = 1e-4
NEAR_BOUND = 1e-6
# On a ridge the smallest eigenvalue is zero only up to rounding, and may come out just positive.
SMALLEST_EIGENVALUE = 1e-8


@dataclass(frozen=True)
class Convergence:
    """What a fit must show before it is trusted. The gradient is on the working scale."""

    objective: float
    components: dict[str, float]
    parameter_count: int
    largest_gradient: float
    on_bounds: tuple[str, ...]
    positive_definite: bool

    @property
    def converged(self) -> bool:
        return self.largest_gradient < CONVERGED_GRADIENT and self.positive_definite


@dataclass(frozen=True)
class Fit:
    """An optimum. Parameters that are fixed or on a bound count as known, and have no standard error."""

    problem: Problem
    point: Point
    free: Flags
    hessian: Floats
    covariance: Floats | None
    convergence: Convergence

    @property
    def values(self) -> dict[str, float]:
        layout = self.problem.layout
        return dict(zip(layout.keys, layout.to_natural(self.point.working).tolist(), strict=True))

    @property
    def parameters(self) -> dict[str, Value]:
        layout = self.problem.layout
        variances = np.zeros(len(layout.keys)) if self.covariance is None else np.diag(self.covariance)
        errors = np.sqrt(variances) * layout.slopes(self.point.working)
        return {
            key: _wald(value, float(error), bool(logged))
            for (key, value), error, logged in zip(self.values.items(), errors, layout.logged, strict=True)
        }

    def evaluate(self, expression: ca.MX) -> Floats:
        return self.problem.evaluate(expression, self.point.working)

    def estimate(self, columns: Mapping[str, ca.MX], positive: bool = True) -> dict[str, tuple[Value, ...]]:
        """Derived quantities with delta-method errors. Intervals of positive ones are symmetric in the logarithm."""
        stacked = ca.vertcat(*columns.values())
        values = self.evaluate(stacked).ravel()
        errors = np.zeros(len(values))
        if self.covariance is not None:
            jacobian = self.problem.jacobian(stacked, self.point.working)
            errors = np.sqrt(np.maximum(((jacobian @ self.covariance) * jacobian).sum(axis=1), 0))
        found = (_wald(value, error, positive) for value, error in zip(values.tolist(), errors.tolist(), strict=True))
        return {name: tuple(next(found) for _ in range(column.numel())) for name, column in columns.items()}


def fit(problem: Problem, start: Floats | None = None, free: Flags | None = None) -> Fit:
    """Minimise from the layout's starts, or from `start` on the working scale."""
    layout = problem.layout
    free = layout.free if free is None else free
    point, _ = polish(problem, approach(problem, layout.start if start is None else start, free), free)
    on_bound = free & (np.minimum(point.working - layout.lower, layout.upper - point.working) < NEAR_BOUND)
    hessian = problem.hessian(point.working)
    covariance = _covariance(hessian, free & ~on_bound)
    convergence = Convergence(
        objective=point.objective,
        components=problem.components(point.working),
        parameter_count=int(free.sum()),
        largest_gradient=point.largest_gradient,
        on_bounds=tuple(layout.keys[place] for place in np.flatnonzero(on_bound)),
        positive_definite=covariance is not None,
    )
    return Fit(problem, point, free, hessian, covariance, convergence)


def _covariance(hessian: Floats, estimated: Flags) -> Floats | None:
    block = hessian[np.ix_(estimated, estimated)]
    if not (np.isfinite(block).all() and np.all(np.diag(block) > 0)):
        return None
    scales = np.outer(np.sqrt(np.diag(block)), np.sqrt(np.diag(block)))
    if np.linalg.eigvalsh(block / scales).min(initial=1.0) < SMALLEST_EIGENVALUE:
        return None
    covariance = np.zeros_like(hessian)
    covariance[np.ix_(estimated, estimated)] = np.linalg.inv(block / scales) / scales
    return covariance


def _wald(value: float, error: float, logged: bool) -> Value:
    if error == 0:
        return Value(value)
    margin = NORMAL_QUANTILE * error
    if not logged:
        return Value(value, error, value - margin, value + margin)
    if margin > value * np.log(1e12):
        return Value(value, error)
    factor = float(np.exp(margin / value))
    return Value(value, error, value / factor, value * factor)
