"""ELEFAN's restructuring, which turns counts into peaks and troughs (Pauly and David 1981; Brey et al. 1988)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from assess.estimators.core import Floats, NotEstimable


@dataclass(frozen=True)
class Restructured:
    """The arrays have a row a sample and a column a class."""

    points: Floats
    """Positive in a peak and negative in a trough."""
    peak: NDArray[np.int64]
    """The number, from 1, of the unbroken run of positive classes that a class belongs to; 0 outside peaks."""
    peak_top: Floats
    """The highest points in that run."""
    available: Floats
    """Each sample's sum of its peaks' highest points."""

    @property
    def asp(self) -> float:
        """The available sum of peaks."""
        return float(self.available.sum())


def restructure(counts: Floats, window: int) -> Restructured:
    if window < 3 or window % 2 == 0:
        raise NotEstimable(f"The moving average must span an odd number of classes, 3 or more, not {window}.")
    points = _points(counts, window)
    positive = points > 0
    starts = positive & ~np.pad(positive, ((0, 0), (1, 0)))[:, :-1]
    peak = np.where(positive, np.cumsum(starts).reshape(points.shape), 0)
    tops = np.zeros(peak.max() + 1)
    np.maximum.at(tops, peak[positive], points[positive])
    return Restructured(points, peak, tops[peak], (tops[peak] * starts).sum(axis=1))


def _points(counts: Floats, window: int) -> Floats:
    occupied = counts > 0
    position = np.arange(counts.shape[1])
    first = occupied.argmax(axis=1)[:, None]
    last = position[-1] - occupied[:, ::-1].argmax(axis=1)[:, None]
    stretch = (position >= first) & (position <= last)

    ratio = np.divide(counts * window, _window_sums(counts, window), out=np.zeros(counts.shape), where=occupied)
    mean_ratio = ratio.sum(axis=1, keepdims=True) / (last - first + 1)
    points = np.where(stretch, ratio / mean_ratio - 1, 0.0)
    # Rounding must not make a peak of a class that equals the mean.
    points[np.abs(points) < 1e-12] = 0

    # A peak among empty classes is likely chance: halve it for each of them.
    empty_neighbours = window - _window_sums(occupied.astype(np.float64), window)
    points = np.where(points > 0, points * 0.5**empty_neighbours, points)

    # The largest animals are few, so a curve is not punished for passing through them.
    points[(position == last) & (points < 0)] = 0
    points[(position == last - 1) & (points < 0)] /= 2

    # Troughs are scaled to weigh as much as peaks; empty classes enter that sum and then score nothing.
    peaks = np.maximum(points, 0).sum(axis=1, keepdims=True)
    troughs = -np.minimum(points, 0).sum(axis=1, keepdims=True)
    points[np.abs(points + 1) < 1e-8] = 0
    return np.where(points < 0, points * peaks / np.where(troughs > 0, troughs, 1), points)


def _window_sums(values: Floats, window: int) -> Floats:
    padded = np.pad(values, ((0, 0), (window // 2, window // 2)))
    return np.asarray(sliding_window_view(padded, window, axis=1).sum(axis=2))
