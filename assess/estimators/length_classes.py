"""Puts lengths of mixed precision into one run of adjoining classes."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from assess.estimators.core import Floats, NotEstimable

MOST_AUTOMATIC_CLASSES = 60
MOST_OWN_CLASSES = 150
"""Recorded classes that are more than this many are so narrow that their width hardly matters."""
MOST_CLASSES = 20_000
_SLACK = 1e-6


@dataclass(frozen=True)
class LengthClasses:
    lower: Floats
    upper: Floats
    """Infinite for a plus group."""
    count: Floats

    @property
    def mid(self) -> Floats:
        return (self.lower + self.upper) / 2

    @property
    def has_plus_group(self) -> bool:
        return bool(np.isinf(self.upper[-1]))

    def index_of(self, lengths: Floats) -> NDArray[np.intp]:
        return np.searchsorted(self.lower, lengths + _SLACK, side="right") - 1

    def part(self, keep: NDArray[np.bool_] | slice) -> "LengthClasses":
        return LengthClasses(self.lower[keep], self.upper[keep], self.count[keep])

    def trimmed(self) -> "LengthClasses":
        """Without the empty classes at either end."""
        filled = np.flatnonzero(self.count > 0)
        if not len(filled):
            raise NotEstimable("Every length class is empty.", "no-data")
        return self.part(slice(filled[0], filled[-1] + 1))


def to_classes(length: Floats, width: Floats, count: Floats, bin_width: float | None = None) -> LengthClasses:
    """`width` is 0 for a length as measured and NaN for a plus group. A class is merged, but never split."""
    edges, places = _layout(length.astype(float).tobytes(), width.astype(float).tobytes(), bin_width)
    return LengthClasses(edges[:-1].copy(), edges[1:].copy(), np.bincount(places, count, len(edges) - 1).astype(float))


@lru_cache(maxsize=4)
def _layout(lengths: bytes, widths: bytes, bin_width: float | None) -> tuple[Floats, NDArray[np.intp]]:
    """The edges, and each row's class. They are kept, since refits change only the counts."""
    length, width = np.frombuffer(lengths), np.frombuffer(widths)
    closed = ~np.isnan(width)
    if not closed.any():
        raise NotEstimable("There are no lengths outside a plus group.", "no-data")
    lower, upper = length[closed], length[closed] + width[closed]
    edges = None if bin_width else _own_edges(lower, upper)
    if edges is None:
        edges = _regular_edges(lower, upper, bin_width or _automatic_width(lower, width[closed]))
    if not closed.all():
        edges = _ending_in_plus_group(edges, float(length[~closed].min()))
    return edges, LengthClasses(edges[:-1], edges[1:], np.zeros(len(edges) - 1)).index_of(length)


def _own_edges(lower: Floats, upper: Floats) -> Floats | None:
    """The data's own classes, if they adjoin."""
    bounds = np.unique(lower.round(7) + 1j * upper.round(7))
    starts, ends = bounds.real, bounds.imag
    if (ends > starts).all() and (np.abs(starts[1:] - ends[:-1]) <= _SLACK).all():
        return np.append(starts, ends[-1])
    return None


def _resolution(lengths: Floats) -> float:
    steps = np.diff(np.unique(np.round(lengths * 1e4).astype(np.int64)))
    return float(np.gcd.reduce(steps)) / 1e4 if len(steps) else 1.0


def _automatic_width(lower: Floats, width: Floats) -> float:
    """The widest recorded class, or the step between measured lengths; coarser only if classes would be too many."""
    finest = float(width.max()) or _resolution(lower)
    if width.max() >= np.ptp(lower) / MOST_OWN_CLASSES:
        return finest
    multiples = (step * 10**power for power in range(12) for step in (1, 2, 5))
    return finest * int(next(times for times in multiples if np.ptp(lower) / finest / times < MOST_AUTOMATIC_CLASSES))


def _regular_edges(lower: Floats, upper: Floats, width: float) -> Floats:
    if np.ptp(lower) / width > MOST_CLASSES:
        raise NotEstimable(f"Classes of {width:g} would number over {MOST_CLASSES:,}. Give a wider bin.", "bin")
    widest = upper - lower >= (upper - lower).max() - _SLACK
    for origin in (0.0, float(lower[widest].min()) % width):
        steps = np.floor((lower - origin + _SLACK) / width)
        if np.all(upper <= origin + (steps + 1) * width + _SLACK):
            return (origin + np.arange(steps.min(), steps.max() + 2) * width).round(7)
    widths = ", ".join(f"{item:g}" for item in np.unique((upper - lower).round(6)) if item)
    raise NotEstimable(
        f"Classes of {width:g} would split recorded classes (of width {widths}). Give a bin that holds them whole.",
        "bin",
    )


def _ending_in_plus_group(edges: Floats, start: float) -> Floats:
    """A plus group swallows the class that it starts in, and all above."""
    if start < edges[0]:
        return np.array([start, np.inf])
    step = edges[-1] - edges[-2]
    beyond = edges[-1] + step * np.arange(1, min((start - edges[-1] + _SLACK) // step, MOST_CLASSES) + 1)
    return np.concatenate([edges[edges <= start + _SLACK], beyond.round(7), [np.inf]])
