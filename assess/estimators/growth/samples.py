"""Dated length-frequency samples on one grid of classes."""

from dataclasses import dataclass, replace

import numpy as np

from assess.estimators.core import Floats, NotEstimable


@dataclass(frozen=True)
class LengthSamples:
    times: Floats
    """Decimal years, one a sample."""
    edges: Floats
    """Evenly spaced class bounds, one more than there are classes. A class holds its lower bound."""
    counts: Floats
    """A row a sample and a column a class. They may be raised to the catch."""
    measured: Floats | None = None
    """The animals measured in each sample, if the counts are raised."""

    def __post_init__(self) -> None:
        if self.counts.shape != (len(self.times), len(self.edges) - 1):
            raise ValueError("The counts need a row for each time and a column for each class.")
        if self.counts.size == 0:
            raise NotEstimable("There are no length samples. Load some first.", "no-data")
        if self.width <= 0 or not np.allclose(np.diff(self.edges), self.width):
            raise NotEstimable("The length classes must be of one width. Regroup them.", "uneven-classes")
        if not np.all(np.isfinite(self.counts) & (self.counts >= 0)) or not np.all(np.isfinite(self.times)):
            raise NotEstimable("Every sample needs a date, and counts of zero or more.", "bad-counts")
        empty = self.times[self.counts.sum(axis=1) == 0]
        if len(empty):
            raise NotEstimable(f"The sample at {empty[0]:.3f} holds no animals. Leave it out.", "empty-sample")

    @property
    def width(self) -> float:
        return float(self.edges[1] - self.edges[0])

    @property
    def midpoints(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def shares(self) -> Floats:
        return np.asarray(self.counts / self.counts.sum(axis=1, keepdims=True))

    def regrouped(self, classes: int) -> "LengthSamples":
        """With each run of `classes` classes joined into one."""
        counts = np.add.reduceat(self.counts, np.arange(0, self.counts.shape[1], classes), axis=1)
        return replace(self, edges=self.edges[0] + classes * self.width * np.arange(counts.shape[1] + 1), counts=counts)

    def resampled(self, rng: np.random.Generator) -> "LengthSamples":
        """Each sample drawn again, with as many animals as were measured: raising adds no information."""
        totals = self.counts.sum(axis=1)
        sizes = np.maximum(np.rint(totals if self.measured is None else self.measured), 1).astype(np.int64)
        return replace(self, counts=rng.multinomial(sizes, self.shares) * (totals / sizes)[:, None])
