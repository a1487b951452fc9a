"""Maximum likelihood within bounds, and the errors of what is derived from a fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from assess.estimators.core import Floats, NotEstimable

Scalar = Callable[[Floats], float]


@dataclass(frozen=True)
class Maximum:
    parameters: Floats
    covariance: Floats
    """A parameter on a bound is held there: its row and column are zero."""
    log_likelihood: float
    on_bound: NDArray[np.bool_]


def delta_method(function: Scalar, at: Floats, covariance: Floats) -> tuple[float, float]:
    """The function's value and its standard error to first order."""
    steps = 1e-5 * np.sqrt(np.diag(covariance))
    gradient = np.array(
        [
            (function(at + shift) - function(at - shift)) / (2 * step) if step > 0 else 0.0
            for step, shift in zip(steps, np.diag(steps), strict=True)
        ]
    )
    return float(function(at)), float(np.sqrt(max(gradient @ covariance @ gradient, 0)))


def jacobian(function: Callable[[Floats], Floats], at: Floats, step: float = 1e-5) -> Floats:
    """By central differences, with a column for each parameter."""
    shifts = step * np.eye(len(at))
    return np.array([function(at + shift) - function(at - shift) for shift in shifts]).T / (2 * step)


def maximise(log_likelihood: Scalar, starts: Sequence[Floats], bounds: Sequence[tuple[float, float]]) -> Maximum:
    """The best of the fits from each start. Parameters should be scaled to be of order one."""
    lower, upper = np.array(bounds).T

    def cost(parameters: Floats) -> float:
        return -log_likelihood(parameters)

    fits = [
        minimize(cost, start, method="L-BFGS-B", jac="3-point", bounds=bounds, options={"ftol": 1e-14, "gtol": 1e-7})
        for start in starts
    ]
    best = min(fits, key=lambda fit: float(fit.fun))
    room = np.minimum(best.x - lower, upper - best.x)
    free = room > 1e-6
    covariance = np.zeros((len(free), len(free)))
    covariance[np.ix_(free, free)] = _invert(hessian(cost, best.x, np.diag(np.minimum(1e-4, room / 2))[free]))
    # The optimiser often reports a failed line search at the optimum; the gain left to a Newton step is a surer test.
    if best.jac @ covariance @ best.jac > 1e-3:
        raise NotEstimable("The fit did not converge. Try a model with fewer parameters.", "not-converged")
    return Maximum(best.x, covariance, -float(best.fun), ~free)


def hessian(cost: Scalar, at: Floats, shifts: Floats) -> Floats:
    """By central differences. Each row of `shifts` is one parameter's step."""
    matrix = np.empty((len(shifts), len(shifts)))
    for (i, a), (j, b) in combinations_with_replacement(enumerate(shifts), 2):
        difference = cost(at + a + b) - cost(at + a - b) - cost(at - a + b) + cost(at - a - b)
        matrix[i, j] = matrix[j, i] = difference / (4 * a.sum() * b.sum())
    return matrix


def _invert(information: Floats) -> Floats:
    curvature = np.diag(information)
    if np.all(np.isfinite(information)) and np.all(curvature > 0):
        correlation = information / np.sqrt(np.outer(curvature, curvature))
        if np.all(np.linalg.eigvalsh(correlation) > 1e-6):
            return np.linalg.inv(information).astype(np.float64)
    raise NotEstimable(
        "The data cannot tell the model's parameters apart. Use a model with fewer parameters, or more recaptures.",
        "not-identifiable",
    )
