"""A biomass dynamic model fitted to an index with observation error (Polacheck, Hilborn and Punt 1993)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, least_squares

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import log_interval
from assess.estimators.inference.process_error import process_and_observation_errors

Model = Literal["schaefer", "fox"]
Numbers = NDArray[Any]
"""Real, or complex while a derivative is being taken."""

# Above r = 2 the yearly steps oscillate. Carrying capacity is in multiples of the largest catch.
_LIMITS = {"r": (0.005, 2.0), "the carrying capacity": (1.0, 1000.0), "the initial depletion": (0.02, 2.0)}
_POLISHED_STARTS = 6
_SPARE_OBSERVATIONS = 2


@dataclass(frozen=True)
class Production:
    r: Value
    capacity: Value
    initial_depletion: Value
    catchability: Value
    msy: Value
    b_msy: Value
    f_msy: Value
    biomass: tuple[Value, ...]
    """At the start of each year, and of the year after the last catch."""
    relative_biomass: tuple[Value, ...]
    relative_f: tuple[Value, ...]
    """F is the harvest rate: a year's catch over its starting biomass."""
    fitted_index: Floats
    residuals: Floats
    """ln(observed / fitted); NaN in a year with no index."""
    sigma: float
    process_sd: float
    negative_log_likelihood: float


def surplus(biomass: Numbers, r: Numbers | float, capacity: Numbers | float, model: Model) -> Numbers:
    """Schaefer: r B (1 - B/K). Fox: r B ln(K/B)."""
    room = np.log(capacity / biomass) if model == "fox" else 1 - biomass / capacity
    return np.asarray(r * biomass * room)


@dataclass(frozen=True)
class _Problem:
    """Its methods take rows of (ln r, ln K[, ln B1/K]) and answer for every row at once."""

    catch: Floats
    index: Floats
    model: Model
    initial_depletion: float | None
    weights: Floats
    """Of the years with an index. Their mean is 1."""

    def log_biomass(self, parameters: Numbers) -> Numbers:
        """B(t+1) = B(t) + surplus - C(t). NaN from the year in which the stock cannot supply the catch."""
        r, capacity, *fitted_depletion = np.exp(parameters.T)
        path = [capacity * (fitted_depletion[0] if fitted_depletion else self.initial_depletion)]
        with np.errstate(invalid="ignore"):
            for catch in self.catch:
                following = path[-1] + surplus(path[-1], r, capacity, self.model) - catch
                path.append(np.where(following.real > 0, following, np.nan))
            return np.asarray(np.log(np.stack(path, axis=1)))

    def log_ratios(self, parameters: Numbers) -> Numbers:
        """ln(index / biomass) in the years with an index."""
        seen = np.flatnonzero(~np.isnan(self.index))
        log_biomass = self.log_biomass(parameters)
        collapsed = np.isnan(log_biomass[:, -1:])
        return np.where(collapsed, np.nan, np.log(self.index[seen]) - log_biomass[:, seen])

    def residuals(self, parameters: Numbers) -> Numbers:
        """Weighted, so that the fit is by least squares."""
        return np.asarray((self.log_ratios(parameters) - self.log_q(parameters)) * np.sqrt(self.weights))

    def log_q(self, parameters: Numbers) -> Numbers:
        return np.asarray((self.log_ratios(parameters) * self.weights).mean(axis=1, keepdims=True))

    def limits(self) -> Floats:
        limits = np.log(list(_LIMITS.values())[: 3 if self.initial_depletion is None else 2])
        limits[1] += math.log(self.catch.max())
        return limits


