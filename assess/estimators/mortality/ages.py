"""Ages from lengths, under von Bertalanffy growth."""

import math

import numpy as np

from assess.estimators.core import Floats


def relative_age(length: Floats, linf: float, k: float) -> Floats:
    """Years since length zero: -ln(1 - L/Linf) / K. NaN at and above Linf."""
    return np.asarray(-np.log(np.where(length < linf, 1 - length / linf, np.nan)) / k)


def length_at(age: float, linf: float, k: float) -> float:
    return -linf * math.expm1(-k * age)


def mean_age(z: float, youngest: float, oldest: float) -> float:
    """Holt's mean age between two ages: (t1 - t2 exp(-Z (t2 - t1))) / (1 - exp(-Z (t2 - t1))) + 1/Z."""
    survival = math.exp(-z * (oldest - youngest))
    return (youngest - oldest * survival) / (1 - survival) + 1 / z
