"""Cohort analysis of a year's catch at length, for a stock in a steady state."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from assess.estimators.core import Floats, NotEstimable
from assess.estimators.length_classes import LengthClasses
from assess.estimators.mortality.ages import relative_age


@dataclass(frozen=True)
class Cohort:
    classes: LengthClasses
    """The last is the plus group."""
    survivors: Floats
    """Animals that reach each class in a year."""
    f: Floats
    mean_numbers: Floats

    @property
    def mean_f(self) -> float:
        """Without the plus group, whose F is assumed."""
        return float(self.f[:-1].mean())

    def f_from(self, length: float) -> float:
        """The catch over the mean number in the sea, in the classes that start at a length or above it."""
        chosen = self.classes.lower[:-1] >= length
        if not chosen.any():
            raise NotEstimable(f"Only the plus group is as long as {length:g}. Lower from_length.", "too-few-classes")
        return float(self.classes.count[:-1][chosen].sum() / self.mean_numbers[:-1][chosen].sum())

    def e_from(self, length: float) -> float:
        """F/Z from a length up: the share of the animals that reach it which are caught in the end."""
        chosen = self.classes.lower >= length
        if not chosen.any():
            raise NotEstimable(f"No class is as long as {length:g}. Lower e_from.", "too-few-classes")
        return float(self.classes.count[chosen].sum() / self.survivors[chosen][0])

    def first_selected(self, length: float) -> float:
        """The start of the first class, from a length up, whose F is half of the median from there on, or more."""
        chosen = self.classes.lower[:-1] >= length
        lower, f = self.classes.lower[:-1][chosen], self.f[:-1][chosen]
        return float(next(lower[place] for place in range(len(f)) if f[place] >= np.median(f[place:]) / 2))


def with_plus_group(classes: LengthClasses, linf: float) -> LengthClasses:
    """The last class is the plus group. It takes in any class that reaches Linf, which no animal grows through."""
    classes = classes.trimmed()
    closed = min(int(np.sum(classes.upper < linf)), len(classes.count) - 1)
    if closed < 2:
        raise NotEstimable(f"Under three length classes lie below linf ({linf:g}). Check the units.", "too-few-classes")
    count = np.append(classes.count[:closed], classes.count[closed:].sum())
    return LengthClasses(classes.lower[: closed + 1], np.append(classes.upper[:closed], np.inf), count)


def _exact_entrants(leaving: float, catch: float, m: float, years: float) -> float:
    """Solves Baranov's C / N_next = (F/Z) (exp(Z dt) - 1) for F."""

    def excess(f: float) -> float:
        return f / (f + m) * math.expm1((f + m) * years) - catch / leaving

    # At this F the catch is too large even with no natural deaths.
    most = math.log1p(catch / leaving) / years
    f = float(brentq(excess, 0, 2 * most, xtol=1e-14)) if catch > 0 else 0.0
    return leaving * math.exp((f + m) * years)


def length_cohort(
    classes: LengthClasses, linf: float, k: float, m: float, terminal_e: float, *, exact: bool = False
) -> Cohort:
    """Jones: N = (N_next H + C) H, with H = exp(M dt / 2). The plus group has N = C / terminal_e."""
    classes = with_plus_group(classes, linf)
    catch = classes.count
    years = np.diff(relative_age(classes.lower, linf, k))
    if m * years.sum() > 200:
        raise NotEstimable("With this m and k almost nothing would survive to be caught. Check both.", "m-too-high")
    backwards = [float(catch[-1]) / terminal_e]
    for caught, span in zip(catch[-2::-1].tolist(), years[::-1].tolist(), strict=True):
        half, leaving = math.exp(m * span / 2), backwards[-1]
        backwards.append(_exact_entrants(leaving, caught, m, span) if exact else (leaving * half + caught) * half)
    survivors = np.array(backwards[::-1])
    deaths = survivors - np.append(survivors[1:], 0)
    mean_numbers = (deaths - catch) / m
    return Cohort(classes, survivors, catch / mean_numbers, mean_numbers)


def class_weights(classes: LengthClasses, linf: float, a: float, b: float) -> Floats:
    """a L^b at the midpoints. A plus group's is half way to Linf."""
    return np.asarray(a * np.where(np.isinf(classes.upper), (classes.lower + linf) / 2, classes.mid) ** b)
