"""What the estimators of growth from tags share: the measured pairs, and von Bertalanffy's increment."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from assess.estimators.core import Floats, NotEstimable, Value


@dataclass(frozen=True)
class Pairs:
    """One entry an animal. An increment may be negative."""

    release_length: Floats
    increment: Floats
    years_at_large: Floats


@dataclass(frozen=True)
class Growth:
    linf: Value
    k: Value
    expected: Floats
    """Each animal's fitted increment."""
    covariance: Floats
    """Of K Linf and K, which are much closer to normal than Linf is."""

    def draws(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Linf and K together, since one rises as the other falls. NaN where they are not both positive."""
        mean = [self.linf.value * self.k.value, self.k.value]
        drawn = rng.multivariate_normal(mean, self.covariance, count, check_valid="ignore", method="eigh")
        rate_at_zero, k = np.where(np.all(drawn > 0, axis=1), drawn.T, np.nan)
        return rate_at_zero / k, k


def expected_increment(length: Floats, years: Floats, rate_at_zero: float, k: float) -> Floats:
    """(Linf - L)(1 - exp(-K t)), written with K Linf so that a fit can cross K = 0 and be seen to fail."""
    return (rate_at_zero - k * length) * years * exprel(-k * years)


def check_pairs(pairs: Pairs, parameters: int) -> None:
    if len(pairs.increment) <= parameters:
        raise NotEstimable(
            f"The fit needs more than {parameters} animals measured at release and recapture, "
            f"and there are {len(pairs.increment)}.",
            "too-few-points",
        )
    if not pairs.years_at_large.any() or np.ptp(pairs.increment) == 0:
        raise NotEstimable("The animals must have spent time at large, and differ in their growth.", "not-identifiable")


def check_growth_slows(rate_at_zero: float, k: float) -> None:
    if k <= 1e-8 or rate_at_zero <= 0:
        raise NotEstimable(
            f"The increments do not describe growth that slows with length (K = {k:.3g} a year), so Linf and K are "
            "not both positive. Look for errors in the lengths, or add animals of other sizes or longer at large.",
            "negative-growth",
        )


def linf_estimate(rate_at_zero: float, k: float, covariance: Floats, quantile: float) -> Value:
    """Linf = (K Linf) / K with Fieller's interval, which is open when K may be zero."""
    linf = rate_at_zero / k
    gradient = np.array([1, -linf]) / k
    se = float(np.sqrt(max(gradient @ covariance @ gradient, 0)))
    (c, b), (_, a) = np.outer([rate_at_zero, k], [rate_at_zero, k]) - quantile**2 * covariance
    if a <= 0:
        return Value(linf, se)
    margin = np.sqrt(max(b**2 - a * c, 0))
    return Value(linf, se, float((b - margin) / a), float((b + margin) / a))
