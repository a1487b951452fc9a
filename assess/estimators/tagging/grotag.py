"""Growth with individual variability, measurement error, outliers and seasons, by maximum likelihood (Francis 1988).

The parameters are g_alpha and g_beta, the mean yearly growth at two reference lengths; s and m, the standard deviation
and mean of measurement error; nu, the growth's coefficient of variation; p, the share of outliers; and u and w, the
seasons' amplitude and the time of year of fastest growth.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from assess.estimators.core import NORMAL_QUANTILE, Floats, Value
from assess.estimators.inference.intervals import normal_interval
from assess.estimators.inference.likelihood import delta_method, maximise
from assess.estimators.tagging.increments import (
    Growth,
    Pairs,
    check_growth_slows,
    check_pairs,
    expected_increment,
    linf_estimate,
)

_LEAST_SPREAD = 0.05
_FAR_APART = 4
"""Standard errors."""


@dataclass(frozen=True)
class Model:
    alpha: float
    beta: float
    variability: bool = True
    bias: bool = False
    outliers: bool = False
    release_time: Floats | None = None
    """In years, of which only the fraction matters. Giving it makes growth seasonal."""


@dataclass(frozen=True)
class Grotag:
    growth: Growth
    parameters: Mapping[str, Value]
    on_bound: tuple[str, ...]
    log_likelihood: float
    aic: float
    residuals: Floats
    """In standard deviations."""
    spread: Floats
    """Each increment's standard deviation."""


def fit_grotag(pairs: Pairs, model: Model) -> Grotag:
    """The search is over K and the growth rate at mid-length, which are less correlated than g_alpha and g_beta."""
    check_pairs(pairs, 3 + model.variability + model.bias + model.outliers + 2 * (model.release_time is not None))
    search = _search_space(pairs, model)
    names = list(search)
    outlier_density = 1 / float(np.ptp(pairs.increment))
    scale, start, lower, upper = np.array(list(search.values())).T
    middle = float(pairs.release_length.mean())

    def named(scaled: Floats) -> dict[str, float]:
        values = dict.fromkeys(("nu", "m", "p", "u", "w"), 0.0) | dict(
            zip(names, (scaled * scale).tolist(), strict=True)
        )
        return values | {"rate_at_zero": values["rate"] + values["k"] * middle}

    def log_likelihood(scaled: Floats) -> float:
        values = named(scaled)
        mean, sd = _moments(pairs, model, values)
        log_density = -0.5 * ((pairs.increment - mean) / sd) ** 2 - np.log(sd * np.sqrt(2 * np.pi))
        if values["p"] > 0:
            log_density = np.logaddexp(np.log1p(-values["p"]) + log_density, np.log(values["p"] * outlier_density))
        return float(log_density.sum())

    phases = (0.0, 0.25, 0.5, 0.75) if "w" in search else (0.0,)
    starts = [np.where(np.array(names) == "w", phase, start) for phase in phases]
    fit = maximise(log_likelihood, starts, list(zip(lower, upper, strict=True)))
    best = named(fit.parameters)
    check_growth_slows(best["rate_at_zero"], best["k"])
    covariance = fit.covariance * np.outer(scale, scale)
    errors = dict(zip(names, np.sqrt(np.diag(covariance)).tolist(), strict=True))

    def yearly_growth(length: float) -> Value:
        def at(scaled: Floats) -> float:
            values = named(scaled)
            return float(expected_increment(np.array([length]), np.ones(1), values["rate_at_zero"], values["k"])[0])

        return normal_interval(*delta_method(at, fit.parameters, fit.covariance))

    parameters = {"g_alpha": yearly_growth(model.alpha), "g_beta": yearly_growth(model.beta)}
    for name in names[2:]:
        parameters[name] = normal_interval(best[name], errors[name], -np.inf if name in ("m", "w") else 0)
    if "w" in parameters:
        parameters["w"] = parameters["w"].scaled(1, -float(np.floor(best["w"])))
    to_line = np.array([[1, middle], [0, 1]])
    of_curve = to_line @ covariance[:2, :2] @ to_line.T
    linf = linf_estimate(best["rate_at_zero"], best["k"], of_curve, NORMAL_QUANTILE)
    mean, sd = _moments(pairs, model, best)
    return Grotag(
        Growth(linf, normal_interval(best["k"], errors["k"]), mean, of_curve),
        parameters,
        tuple(name for name, held in zip(names, fit.on_bound, strict=True) if held),
        fit.log_likelihood,
        2 * len(names) - 2 * fit.log_likelihood,
        (pairs.increment - mean) / sd,
        sd,
    )


def has_collapsed(fit: Grotag, plain: Grotag) -> bool:
    """Whether a fit with variability sits on a spike of its likelihood. `plain` is the fit without.

    Animals that did not grow at all are fitted ever better as the measurement error shrinks, whatever that does to
    the rest. It shows as a spread of next to nothing for some animals, or as growth that the increments contradict.
    """
    if "s" in fit.on_bound and fit.spread.min() < _LEAST_SPREAD * plain.spread.min():
        return True
    own, other = fit.parameters["g_alpha"], plain.parameters["g_alpha"]
    gap = abs(own.value - other.value)
    return gap > max(_FAR_APART * math.hypot(own.se or 0.0, other.se or 0.0), 0.15 * abs(other.value))


def _moments(pairs: Pairs, model: Model, values: Mapping[str, float]) -> tuple[Floats, Floats]:
    """The mean and standard deviation of each measured increment."""
    years = pairs.years_at_large
    if model.release_time is not None:
        released, recaptured = (2 * np.pi * (model.release_time + at_large - values["w"]) for at_large in (0, years))
        years = years + values["u"] * (np.sin(recaptured) - np.sin(released)) / (2 * np.pi)
    growth = expected_increment(pairs.release_length, years, values["rate_at_zero"], values["k"])
    return growth + values["m"], np.hypot(values["nu"] * growth, values["s"])


def _search_space(pairs: Pairs, model: Model) -> dict[str, tuple[float, float, float, float]]:
    """Each parameter's scale, then its start and bounds in units of that scale."""
    spread, years = float(pairs.increment.std()), float(pairs.years_at_large.mean())
    rate = float(np.abs(pairs.increment).mean()) / years
    space = {
        "rate": (rate, 1.0, -100.0, 100.0),
        "k": (1 / years, 0.1, -10 * years / float(pairs.years_at_large.max()), 100.0),
        "s": (spread, 0.5, 1e-3, 100.0),
    }
    if model.variability:
        space["nu"] = (1, 0.3, 0, 100)
    if model.bias:
        space["m"] = (spread, 0, -100, 100)
    if model.outliers:
        space["p"] = (1, 0.02, 1e-12, 0.5)
    if model.release_time is not None:
        space |= {"u": (1, 0.3, 0, 1), "w": (1, 0, -2, 3)}
    return space
