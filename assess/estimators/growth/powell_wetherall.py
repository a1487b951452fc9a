"""Linf and Z/K from the mean length above successive cut-offs (Powell 1979; Wetherall 1986)."""

from dataclasses import dataclass

import numpy as np

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import normal_interval
from assess.estimators.regression import Line, fit_line

_FEWEST_ABOVE_CUTOFF = 10


@dataclass(frozen=True)
class PowellWetherall:
    linf: Value
    z_over_k: Value
    cutoffs: Floats
    """The lower bound of each class, up to the last that holds an animal."""
    excess: Floats
    """The mean length above each cut-off, less the cut-off."""
    used: slice
    line: Line
    covariance: Floats
    """Of Linf and Z/K."""


def fit_powell_wetherall(
    edges: Floats,
    counts: Floats,
    measured: float,
    first: float | None = None,
    last: float | None = None,
    *,
    with_errors: bool = True,
) -> PowellWetherall:
    """Regress over the cut-offs from `first` to `last`: by default from past the mode until ten animals are left."""
    if not counts.any():
        raise NotEstimable("The samples hold no animals.", "no-data")
    classes = np.flatnonzero(counts)[-1] + 1
    edges, shares = edges[: classes + 1], counts[:classes] / counts.sum()
    cutoffs = edges[:-1]
    left = measured * np.cumsum(shares[::-1])[::-1]
    start = int(shares.argmax() + 1 if first is None else np.sum(cutoffs < first - 1e-9))
    stop = int(np.sum(left >= _FEWEST_ABOVE_CUTOFF - 1e-9 if last is None else cutoffs <= last + 1e-9))
    used = slice(start, stop)
    if stop - start < 3:
        raise NotEstimable(
            "Fewer than three fully selected length classes are in the range. Widen it, or use narrower classes.",
            "too-few-points",
        )

    def estimates(shares: Floats) -> Floats:
        line = fit_line(cutoffs[used], _excess(edges, shares)[used])
        intercept, slope = line.intercept.value, line.slope.value
        if not -1 < slope < 0:
            raise NotEstimable(
                f"Mean length does not close in on a limit (the slope is {slope:.3g}, and must be between -1 and 0). "
                "Choose a range of fully selected lengths.",
                "impossible-slope",
            )
        return np.array([-intercept / slope, -(1 + slope) / slope])

    # Neighbouring points share nearly all their animals, so the regression's own errors are far too small.
    # These come from multinomial sampling, by the delta method.
    values, nudge = estimates(shares), 1e-8
    covariance = np.zeros((2, 2))
    if with_errors:
        influence = (np.array([estimates(shares + step) for step in nudge * np.eye(classes)]) - values) / nudge
        covariance = influence.T * shares @ influence / measured
    linf, z_over_k = map(normal_interval, values.tolist(), np.sqrt(np.diag(covariance)).tolist())
    excess = _excess(edges, shares)
    return PowellWetherall(linf, z_over_k, cutoffs, excess, used, fit_line(cutoffs[used], excess[used]), covariance)


def _excess(edges: Floats, shares: Floats) -> Floats:
    midpoints = (edges[:-1] + edges[1:]) / 2
    return (np.cumsum((shares * midpoints)[::-1]) / np.cumsum(shares[::-1]))[::-1] - edges[:-1]
