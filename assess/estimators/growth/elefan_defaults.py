"""ELEFAN's settings, chosen from the samples."""

import numpy as np

from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.samples import LengthSamples
from assess.estimators.growth.search import Scorer

_MOST_CLASSES = 30
_K_RANGE = (0.05, 5.0)
_HIGHEST_LOWER_K = 0.5


def default_grouping(samples: LengthSamples) -> int:
    """How many classes to join. In narrow classes, sampling noise makes more peaks than the cohorts do."""
    occupied = np.flatnonzero(samples.counts.any(axis=0))
    span = (_large_length(samples) - samples.edges[occupied[0]]) / samples.width
    return max(1, int(np.ceil(span / _MOST_CLASSES - 1e-9)))


def default_window(samples: LengthSamples) -> int:
    """About the width of a young cohort: a sixth of the classes that hold animals, and at least five."""
    return max(5, int(samples.counts.any(axis=0).sum()) // 12 * 2 + 1)


def default_linf(samples: LengthSamples) -> tuple[float, float]:
    large = _large_length(samples)
    return round(0.7 * large, 6), round(1.75 * large, 6)


def default_k(scorer: Scorer, linf: tuple[float, float]) -> tuple[float, float]:
    """From a third of the K at which a curve's timing matters most to its score.

    A slow enough curve has a cohort in every class. It collects every peak whenever it starts, and so can outscore
    the true curve without following anything.
    """
    k = np.geomspace(*_K_RANGE, 50)
    explained = scorer.explained_shares(np.linspace(*linf, 20), k, GrowthCurve(1, 1), anchors=16)
    timing = (explained.max(axis=2) - np.maximum(explained.mean(axis=2), 0)).max(axis=1)
    return round(float(np.clip(k[timing.argmax()] / 3, _K_RANGE[0], _HIGHEST_LOWER_K)), 2), _K_RANGE[1]


def _large_length(samples: LengthSamples) -> float:
    """The length that one animal in a hundred exceeds, which a mistyped giant does not move."""
    reached = np.cumsum(samples.counts.sum(axis=0)) / samples.counts.sum()
    return float(samples.edges[1:][np.searchsorted(reached, 0.99)])
