"""How often the catch and effort methods' 95% intervals hold the truth, on seeded simulated data."""

from dataclasses import replace

import numpy as np

from assess.estimators.catch_effort.cpue_index import standardise_cpue
from assess.estimators.catch_effort.production import fit_production
from assess.estimators.catch_effort.seasonal_catchability import Season, bootstrap_season, fit_season, project
from assess.estimators.catch_effort.survey import stratified_mean

TRIALS = 300


def report(name, estimates, truth):
    bias = np.median([value.value for value in estimates]) / truth - 1
    covered = np.mean([value.lower < truth < value.upper for value in estimates])
    print(f"{name:55} median bias {bias:+5.0%}   coverage {covered:4.0%}")


def seasons(rng):
    """A Kuwait-like season. Catches have a CV of 0.25, and every index value, the first too, one of 0.1."""
    q, recruits, dates = np.array([17, 16, 14, 11, 20, 8]) * 1e-5, 6e7, np.array([2, 8, 14, 20, 26, 31])
    effort = 300 + 100 * np.sin(np.arange(33.0))
    model = Season(np.full(33, 5.0), effort, np.ones(33), np.arange(33) // 6, dates, np.ones(6), 2.9, 6.0, True)
    truth = project(model, np.log([[*q, recruits * q[0]]]), model.observed[None])
    for fit_recruitment in (False, True):
        found = []
        for _ in range(TRIALS):
            catch = np.exp(truth.predicted[0, :33] + rng.normal(0, 0.25, 33))
            index = np.exp(truth.log_numbers[0, dates] + rng.normal(0, 0.25 / 6**0.5, 6))
            season = replace(model, catch=catch, index=index, fit_recruitment=fit_recruitment)
            found.append(bootstrap_season(season, fit_season(season), 400, rng))
        name = f"seasonal-catchability, fit_recruitment={fit_recruitment}"
        report(f"{name}: first q", [one.catchability[0] for one in found], q[0])
        report(f"{name}: fourth q", [one.catchability[3] for one in found], q[3])
        report(f"{name}: R", [one.recruitment for one in found], recruits)


def production(rng):
    """25 years in which a Schaefer stock is fished down and recovers, with an index CV of 0.15."""
    harvest = np.concatenate([np.linspace(0.02, 0.35, 14), np.linspace(0.3, 0.08, 11)])
    biomass = [5000.0]
    for rate in harvest[:-1]:
        biomass.append(biomass[-1] * (1 + 0.4 * (1 - biomass[-1] / 5000) - rate))
    fits = [fit_production(harvest * biomass, rng.lognormal(np.log(biomass), 0.15), "schaefer") for _ in range(TRIALS)]
    report("production: MSY", [fit.msy for fit in fits], 500)
    report("production: last B/BMSY", [fit.relative_biomass[-2] for fit in fits], biomass[-1] / 2500)


def logbooks(rng):
    """400 records over four years, a fifth of them zeros, from a fleet that grows stronger."""
    abundance, found = np.array([1.6, 1.2, 0.7, 0.5]), []
    for _ in range(TRIALS):
        year, effort = rng.integers(0, 4, 400), rng.uniform(1, 5, 400)
        strong = rng.random(400) < 0.1 + 0.25 * year
        catch = rng.gamma(rng.poisson(1.5, 400), effort * abundance[year] * np.where(strong, 3, 1))
        found.append(standardise_cpue(catch, effort, year, {"vessel": strong}).index[-1])
    report("cpue-index: last year", found, abundance[-1])


def surveys(rng):
    """Three strata of 25 hauls."""
    stratum, areas, density = np.repeat([0, 1, 2], 25), np.array([5.0, 3, 2]), np.array([2.0, 10, 30])
    for cv in (1, 3):
        hauls = rng.gamma(cv**-2.0, density[stratum] * cv**2, (TRIALS, 75))
        report(f"survey-index: hauls with a CV of {cv}", [stratified_mean(x, stratum, areas).mean for x in hauls], 10)


if __name__ == "__main__":
    for simulate in (seasons, production, logbooks, surveys):
        simulate(np.random.default_rng(1))
