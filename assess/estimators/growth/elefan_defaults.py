"""ELEFAN's settings, chosen from the samples."""

import numpy as np

from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.samples import LengthSamples
from assess.estimators.growth.search import Scorer

_MOST_CLASSES = 45
_K_RANGE = (0.05, 5.0)
_HIGHEST_LOWER_K = 1.0


def default_grouping(samples: LengthSamples) -> int:
    """How many classes to join. In narrow classes, sampling noise makes more peaks than the cohorts do."""
    occupied = np.flatnonzero(samples.counts.any(axis=0))
    span = (_quantile(samples, 0.99) - samples.edges[occupied[0]]) / samples.width
    return max(1, int(np.ceil(span / _MOST_CLASSES - 1e-9)))


def default_window(samples: LengthSamples) -> int:
    """About the width of a young cohort: an eighth of the classes that hold animals, and at least five."""
    return max(5, int(samples.counts.any(axis=0).sum()) // 16 * 2 + 1)


def default_linf(samples: LengthSamples) -> tuple[float, float]:
    """Around the largest animals. The score barely resists a higher Linf, so a wider range biases it upwards."""
    return round(0.7 * _quantile(samples, 0.99), 6), round(1.25 * _quantile(samples, 0.999), 6)


def default_k(scorer: Scorer, linf: tuple[float, float], two_cohorts: bool = False) -> tuple[float, float]:
    """From two thirds of the K at which a curve's timing matters most to its score.

    A slow enough curve has a cohort in every class. It collects every peak whenever it starts, and so can outscore
    the true curve without following anything.
    """
    k = np.geomspace(*_K_RANGE, 50)
    explained = scorer.explained_shares(
        np.linspace(*linf, 20), k, GrowthCurve(1, 1, second_anchor=0.5 if two_cohorts else None), anchors=16
    )
    timing = (explained.max(axis=2) - np.maximum(explained.mean(axis=2), 0)).max(axis=1)
    return round(float(np.clip(k[timing.argmax()] * 2 / 3, _K_RANGE[0], _HIGHEST_LOWER_K)), 2), _K_RANGE[1]


def _quantile(samples: LengthSamples, share: float) -> float:
    """Unlike the largest length, it is not moved by one mistyped giant."""
    reached = np.cumsum(samples.counts.sum(axis=0)) / samples.counts.sum()
    return float(samples.edges[1:][np.searchsorted(reached, share)])
