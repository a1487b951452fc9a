"""Seasonal growth taken out of length samples, so that a length-converted catch curve applies.

Under seasonal growth a length has no one age: it depends on the date (Pauly 1990). Each class of each sample is
therefore aged by its own date, and moved to the lengths that plain growth gives at those ages.
"""

import numpy as np

from assess.estimators.core import Floats
from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.samples import LengthSamples


def pooled_without_season(samples: LengthSamples, curve: GrowthCurve) -> tuple[Floats, Floats]:
    """Class bounds and pooled counts. The grid is the samples' own, continued as far as animals move."""
    moved = np.tile(samples.edges.astype(np.float64), (len(samples.times), 1))
    growing = samples.edges < curve.linf
    ages = samples.times[:, None] - curve.birth(samples.times[:, None], samples.edges[growing])
    moved[:, growing] = -curve.linf * np.expm1(-curve.k * ages)

    first = np.floor((moved.min() - samples.edges[0]) / samples.width + 1e-6)
    last = np.ceil((moved.max() - samples.edges[0]) / samples.width - 1e-6)
    edges = samples.edges[0] + samples.width * np.arange(first, last + 1)
    below = np.pad(np.cumsum(samples.counts, axis=1), ((0, 0), (1, 0)))
    counts = np.diff(np.sum([np.interp(edges, *sample) for sample in zip(moved, below, strict=True)], axis=0))
    # Rounding dust in an empty class would be an outlier on the log scale.
    return edges, np.where(counts > 1e-9 * samples.counts.sum(), counts, 0.0)
