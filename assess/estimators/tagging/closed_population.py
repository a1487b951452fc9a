"""The size of a closed population, from the share of marked animals in one sample or several (Seber 1973, 3 and 4)."""

from typing import Literal

import numpy as np
from scipy.special import gammaincinv

from assess.estimators.core import CONFIDENCE, NORMAL_QUANTILE, Floats, NotEstimable, Value
from assess.estimators.inference.intervals import t_interval


def petersen(
    marked: float,
    caught: float,
    recaptured: float,
    *,
    chapman: bool = True,
    interval: Literal["binomial", "poisson"] = "binomial",
) -> Value:
    """N = M C / R, or Chapman's nearly unbiased (M + 1)(C + 1)/(R + 1) - 1. The limits come from those of R."""
    _check_samples(np.array([marked]), np.array([caught]), np.array([recaptured]))
    extra = int(chapman)

    def size(returns: float) -> float:
        return (marked + extra) * (caught + extra) / returns - extra

    variance = (marked + extra) * (caught + extra) * (caught - recaptured) / (recaptured + extra) ** 2
    variance *= (marked - recaptured) / (recaptured + 2) if chapman else marked / recaptured
    if interval == "binomial":
        fewest, most = _wilson_limits(recaptured + extra, caught + extra)
    else:
        fewest, most = (limit + extra for limit in _poisson_limits(recaptured))
    seen = marked + caught - recaptured
    return Value(size(recaptured + extra), float(np.sqrt(variance)), max(size(most), seen), size(fewest))


def schnabel(
    marked: Floats,
    caught: Floats,
    recaptured: Floats,
    *,
    chapman: bool = True,
    interval: Literal["poisson", "normal"] = "poisson",
) -> Value:
    """N = sum(C M) / sum(R), M being the marks at large before each sample. Chapman's form adds 1 to sum(R)."""
    _check_samples(marked, caught, recaptured)
    effort, returns, extra = float(caught @ marked), float(recaptured.sum()), int(chapman)
    size = effort / (returns + extra)
    if interval == "poisson":
        fewest, most = (limit + extra for limit in _poisson_limits(returns))
    else:
        limits = t_interval(returns + extra, (returns + extra) ** 0.5, max(len(caught) - 1, 1))
        fewest, most = limits.lower or 0, limits.upper or 0
    return Value(size, size / (returns + extra) ** 0.5, effort / most, effort / fewest if fewest > 0 else None)


def _check_samples(marked: Floats, caught: Floats, recaptured: Floats) -> None:
    for limit, what in ((caught, "animals caught, marked and unmarked"), (marked, "marks at large")):
        for sample in np.flatnonzero(recaptured > limit):
            raise NotEstimable(
                f"Sample {sample + 1} has {recaptured[sample]:g} recaptures but only {limit[sample]:g} {what}.",
                "inconsistent-catches",
            )
    if not recaptured.any():
        raise NotEstimable("No marked animal was recaptured, so the population has no upper limit.", "no-recaptures")


def _wilson_limits(successes: float, trials: float) -> tuple[float, float]:
    z = NORMAL_QUANTILE
    centre = successes + z**2 / 2
    margin = z * float(np.sqrt(successes * (1 - successes / trials) + z**2 / 4))
    shrink = trials / (trials + z**2)
    return shrink * (centre - margin), shrink * (centre + margin)


def _poisson_limits(count: float) -> tuple[float, float]:
    return float(gammaincinv(count, (1 - CONFIDENCE) / 2)), float(gammaincinv(count + 1, (1 + CONFIDENCE) / 2))
