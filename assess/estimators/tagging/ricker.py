"""Ricker's two-release estimate of the loss between two releases (Phares 1980, equations 1 and 2)."""

from dataclasses import dataclass

import numpy as np

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import log_interval, normal_interval


@dataclass(frozen=True)
class TwoRelease:
    survival: Value
    loss_rate: Value


def two_release(released: tuple[float, float], recaptured: tuple[float, float], time_between: float) -> TwoRelease:
    """Each pair is the earlier release, then the later. Both are recaptured in one sample taken after the later."""
    if time_between <= 0:
        raise NotEstimable("The two releases must be made at different times.", "same-release-time")
    if min(recaptured) <= 0:
        raise NotEstimable("Both releases need recaptures. Lengthen the sampling period.", "no-recaptures")
    survival = (recaptured[0] / released[0]) / (recaptured[1] / released[1])
    # The recaptures are two independent binomials.
    log_se = float(np.sqrt(sum(1 / caught - 1 / tagged for caught, tagged in zip(recaptured, released, strict=True))))
    return TwoRelease(
        log_interval(survival, survival * log_se),
        normal_interval(-float(np.log(survival)) / time_between, log_se / time_between),
    )


def mean_loss_rate(released: Floats, recaptured: Floats, release_time: Floats) -> Value:
    """The mean over every pair of releases. Pairs share releases, so the variance is built from the releases'."""
    time_between = release_time - release_time[:, None]
    paired = time_between != 0
    weights = np.divide(1, time_between, out=np.zeros_like(time_between), where=paired).sum(axis=0) / (paired.sum() / 2)
    variance = weights**2 @ (1 / recaptured - 1 / released)
    return normal_interval(float(weights @ np.log(recaptured / released)), float(np.sqrt(variance)))
