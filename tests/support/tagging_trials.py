"""Tagging programmes that meet their estimators' assumptions exactly. They show that the arithmetic is right."""

from collections import defaultdict
from contextlib import suppress

import numpy as np
from tagging_simulator import Fishery, TrueGrowth, closed_samples, growth_pairs, recapture_table

from assess.estimators.core import NotEstimable
from assess.estimators.tagging import two_experiment
from assess.estimators.tagging.closed_population import petersen, schnabel
from assess.estimators.tagging.effective_release import Season, effective_release
from assess.estimators.tagging.fabens import fit_fabens
from assess.estimators.tagging.grotag import Model, fit_grotag
from assess.estimators.tagging.gulland_holt import fit_gulland_holt
from assess.estimators.tagging.paulik_preseason import fit_preseason
from assess.estimators.tagging.paulik_regression import fit_regression
from assess.estimators.tagging.paulik_survival import fit_survival
from assess.estimators.tagging.ricker import two_release
from assess.estimators.tagging.tag_return import fit_tag_return

# A lagoon like Caillou Lake, in days from the opening of the season.
LAGOON = Fishery(np.array([0.0, 2, 13]), np.array([0.08, 0.05]), m=0.05, tagging_survival=0.85)
DAYS_BEFORE = np.array([27.0, 25, 13, 11, 5, 4])
BATCHES = np.full(6, 2000.0)


def lagoon_catches(rng):
    return recapture_table(LAGOON, -DAYS_BEFORE, BATCHES, np.arange(14.0), rng)


def ricker_trial(rng):
    caught = lagoon_catches(rng).sum(axis=1)
    return {"M": (LAGOON.m, two_release((2000, 2000), (caught[0], caught[-1]), 23).loss_rate)}


def preseason_trial(rng):
    fit = fit_preseason(BATCHES, lagoon_catches(rng).sum(axis=1), DAYS_BEFORE)
    exploitation = 0.08 / 0.13 * (1 - np.exp(-0.26)) + np.exp(-0.26) * 0.5 * (1 - np.exp(-1.1))
    return {"M": (LAGOON.m, fit.loss_rate), "beta": (0.85 * exploitation, fit.beta)}


def effective_release_trial(rng):
    catches = lagoon_catches(rng)
    fit, daily = fit_preseason(BATCHES, catches.sum(axis=1), DAYS_BEFORE), catches.sum(axis=0)
    season = Season(2, daily[:2].sum(), 8, daily[2:10].sum(), fit_survival(daily[2:10]).z, daily.sum())
    gamma = effective_release(season, fit.loss_rate.value, fit.beta.value, fit.covariance).gamma
    return {"survival_reporting": (0.85, gamma)}


def weekly_catches(rng, f=0.05, released=5000.0, weeks=6):
    fishery = Fishery(np.array([-1.0, weeks]), np.array([f]), m=0.2, reporting_rate=0.8)
    return recapture_table(fishery, np.zeros(1), np.array([released]), np.arange(weeks + 1.0), rng)[0]


def survival_trial(rng):
    return {"Z": (0.25, fit_survival(weekly_catches(rng)).z)}


def regression_trial(rng):
    fit = fit_regression(weekly_catches(rng), np.array([5000.0]), np.zeros(1), 0.8)
    return {"Z": (0.25, fit.decline.z), "F": (0.05, fit.f), "M": (0.2, fit.m)}


def two_experiment_trial(rng, resamples=200):
    pair = [two_experiment.Experiment(5000, weekly_catches(rng, f, weeks=7)) for f in (0.1, 0.3)]
    roots = two_experiment.solve(*pair, first_period=1)
    if not roots:
        raise NotEstimable("No root.")
    fit = two_experiment.bootstrap(*pair, 1, roots[0], resamples, rng)
    return {"M": (0.2, fit.m), "SB": (0.8, fit.sb)}


def tag_return_trial(rng):
    years, released = np.arange(6.0), np.full(5, 1000.0)
    fishery = Fishery(years, np.array([0.3, 0.5, 0.4, 0.2, 0.35]), m=0.2, reporting_rate=0.5)
    fit = fit_tag_return(released, recapture_table(fishery, years[:-1], released, years, rng), np.full(5, 0.5))
    return {"M": (0.2, fit.m), "F, year 3": (0.4, fit.f[2]), "F, year 5": (0.35, fit.f[4])}


def petersen_trial(rng):
    marked, recaptured = closed_samples(5000, np.array([400.0, 400]), rng)
    return {"N": (5000, petersen(marked[1], 400, recaptured[1]))}


def schnabel_trial(rng):
    caught = np.full(8, 100.0)
    marked, recaptured = closed_samples(5000, caught, rng)
    return {"N": (5000, schnabel(marked, caught, recaptured))}


def measured(truth, rng, years=(0.2, 3)):
    release_time = rng.random(200)
    return growth_pairs(truth, rng.uniform(20, 65, 200), release_time, rng.uniform(*years, 200), rng), release_time


def growth_truth(fit):
    return {"Linf": (80, fit.linf), "K": (0.3, fit.k)}


def fabens_trial(rng):
    return growth_truth(fit_fabens(measured(TrueGrowth(80, 0.3, 1.5), rng)[0]))


def gulland_holt_trial(rng):
    return growth_truth(fit_gulland_holt(measured(TrueGrowth(80, 0.3, 1.5), rng, years=(0.3, 1))[0])[0])


def grotag_trial(rng):
    pairs, release_time = measured(TrueGrowth(80, 0.3, 1.5, variability=0.2, amplitude=0.5, fastest_at=0.6), rng)
    fit = fit_grotag(pairs, Model(30, 60, release_time=release_time))
    return growth_truth(fit.growth) | {"nu": (0.2, fit.parameters["nu"]), "C": (0.5, fit.parameters["u"])}


TRIALS = {
    "two-experiment-m": two_experiment_trial,
    "ricker-two-release": ricker_trial,
    "paulik-preseason": preseason_trial,
    "paulik-survival": survival_trial,
    "paulik-regression": regression_trial,
    "effective-release": effective_release_trial,
    "tag-return": tag_return_trial,
    "petersen": petersen_trial,
    "schnabel": schnabel_trial,
    "fabens": fabens_trial,
    "gulland-holt": gulland_holt_trial,
    "grotag": grotag_trial,
}


def study(method, trials, seed):
    """For each quantity: its truth, the fits that succeeded, their mean relative error and their coverage."""
    rng, results = np.random.default_rng(seed), defaultdict(list)
    for _ in range(trials):
        with suppress(NotEstimable):
            for quantity, (truth, estimate) in TRIALS[method](rng).items():
                covered = estimate.lower is not None and estimate.lower <= truth <= estimate.upper
                results[quantity, truth].append((estimate.value / truth - 1, covered))
    return {quantity: (truth, len(fits), *np.mean(fits, axis=0)) for (quantity, truth), fits in results.items()}
