"""Puts lengths of mixed precision into one run of adjoining classes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from assess.estimators.core import Floats, NotEstimable

MOST_AUTOMATIC_CLASSES = 60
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
    closed = ~np.isnan(width)
    if not closed.any():
        raise NotEstimable("There are no lengths outside a plus group.", "no-data")
    lower, upper = length[closed], length[closed] + width[closed]
    edges = None if bin_width else _own_edges(lower, upper)
    if edges is None:
        edges = _regular_edges(lower, upper, bin_width or _automatic_width(lower, width[closed]))
    if not closed.all():
        edges = _ending_in_plus_group(edges, float(length[~closed].min()))
    classes = LengthClasses(edges[:-1], edges[1:], np.zeros(len(edges) - 1))
    totals = np.bincount(classes.index_of(length), weights=count, minlength=len(classes.lower))
    return LengthClasses(classes.lower, classes.upper, totals.astype(float))


def _own_edges(lower: Floats, upper: Floats) -> Floats | None:
    """The data's own classes, if they adjoin."""
    bounds = np.unique(np.column_stack([lower, upper]).round(7), axis=0)
    if np.all(bounds[:, 1] > bounds[:, 0]) and np.allclose(bounds[1:, 0], bounds[:-1, 1], rtol=0, atol=_SLACK):
        return np.append(bounds[:, 0], bounds[-1, 1])
    return None


def _resolution(lengths: Floats) -> float:
    steps = np.diff(np.unique(np.round(lengths * 1e4).astype(np.int64)))
    return float(np.gcd.reduce(steps)) / 1e4 if len(steps) else 1.0


def _automatic_width(lower: Floats, width: Floats) -> float:
    """The widest recorded class, or the step between measured lengths; coarser only if classes would be too many."""
    finest = float(width.max()) or _resolution(lower)
    if width.max() >= np.ptp(lower) / 150:
        return finest
    multiples = (step * 10**power for power in range(12) for step in (1, 2, 5))
    return finest * int(next(times for times in multiples if np.ptp(lower) / finest / times < MOST_AUTOMATIC_CLASSES))


def _regular_edges(lower: Floats, upper: Floats, width: float) -> Floats:
    if np.ptp(lower) / width > MOST_CLASSES:
        raise NotEstimable(f"Classes of {width:g} would number over {MOST_CLASSES:,}. Give a wider bin.", "bin")
    widest = np.isclose(upper - lower, (upper - lower).max())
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
