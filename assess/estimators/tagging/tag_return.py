"""The instantaneous-rates model of tag returns over several years (Hoenig, Barrowman, Hearn and Pollock 1998).

Row i of a matrix is the release at the start of year i, and column j the year of recovery.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, xlog1py, xlogy

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import log_interval, normal_interval
from assess.estimators.inference.likelihood import maximise

RATE_BOUNDS = (1e-8, 10.0)
SMALLEST_EXPECTED = 2.0


@dataclass(frozen=True)
class TagReturn:
    f: tuple[Value, ...]
    """By year of recovery, as is Z."""
    z: tuple[Value, ...]
    m: Value
    on_bound: bool
    log_likelihood: float
    """Without the multinomial constant."""
    aic: float
    chi_square: float
    degrees_of_freedom: int
    overdispersion: float | None
    expected: Floats
    residuals: Floats
    """Pearson's; zero where no return is possible."""


def return_chances(f: Floats, m: float, reporting: Floats) -> Floats:
    """The chance that a tag released in year i is returned in year j: it lives until j, is caught and is reported."""
    z = f + m
    before = np.cumsum(z) - z
    return np.triu(np.exp(np.minimum(before[:, None] - before, 0)) * reporting * f * exprel(-z))


def fit_tag_return(
    released: Floats,
    returns: Floats,
    reporting: Floats,
    *,
    constant_f: bool = False,
    m: float | None = None,
    widen: bool = False,
) -> TagReturn:
    """Fit F and, unless it is given, one M.

    A year without a release has a row of zeros. `reporting` is each year's reporting rate times the share that
    survives tagging. `widen` multiplies the variances by the overdispersion where that exceeds 1.
    """
    years = len(released)
    possible = np.triu(np.ones((years, years), dtype=bool)) & (released > 0)[:, None]
    f_count = 1 if constant_f else years
    parameter_count = f_count + (m is None)
    _check_returns(returns, int(possible.sum()), parameter_count)
    never_seen = released - returns.sum(axis=1)
    # Linear maps from the parameters to each year's F and to M.
    to_f = np.eye(parameter_count)[np.zeros(years, dtype=int) if constant_f else np.arange(years)]
    to_m = np.eye(parameter_count)[-1] * (m is None)

    def chances(parameters: Floats) -> Floats:
        return return_chances(to_f @ parameters, to_m @ parameters + (m or 0), reporting)

    def log_likelihood(parameters: Floats) -> float:
        chance = chances(parameters)
        seen = np.minimum(chance.sum(axis=1), 1 - 1e-15)
        return float(xlogy(returns, chance + 1e-300).sum() + xlog1py(never_seen, -seen).sum())

    fit = maximise(log_likelihood, [np.full(parameter_count, 0.2)], [RATE_BOUNDS] * parameter_count)
    if np.any(fit.parameters > 0.999 * RATE_BOUNDS[1]):
        raise NotEstimable(
            f"A rate ran to its limit of {RATE_BOUNDS[1]:g} a year. The reporting rate may be set too low.",
            "on-bound",
        )
    expected = released[:, None] * chances(fit.parameters)
    chi_square, cells = _pearson(released, returns, expected)
    freedom = cells - parameter_count
    overdispersion = chi_square / freedom if freedom > 0 else None
    covariance = fit.covariance * (max(overdispersion or 1, 1) if widen else 1)

    def rate(weights: Floats, known: float = 0) -> tuple[float, float]:
        return float(weights @ fit.parameters) + known, float(np.sqrt(weights @ covariance @ weights))

    return TagReturn(
        f=tuple(log_interval(*rate(year)) for year in to_f),
        z=tuple(normal_interval(*rate(year + to_m, m or 0), floor=0) for year in to_f),
        m=normal_interval(*rate(to_m, m or 0), floor=0),
        on_bound=bool(fit.on_bound.any()),
        log_likelihood=fit.log_likelihood,
        aic=2 * parameter_count - 2 * fit.log_likelihood,
        chi_square=chi_square,
        degrees_of_freedom=freedom,
        overdispersion=overdispersion,
        expected=expected,
        residuals=np.divide(returns - expected, np.sqrt(expected), out=np.zeros_like(expected), where=expected > 0),
    )


def _check_returns(returns: Floats, cells: int, parameter_count: int) -> None:
    if not returns.any():
        raise NotEstimable("No tag was returned in these years.", "no-recaptures")
    if cells < parameter_count:
        raise NotEstimable(
            f"The model has {parameter_count} rates but the recovery matrix only {cells} cells. "
            "Hold F constant, give M, or add releases from another year.",
            "not-identifiable",
        )


def _pearson(released: Floats, returns: Floats, expected: Floats) -> tuple[float, int]:
    """Chi-square and its free cells. A sparse cell joins the year before it; the tags never seen are a cell too."""
    chi_square, cells = 0.0, 0
    for year in np.flatnonzero(released):
        pooled: list[Floats] = []
        pending = np.zeros(2)
        for cell in np.column_stack([returns[year, year:], expected[year, year:]])[::-1]:
            pending = pending + cell
            if pending[1] >= SMALLEST_EXPECTED:
                pooled.append(pending)
                pending = np.zeros(2)
        if not pooled:
            continue
        pooled[-1] = pooled[-1] + pending
        cells += len(pooled)
        observed, fitted = np.array([*pooled, released[year] - np.sum(pooled, axis=0)]).T
        chi_square += float(np.sum((observed - fitted) ** 2 / fitted))
    return chi_square, cells