def fit_production(
    catch: Floats,
    index: Floats,
    model: Model,
    initial_depletion: float | None = 1.0,
    *,
    cv: Floats | None = None,
    process_error: bool = False,
) -> Production:
    """Fit consecutive years of catch to an index (NaN where missing) of the biomass at the start of each year.

    `initial_depletion` is the first year's biomass over the carrying capacity; None estimates it. With the index's
    `cv`, each year is weighted by its own variance plus one that all share. `process_error` leaves the estimates as
    they are, and widens their intervals.
    """
    seen = ~np.isnan(index)
    stated = np.zeros(seen.sum()) if cv is None else np.log1p(cv[seen] ** 2)
    problem = _Problem(catch, index, model, initial_depletion, np.ones(seen.sum()))
    _check(problem)
    best = _search(problem)
    for _ in range(2 if np.ptp(stated) > 0 else 0):
        squares = problem.residuals(best[None])[0] ** 2 / problem.weights
        problem = replace(problem, weights=_weights(squares, stated))
        best = _search(problem)
    residuals = problem.residuals(best[None])[0]
    observations = len(residuals)
    degrees_of_freedom = observations - len(best) - 1
    variance = max(float(np.mean(residuals**2)), 1e-30)
    covariance = _inverse_hessian(problem, best) * float(residuals @ residuals) / degrees_of_freedom
    path = np.exp(problem.log_biomass(best[None])[0])
    shocks = _effect_of_shocks(path, math.exp(best[0]), math.exp(best[1]), model)
    design = np.column_stack([_jacobian(problem.log_biomass, best)[:-1][seen], np.ones(observations)])
    errors = (
        process_and_observation_errors(design, shocks[:-1][seen], residuals, problem.weights, stated)
        if process_error
        else None
    )

    def estimates(
        log_of: Callable[[Numbers], Numbers], true_shift: Floats | float = 0.0, of_q: bool = False
    ) -> tuple[Value, ...]:
        """`true_shift` is how the shocks move the true value. q has an error beyond that of the other parameters."""
        gradient = _jacobian(log_of, best)
        variances = (
            np.maximum(np.sum((gradient @ covariance) * gradient, axis=1), 0) + of_q * variance / degrees_of_freedom
        )
        if errors:
            by_parameter = np.eye(len(best) + 1)[-1:] if of_q else np.pad(gradient, ((0, 0), (0, 1)))
            variances = np.maximum(variances, errors.variances(by_parameter, true_shift))
        log_se = np.sqrt(variances)
        values = np.exp(log_of(best[None])[0])
        return tuple(
            log_interval(float(v), float(v * se), degrees_of_freedom) for v, se in zip(values, log_se, strict=True)
        )

    b_share, f_share = (1 / math.e, 1.0) if model == "fox" else (0.5, 0.5)
    r, capacity, *fitted_depletion = estimates(lambda p: p)
    (r_times_capacity,) = estimates(lambda p: p[:, :1] + p[:, 1:2])
    (q,) = estimates(problem.log_q, of_q=True)
    biomass = estimates(problem.log_biomass, shocks)
    depletion = estimates(lambda p: problem.log_biomass(p) - p[:, 1:2], shocks)
    relative_f_of_unit_catch = estimates(
        lambda p: -problem.log_biomass(p)[:, :-1] - p[:, :1] - math.log(f_share), -shocks[:-1]
    )
    fitted_index = q.value * np.array([b.value for b in biomass[:-1]])
    return Production(
        r=r,
        capacity=capacity,
        initial_depletion=fitted_depletion[0] if initial_depletion is None else Value(initial_depletion),
        catchability=q,
        msy=r_times_capacity.scaled(b_share * f_share),
        b_msy=capacity.scaled(b_share),
        f_msy=r.scaled(f_share),
        biomass=biomass,
        relative_biomass=tuple(share.scaled(1 / b_share) for share in depletion),
        relative_f=tuple(f.scaled(float(c)) for f, c in zip(relative_f_of_unit_catch, catch, strict=True)),
        fitted_index=fitted_index,
        residuals=np.log(index / fitted_index),
        sigma=math.sqrt(variance),
        process_sd=math.sqrt(errors.process_variance) if errors else 0.0,
        negative_log_likelihood=observations / 2 * (math.log(2 * math.pi * variance) + 1),
    )


def _weights(squares: Floats, stated: Floats) -> Floats:
    """The extra variance is that which leaves the squared residuals as large as expected."""
    most = float(squares.mean())

    def excess(extra: float) -> float:
        return float(np.mean(squares / (stated + extra))) - 1

    weights = 1 / (stated + (brentq(excess, 0, most) if excess(0) > 0 else 0))
    return np.asarray(weights / weights.mean())


