"""Heincke's survival rate."""

import math

from assess.estimators.core import NORMAL_QUANTILE, NotEstimable, Value


def heincke(total: float, first: float, sample_size: float | None = None, years: float = 1) -> tuple[Value, Value]:
    """S and Z from S = (total - first) / total, where the first group spans `years`.

    The errors are binomial in `sample_size`, with Wilson's interval.
    """
    if not 0 < first < total:
        raise NotEstimable("Heincke's method needs animals both in the first age group and beyond it.", "no-survivors")
    share = (total - first) / total
    z = -math.log(share) / years
    if sample_size is None:
        return Value(math.exp(-z)), Value(z)
    spread = NORMAL_QUANTILE**2 / sample_size
    centre = (share + spread / 2) / (1 + spread)
    margin = math.sqrt(spread * share * (1 - share) + spread**2 / 4) / (1 + spread)
    se = math.sqrt((1 - share) / (share * sample_size)) / years
    lower, upper = -math.log(centre + margin) / years, -math.log(centre - margin) / years
    return Value(math.exp(-z), math.exp(-z) * se, math.exp(-upper), math.exp(-lower)), Value(z, se, lower, upper)
