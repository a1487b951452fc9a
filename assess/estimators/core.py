"""What every estimator shares: its array type, its way to give up, and a value with its uncertainty."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

CONFIDENCE = 0.95
NORMAL_QUANTILE = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
"""Half the width of an interval, in standard errors."""
DAYS_PER_YEAR = 365.0


class NotEstimable(ValueError):
    """The data cannot support the estimate. The message says why, and what would help."""

    def __init__(self, message: str, code: str = "not-estimable") -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class Value:
    """A point estimate, with its standard error and 95% interval where they can be had."""

    value: float
    se: float | None = None
    lower: float | None = None
    upper: float | None = None

    def scaled(self, factor: float, shift: float = 0.0) -> "Value":
        """The estimate of `factor * x + shift`, both being known without error."""
        ends = [None if end is None else factor * end + shift for end in (self.lower, self.upper)]
        lower, upper = ends if factor >= 0 else reversed(ends)
        return Value(factor * self.value + shift, None if self.se is None else abs(factor) * self.se, lower, upper)
