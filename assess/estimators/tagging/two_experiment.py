"""Natural mortality from two tagging experiments that share M and SB but differ in Z (Siddeek).

SB is the share that survives tagging times the reporting rate. Rates are per period.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from assess.estimators.core import CONFIDENCE, Floats, NotEstimable, Value
from assess.estimators.regression import Line, fit_line

# Siddeek's stand-in for the 2 of Pope's cohort formula, closer to the exact catch equation at these rates.
POPE_DIVISOR = 2.1
GRID_POINTS = 200
FEWEST_RESAMPLES = 20


@dataclass(frozen=True)
class Experiment:
    released: float
    recaptures: Floats
    """In consecutive, equal periods at large, from the first."""


@dataclass(frozen=True)
class Decline:
    z: Value
    line: Line
    empty_periods: tuple[int, ...]
    """Periods left out of the regression because zero has no logarithm."""


@dataclass(frozen=True)
class Root:
    m: float
    sb: float


@dataclass(frozen=True)
class Bootstrap:
    m: Value
    sb: Value
    resamples: int
    without_root: int


def fit_decline(recaptures: Floats, first_period: int) -> Decline:
    """Equation 2: Z is minus the slope of ln(recaptures) on period."""
    periods = np.arange(1.0, len(recaptures) + 1)
    wanted = periods >= first_period
    used = wanted & (recaptures > 0)
    if used.sum() < 3:
        raise NotEstimable(
            f"Z needs recaptures in three periods from period {first_period} on, and {used.sum()} have any. "
            "Use more periods or an earlier first period.",
            "too-few-points",
        )
    line = fit_line(periods[used], np.log(recaptures[used]))
    if line.slope.value >= 0:
        raise NotEstimable("Recaptures do not decline with time at large, so Z is not positive.", "no-decline")
    return Decline(line.slope.scaled(-1), line, tuple(int(period) for period in periods[wanted & ~used]))


def survival_times_reporting(experiment: Experiment, z: float, m: Floats) -> Floats:
    """Equation 1: SB at each trial M, the last period's F being Z - M."""
    ages = np.arange(len(experiment.recaptures)) + 1 / POPE_DIVISOR
    raised = experiment.recaptures * np.exp(np.outer(m, ages))
    total: Floats = raised[:, :-1].sum(axis=1) + raised[:, -1] / -np.expm1(m - z)
    return total / experiment.released


def find_roots(first: Experiment, second: Experiment, z_first: float, z_second: float) -> tuple[Root, ...]:
    """Every M between 0 and the lower Z at which both experiments give the same SB of at most 1, lowest first."""

    def gaps(m: Floats) -> Floats:
        return np.log(survival_times_reporting(first, z_first, m) / survival_times_reporting(second, z_second, m))

    def gap(m: float, sign: float = 1) -> float:
        return sign * float(gaps(np.array([m]))[0])

    grid = np.linspace(0, min(z_first, z_second) * (1 - 1e-9), GRID_POINTS)
    on_grid = gaps(grid)
    if np.all(np.abs(on_grid) < 1e-12):
        return ()
    # Two roots can hide between grid points, but only around a turning point, so the turning points join the grid.
    rises = np.sign(np.diff(on_grid))
    turns = [
        minimize_scalar(gap, bounds=(grid[i], grid[i + 2]), args=(-rises[i],), options={"xatol": 1e-10}).x
        for i in np.flatnonzero(rises[:-1] * rises[1:] < 0)
    ]
    grid = np.union1d(grid, turns)
    crossings = np.flatnonzero(np.diff(gaps(grid) > 0))
    m = np.array([brentq(gap, grid[i], grid[i + 1]) for i in crossings])
    sb = survival_times_reporting(first, z_first, m)
    return tuple(Root(float(rate), float(share)) for rate, share in zip(m, sb, strict=True) if rate > 0 and share <= 1)


def solve(first: Experiment, second: Experiment, first_period: int, z_factor: float = 1) -> tuple[Root, ...]:
    """The roots at the regressions' Z, both multiplied by `z_factor` to show the sensitivity."""
    z_first, z_second = (z_factor * fit_decline(each.recaptures, first_period).z.value for each in (first, second))
    return find_roots(first, second, z_first, z_second)


def bootstrap(
    first: Experiment, second: Experiment, first_period: int, root: Root, resamples: int, rng: np.random.Generator
) -> Bootstrap:
    """Percentile intervals of the lowest root, among the resamples that have one. Every tag's fate is redrawn."""
    found: list[Root] = []
    for _ in range(resamples):
        try:
            found += solve(_redraw(first, rng), _redraw(second, rng), first_period)[:1]
        except NotEstimable:
            continue
    return Bootstrap(
        _percentiles(root.m, [each.m for each in found]),
        _percentiles(root.sb, [each.sb for each in found]),
        resamples,
        resamples - len(found),
    )


def _redraw(experiment: Experiment, rng: np.random.Generator) -> Experiment:
    shares = experiment.recaptures / experiment.released
    fates = rng.multinomial(round(experiment.released), [*shares, max(1 - shares.sum(), 0)])
    return Experiment(experiment.released, fates[:-1].astype(np.float64))


def _percentiles(estimate: float, draws: list[float]) -> Value:
    if len(draws) < FEWEST_RESAMPLES:
        return Value(estimate)
    lower, upper = np.quantile(draws, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return Value(estimate, float(np.std(draws, ddof=1)), float(lower), float(upper))
