"""The arithmetic that turns samples and mixed fleets into one series of catch and effort."""

import numpy as np
from numpy.typing import NDArray

from assess.estimators.core import Floats, NotEstimable

Codes = NDArray[np.intp]


def raising_factors(sampled: Floats, group: Codes, totals: Floats) -> Floats:
    """For each sample, its group's total over the sum of the group's samples; NaN if that sum is zero.

    One ratio serves every stage: boats to the fleet, days to the month, sample weight to the catch.
    """
    sums = np.bincount(group, sampled, len(totals))
    factors: Floats = np.divide(totals, sums, out=np.full(len(totals), np.nan), where=sums > 0)
    return factors[group]


def fishing_power(catch: Floats, effort: Floats, standard_catch: Floats, standard_effort: Floats) -> float:
    """A fleet's CPUE over the standard fleet's, from the periods in which both fished. One entry a period.

    Periods are pooled by Mantel and Haenszel's rate ratio, so a fleet does not seem stronger for having fished more
    when the stock was abundant. For one period it is the plain ratio of CPUEs.
    """
    both = (effort > 0) & (standard_effort > 0)
    standard_share = standard_effort[both] / (effort[both] + standard_effort[both])
    denominator = float(standard_catch[both] @ (1 - standard_share))
    if denominator == 0:
        raise NotEstimable("It never fished in a period in which the standard fleet caught anything.", "no-overlap")
    return float(catch[both] @ standard_share) / denominator


def effort_from_cpue(catch: Floats, standard_catch: Floats, standard_effort: Floats) -> Floats:
    """The effort with which the standard fleet would have taken each catch; NaN where it has no CPUE."""
    known = (standard_catch > 0) & (standard_effort > 0)
    return np.divide(catch * standard_effort, standard_catch, out=np.where(catch == 0, 0.0, np.nan), where=known)


def spread(amounts: Floats, starts: Floats, ends: Floats, edges: Floats) -> Floats:
    """Totals in the intervals between `edges`, each amount being spread evenly over [start, end).

    What falls outside the edges is left out. An interval that no report touches is exactly zero.
    """
    spans, span = np.unique(np.column_stack([starts, ends]), axis=0, return_inverse=True)
    rates = np.bincount(span.ravel(), amounts, len(spans)) / (spans[:, 1] - spans[:, 0])
    overlap = np.minimum(spans[:, 1:], edges[1:]) - np.maximum(spans[:, :1], edges[:-1])
    return np.asarray(rates @ np.maximum(overlap, 0.0))
