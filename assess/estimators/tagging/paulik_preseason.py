"""Paulik's likelihood for releases made before a fishing season (Phares 1980, equations 4 to 6)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlog1py, xlogy

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import log_interval, normal_interval
from assess.estimators.inference.likelihood import maximise


@dataclass(frozen=True)
class Preseason:
    loss_rate: Value
    beta: Value
    """The chance that a tag released as the season opens survives tagging, is caught and is reported."""
    covariance: Floats
    """Of the loss rate and beta, in that order."""
    expected: Floats
    residuals: Floats
    """Pearson's."""
    degrees_of_freedom: int


def fit_preseason(released: Floats, recaptured: Floats, time_before_season: Floats) -> Preseason:
    """Recaptures of release i are Binomial(N_i, beta exp(-M k_i))."""
    if len(np.unique(time_before_season[recaptured > 0])) < 2:
        raise NotEstimable(
            "Releases from at least two different days before the season must have recaptures.", "too-few-releases"
        )
    span = float(time_before_season.max())

    def chances(parameters: Floats) -> Floats:
        chance: Floats = np.exp(parameters[1] - parameters[0] * time_before_season / span)
        return chance

    def log_likelihood(parameters: Floats) -> float:
        chance = chances(parameters)
        return float(np.sum(xlogy(recaptured, chance) + xlog1py(released - recaptured, -chance)))

    start = np.array([0.5, np.log(0.9 * recaptured.sum() / released.sum())])
    fit = maximise(log_likelihood, [start], [(0, 200), (-40, -1e-9)])
    if fit.on_bound[0]:
        raise NotEstimable(
            "Earlier releases were recaptured at least as often as later ones, so the loss rate is not positive.",
            "no-decline",
        )
    if fit.on_bound[1]:
        raise NotEstimable(
            "The fit needs every tag alive at the opening to be returned. Check the season's start and the counts.",
            "on-bound",
        )
    beta = float(np.exp(fit.parameters[1]))
    scale = np.array([1 / span, beta])
    covariance = fit.covariance * np.outer(scale, scale)
    loss_se, beta_se = np.sqrt(np.diag(covariance)).tolist()
    chance = chances(fit.parameters)
    expected = released * chance
    return Preseason(
        normal_interval(float(fit.parameters[0]) / span, loss_se, floor=0),
        log_interval(beta, beta_se),
        covariance,
        expected,
        (recaptured - expected) / np.sqrt(expected * (1 - chance)),
        len(released) - 2,
    )
