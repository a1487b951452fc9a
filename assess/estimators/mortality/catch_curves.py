"""Z from the falling limb of a length frequency."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.length_classes import LengthClasses
from assess.estimators.mortality.ages import length_at, relative_age
from assess.estimators.mortality.straight_part import straight_part
from assess.estimators.regression import Line, fit_line


@dataclass(frozen=True)
class CatchCurve:
    z: Value
    line: Line
    x: Floats
    y: Floats
    used: NDArray[np.bool_]


@dataclass(frozen=True)
class Ogive:
    l50: float
    l75: float
    l95: float
    selected: Floats
    """The share of each class that is caught, where the curve shows it."""


def _log_catch_rate(classes: LengthClasses, linf: float, k: float) -> Floats:
    years = relative_age(classes.upper, linf, k) - relative_age(classes.lower, linf, k)
    return np.asarray(np.log(np.where(classes.count > 0, classes.count, np.nan) / years))


def _falling(line: Line) -> Line:
    if line.slope.value >= 0:
        raise NotEstimable(
            "The chosen classes form a rising limb, which says nothing of Z. Choose longer ones with from_length.",
            "rising-limb",
        )
    return line


def length_catch_curve(
    classes: LengthClasses, linf: float, k: float, from_length: float | None = None, to_length: float | None = None
) -> CatchCurve:
    """Pauly: ln(C / dt) = a - Z t, with t the relative age at a class's midpoint and dt the time to grow through it."""
    x, y = relative_age(classes.mid, linf, k), _log_catch_rate(classes, linf, k)
    used = straight_part(classes, y, linf, from_length, to_length)
    line = _falling(fit_line(x[used], y[used]))
    return CatchCurve(line.slope.scaled(-1), line, x, y, used)


def cumulative_catch_curve(
    classes: LengthClasses, linf: float, k: float, from_length: float | None = None, to_length: float | None = None
) -> CatchCurve:
    """Jones and van Zalinge: ln(catch above L) = a + (Z/K) ln(Linf - L), with L a class's lower bound."""
    above = np.cumsum(classes.count[::-1])[::-1]
    x = np.log(np.where(classes.lower < linf, linf - classes.lower, np.nan))
    y = np.log(np.where(above > 0, above, np.nan))
    height = _log_catch_rate(classes, linf, k)
    used = straight_part(classes, height, linf, from_length, to_length)
    # A cumulative curve falls whatever the catches do, so a rising limb shows only in the plain one.
    _falling(fit_line(relative_age(classes.mid, linf, k)[used], height[used]))
    line = fit_line(x[used], y[used])
    return CatchCurve(line.slope.scaled(k), line, x, y, used)


def selection_ogive(curve: CatchCurve, linf: float, k: float) -> Ogive:
    """S is the catch over what the line predicts, left of the straight part. Then ln(1/S - 1) = T1 - T2 t."""
    left = np.arange(len(curve.x)) < np.argmax(curve.used)
    selected = np.where(left, np.exp(curve.y - curve.line.at(curve.x)), np.nan)
    partial = (selected > 0) & (selected < 1)
    if partial.sum() < 2:
        raise NotEstimable("Fewer than two classes are partly selected, so there is no selection ogive.", "no-ogive")
    line = fit_line(curve.x[partial], np.log(1 / selected[partial] - 1))
    t1, t2 = line.intercept.value, -line.slope.value
    if t2 <= 0 or t1 <= 0:
        raise NotEstimable("Selection does not rise through 50% with length, so there is no ogive.", "no-ogive")
    l50, l75, l95 = (length_at((t1 + math.log(odds)) / t2, linf, k) for odds in (1, 3, 19))
    return Ogive(l50, l75, l95, selected)
