"""Initial abundance and catchability of a closed population from the fall in its catch rate."""

import math
from dataclasses import dataclass

import numpy as np

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import t_interval
from assess.estimators.regression import Line, fit_line

FEWEST_PERIODS = 3


@dataclass(frozen=True)
class Depletion:
    abundance: Value
    """At the start of the first period, in the unit of the catch."""
    catchability: Value
    line: Line
    accumulated: Floats
    """Catch (Leslie) or effort (DeLury) at each period."""
    cpue: Floats
    """NaN for a period that is not in the regression."""
    fitted_cpue: Floats


def leslie(catch: Floats, effort: Floats, *, ricker: bool = False) -> Depletion:
    """Leslie and Davis (1939): C/f = q N - q K, where K is the catch already taken."""
    taken = _accumulate(catch, ricker)
    used = effort > 0
    cpue = np.divide(catch, effort, out=np.full(len(catch), np.nan), where=used)
    line = _falling_line(taken[used], cpue[used])
    q = -line.slope.value
    abundance = line.intercept.value / q
    se = line.error_of(1 / q, abundance / q)
    return Depletion(_with_error(abundance, se, line), line.slope.scaled(-1), line, taken, cpue, line.at(taken))


def delury(catch: Floats, effort: Floats, *, ricker: bool = False) -> Depletion:
    """DeLury (1947): ln(C/f) = ln(q N) - q E, where E is the effort already spent."""
    spent = _accumulate(effort, ricker)
    used = (effort > 0) & (catch > 0)
    cpue = np.divide(catch, effort, out=np.full(len(catch), np.nan), where=used)
    line = _falling_line(spent[used], np.log(cpue[used]))
    q = -line.slope.value
    abundance = math.exp(line.intercept.value) / q
    se = line.error_of(abundance, abundance / q)
    fitted = np.exp(line.at(spent))
    return Depletion(_with_error(abundance, se, line), line.slope.scaled(-1), line, spent, cpue, fitted)


def _accumulate(amounts: Floats, to_middle: bool) -> Floats:
    """The total before each period, or up to its middle as in Ricker (1975)."""
    return np.cumsum(amounts) - amounts * (0.5 if to_middle else 1.0)


def _falling_line(x: Floats, y: Floats) -> Line:
    if len(x) < FEWEST_PERIODS:
        raise NotEstimable(
            f"A depletion estimate needs at least {FEWEST_PERIODS} periods with a catch rate; there are {len(x)}.",
            "too-few-points",
        )
    if np.ptp(x) == 0:
        raise NotEstimable("Nothing was caught before the last period, so nothing was depleted.", "no-catch")
    line = fit_line(x, y)
    # A constant catch rate leaves a slope of rounding error, of either sign.
    if -line.slope.value * np.ptp(x) <= 1e-9 * np.abs(y).max():
        raise NotEstimable(
            "CPUE does not fall as the catch accumulates, so the data show no depletion. "
            "Keep to the periods after recruitment has ended.",
            "rising-cpue",
        )
    return line


def _with_error(abundance: float, se: float | None, line: Line) -> Value:
    return Value(abundance) if se is None else t_interval(abundance, se, line.points - 2)
