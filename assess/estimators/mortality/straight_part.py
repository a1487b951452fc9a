"""Chooses the length classes to which a catch curve is fitted."""

import numpy as np
from numpy.typing import NDArray

from assess.estimators.core import Floats, NotEstimable
from assess.estimators.length_classes import LengthClasses

NEAREST_TO_LINF = 0.95
LEAST_SHARE_OF_PEAK = 0.005
LEAST_CLASSES = 3


def straight_part(
    classes: LengthClasses, height: Floats, linf: float, from_length: float | None, to_length: float | None
) -> NDArray[np.bool_]:
    """`height` is ln(catch / time in the class).

    The part starts after the highest point, since selection may be incomplete up to there. It ends before the first
    class that reaches past 95% of Linf, where age is ill defined, or that holds under 0.5% of the largest catch. A
    given bound overrides its end of the rule, and takes in the classes whose midpoints lie within it.
    """
    usable = np.isfinite(height)
    position = np.arange(len(height))
    if not usable.any():
        raise NotEstimable(f"No length class lies below linf ({linf:g}). Check the units.", "lengths-above-linf")
    if from_length is None:
        inside = position > np.argmax(np.where(usable, height, -np.inf))
    else:
        inside = classes.mid >= from_length
    if to_length is None:
        unreliable = (classes.upper > NEAREST_TO_LINF * linf) | (
            classes.count < LEAST_SHARE_OF_PEAK * classes.count.max()
        )
        inside &= np.cumsum(inside & unreliable) == 0
    else:
        inside &= classes.mid <= to_length
    chosen: NDArray[np.bool_] = inside & usable
    if chosen.sum() < LEAST_CLASSES:
        if (
            from_length is None
            and np.ptp(height[usable]) > 0
            and not (usable & (position > np.nanargmax(height))).any()
        ):
            raise NotEstimable("Catches rise to the last length class, so there is no falling limb.", "rising-limb")
        raise NotEstimable(
            f"The straight part has {chosen.sum()} length classes, and needs {LEAST_CLASSES}. "
            "Choose it with from_length and to_length, or give another bin.",
            "too-few-classes",
        )
    return chosen