def _effect_of_shocks(path: Floats, r: float, capacity: float, model: Model) -> Floats:
    """How ln B in each year (rows) moves with a shock to ln B at the end of each year (columns)."""
    slopes = 1 + surplus(path + 1e-30j, r, capacity, model).imag / 1e-30
    effects = np.zeros((len(path), len(path) - 1))
    for year in range(len(path) - 1):
        effects[year + 1] = effects[year] * slopes[year] * path[year] / path[year + 1]
        effects[year + 1, year] = 1
    return effects


def _check(problem: _Problem) -> None:
    seen = problem.index[~np.isnan(problem.index)]
    if not np.any(problem.catch > 0):
        raise NotEstimable("With no catch, nothing gives the biomass a scale.", "no-catch")
    fewest = len(problem.limits()) + 1 + _SPARE_OBSERVATIONS
    if len(seen) < fewest:
        raise NotEstimable(
            f"The model needs an index in at least {fewest} of the years with a catch; there are {len(seen)}.",
            "too-few-points",
        )
    if np.any(seen <= 0):
        raise NotEstimable("An index of zero has no logarithm. Leave that year's index out.", "zero-index")


def _search(problem: _Problem) -> Floats:
    """Score a grid over all plausible parameters, then polish the best points of several values of r."""
    limits = problem.limits()
    axes = [np.linspace(low, high, count + 2)[1:-1] for (low, high), count in zip(limits, (18, 150, 9), strict=False)]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(len(axes[0]), -1, len(axes))
    scores = np.array([np.nan_to_num(np.sum(problem.residuals(rows) ** 2, axis=1), nan=np.inf) for rows in grid])
    best_of_r = scores.min(axis=1)
    starts = [grid[i, scores[i].argmin()] for i in np.argsort(best_of_r)[:_POLISHED_STARTS] if best_of_r[i] < np.inf]
    if not starts:
        raise NotEstimable("No plausible stock could have supplied these catches. Check their units.", "on-bound")

    def residuals(parameters: Floats) -> Floats:
        return np.asarray(problem.residuals(parameters[None])[0])

    def jacobian(parameters: Floats) -> Floats:
        return _jacobian(problem.residuals, parameters)

    fits = [
        least_squares(
            residuals,
            start,
            jacobian,
            bounds=(limits[:, 0], limits[:, 1]),
            ftol=1e-13,
            xtol=1e-11,
            gtol=1e-12,
            max_nfev=200,
        )
        for start in starts
    ]
    best = min(fits, key=lambda fit: fit.cost)
    for name, value, (low, high) in zip(_LIMITS, best.x, limits, strict=False):
        if min(value - low, high - value) < 1e-3:
            side = "lower" if value - low < high - value else "upper"
            raise NotEstimable(
                f"The fit ran to the {side} bound of {name}, so the data do not determine it. The index must fall "
                "under high catches and recover under low ones. Give or estimate the initial depletion, if the stock "
                "was fished before the first year.",
                "on-bound",
            )
    if not best.success:
        raise NotEstimable("The fit did not converge: the index says too little about the stock.", "not-converged")
    return np.asarray(best.x)


def _jacobian(function: Callable[[Numbers], Numbers], at: Floats) -> Floats:
    """Derivatives exact to rounding, by the complex step (Squire and Trapp 1998)."""
    step = 1e-30
    return np.asarray(function(at + 1j * step * np.eye(len(at))).imag.T / step)


def _inverse_hessian(problem: _Problem, best: Floats) -> Floats:
    """Of half the sum of squares."""

    def gradient(at: Floats) -> Floats:
        return np.asarray(problem.residuals(at[None])[0] @ _jacobian(problem.residuals, at))

    step = 1e-7
    hessian = np.array([gradient(best + shift) - gradient(best - shift) for shift in step * np.eye(len(best))])
    hessian = (hessian + hessian.T) / (4 * step)
    if not np.all(np.isfinite(hessian)):
        raise NotEstimable("The best fit has the stock vanish in the last year. Check that year's catch.", "on-bound")
    if np.linalg.eigvalsh(hessian)[0] <= 1e-8:
        raise NotEstimable("Many values of r and carrying capacity fit the index equally well.", "no-contrast")
    return np.asarray(np.linalg.inv(hessian), dtype=np.float64)
