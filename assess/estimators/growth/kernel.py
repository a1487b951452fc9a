"""ELEFAN's score and its search, compiled. They share a file because numba's cache watches one file a function."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar, cast

import numba
import numpy as np

from assess.estimators.core import Floats
from assess.estimators.growth.restructure import Restructured
from assess.estimators.growth.samples import LengthSamples

# The columns of an array of curves. K is searched on the log scale, where its ridge with Linf is nearly straight.
# LAG is the part of a year by which a second cohort follows the first, or 0 if there is none.
LINF, LOG_K, ANCHOR, AMPLITUDE, SUMMER, LAG = range(6)
_POINTS, _PEAK, _PEAK_TOP = range(3)
_PHASE, _SINE, _COSINE, _STILL_AVAILABLE = range(4)

_Function = TypeVar("_Function", bound=Callable[..., object])


def _compiled(function: _Function) -> _Function:
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def _inlined(function: _Function) -> _Function:
    return cast(_Function, numba.njit(forceinline=True, error_model="numpy")(function))


class Board(NamedTuple):
    """Restructured samples, laid out for scoring."""

    cells: Floats
    """By sample and class. A blank class at each end takes the lengths that miss the grid."""
    dates: Floats
    """A column a sample."""
    origin: float
    width: float


def lay_out(samples: LengthSamples, restructured: Restructured) -> Board:
    # The richest samples come first, so that a losing curve is found out early.
    order = np.argsort(-restructured.available, kind="stable")
    cells = np.zeros((len(order), len(samples.edges) + 1, 3))
    cells[:, 1:-1] = np.stack([restructured.points, restructured.peak, restructured.peak_top], axis=-1)[order]
    # NaN equals nothing, so two hits outside peaks never count as the same peak.
    cells[cells[..., _PEAK] == 0, _PEAK] = np.nan
    phase = samples.times[order] % 1
    still_available = restructured.asp - np.cumsum(restructured.available[order])
    dates = np.array([phase, np.sin(2 * np.pi * phase), np.cos(2 * np.pi * phase), still_available])
    return Board(cells, dates, float(samples.edges[0]) - samples.width, samples.width)


@_inlined
def _exp(x: float) -> float:
    """exp(x) as (exp(x / 256)) ** 256, good to 1e-12 for |x| < 12. Unlike the library's, it runs in vector units."""
    x /= 256
    power = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720 + x * (1 / 5040)))))))
    for _ in range(8):
        power *= power
    return power


@_inlined
def _youngest_gaps(board: Board, curve: Floats, k: float, gaps: Floats, cohort: int) -> None:
    """Fills a row of `gaps` with how far each sample's youngest animals of that cohort are from Linf, in classes."""
    dates, anchor = board.dates, curve[ANCHOR] + cohort * curve[LAG]
    anchor -= np.floor(anchor)
    by_sine = by_cosine = at_birth = 0.0
    if curve[AMPLITUDE] > 0:
        amplitude, summer = curve[AMPLITUDE] / (2 * math.pi), 2 * math.pi * curve[SUMMER]
        by_sine, by_cosine = amplitude * math.cos(summer), amplitude * math.sin(summer)
        at_birth = amplitude * math.sin(2 * math.pi * anchor - summer)
    linf_in_classes = curve[LINF] / board.width
    for sample in range(gaps.shape[1]):
        age = dates[_PHASE, sample] - anchor
        age += age <= 0
        season = by_sine * dates[_SINE, sample] - by_cosine * dates[_COSINE, sample] - at_birth
        gaps[cohort, sample] = linf_in_classes * _exp(-k * (age + season))


@_inlined
def _explained(board: Board, curve: Floats, to_beat: float, gaps: Floats) -> float:
    """The explained sum of peaks, or minus infinity as soon as it cannot reach `to_beat`. `gaps` is scratch space."""
    cells, dates, k = board.cells, board.dates, math.exp(curve[LOG_K])
    cohorts_a_year = 2 if curve[LAG] > 0 else 1
    for cohort in range(cohorts_a_year):
        _youngest_gaps(board, curve, k, gaps, cohort)

    # A year of age shrinks the gap by exp(-K), whatever the season. So each gap follows from the last but one.
    shrink, cohorts = math.exp(-k), cohorts_a_year * int(np.ceil(math.log(20) / k))
    two_cohorts_on = shrink if cohorts_a_year == 2 else shrink * shrink
    asymptote, beyond = (curve[LINF] - board.origin) / board.width, cells.shape[1] - 1.0
    total = 0.0
    for sample in range(len(cells)):
        one, other = gaps[0, sample], gaps[1, sample] if cohorts_a_year == 2 else gaps[0, sample] * shrink
        gap, next_gap = (one, other) if one > other else (other, one)
        last_peak, credited = -1.0, 0.0
        for _ in range(cohorts):
            position = asymptote - gap
            gap, next_gap = next_gap, gap * two_cohorts_on
            position = position if position > 0 else 0.0
            hit = np.uint64(np.int64(position if position < beyond else beyond))
            if cells[sample, hit, _PEAK] == last_peak:
                # A peak hit more than once pays its top, once. Lengths rise with age, so its hits are consecutive.
                total += cells[sample, hit, _PEAK_TOP] - credited
                credited = cells[sample, hit, _PEAK_TOP]
            else:
                credited = cells[sample, hit, _POINTS]
                total += credited
            last_peak = cells[sample, hit, _PEAK]
        if total + dates[_STILL_AVAILABLE, sample] < to_beat - 1e-9:
            return -math.inf
    return total


@_compiled
def explained_sums(board: Board, curves: Floats) -> Floats:
    scores, gaps = np.empty(len(curves)), np.empty((2, len(board.cells)))
    for row in range(len(curves)):
        scores[row] = _explained(board, curves[row], -math.inf, gaps)
    return scores


@_compiled
def evolve(
    board: Board, curves: Floats, scores: Floats, box: Floats, generations: int, rng: np.random.Generator
) -> None:
    """Improve `curves` and their `scores` in place by differential evolution (Storn and Price 1997, rand/1).

    There is no crossover: the parameters are so correlated that only a step in all of them follows the ridge.
    """
    size = len(curves)
    trial, gaps = np.empty(curves.shape[1]), np.empty((2, len(board.cells)))
    for _ in range(generations):
        for target in range(size):
            base, start = int(rng.random() * size), int(rng.random() * size)
            end = (start + 1 + int(rng.random() * (size - 1))) % size
            stride = 0.4 + 0.5 * rng.random()
            for column in range(len(trial)):
                here, step = curves[base, column], curves[end, column] - curves[start, column]
                if column == ANCHOR or column == SUMMER:  # noqa: SIM109 (a tuple test is slower when compiled)
                    there = here + stride * (step - np.rint(step))
                    there -= np.floor(there)
                else:
                    there = here + stride * step
                    if there < box[0, column]:
                        there = (here + box[0, column]) / 2
                    elif there > box[1, column]:
                        there = (here + box[1, column]) / 2
                trial[column] = there
            score = _explained(board, trial, scores[target], gaps)
            # Ties move too, since the score is a step function with wide flats.
            if score >= scores[target]:
                scores[target] = score
                for column in range(len(trial)):
                    curves[target, column] = trial[column]
