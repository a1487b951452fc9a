"""A tagging programme with known truth, followed animal by animal so that it shares no formula with the estimators."""

from dataclasses import dataclass

import numpy as np

from assess.estimators.core import Floats
from assess.estimators.tagging.increments import Pairs


@dataclass(frozen=True)
class Fishery:
    edges: Floats
    """The times at which F changes. Nobody fishes before the first or after the last."""
    f: Floats
    """Between each edge and the next."""
    m: float
    tagging_survival: float = 1.0
    reporting_rate: float = 1.0


@dataclass(frozen=True)
class TrueGrowth:
    linf: float
    k: float
    measurement_sd: float
    variability: float = 0.0
    amplitude: float = 0.0
    fastest_at: float = 0.0


def recapture_times(fishery: Fishery, release_time: float, released: int, rng: np.random.Generator) -> Floats:
    """When each reported tag of one release was caught. Fishing and natural death race for every animal."""
    fishing_so_far = np.concatenate([[0], np.cumsum(fishery.f * np.diff(fishery.edges))])
    fatal_dose = np.interp(release_time, fishery.edges, fishing_so_far) + rng.exponential(size=released)
    caught_at = np.interp(fatal_dose, fishing_so_far, fishery.edges, right=np.inf)
    outlives_nature = (caught_at - release_time) * max(fishery.m, 1e-300) < rng.exponential(size=released)
    counted = rng.random(released) < fishery.tagging_survival * fishery.reporting_rate
    return np.asarray(caught_at[outlives_nature & counted])


def recapture_table(
    fishery: Fishery, release_times: Floats, released: Floats, periods: Floats, rng: np.random.Generator
) -> Floats:
    """Recaptures of each release (rows) between each of the times `periods` and the next (columns)."""
    rows = [
        np.histogram(recapture_times(fishery, time, int(count), rng), periods)[0]
        for time, count in zip(release_times, released, strict=True)
    ]
    return np.array(rows, dtype=np.float64)


def closed_samples(population: int, caught: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The marks at large before each sample and the recaptures in it, when every animal caught goes back marked."""
    is_marked = np.zeros(population, dtype=bool)
    marked, recaptured = np.zeros((2, len(caught)))
    for sample, size in enumerate(caught):
        animals = rng.choice(population, int(size), replace=False)
        marked[sample], recaptured[sample] = is_marked.sum(), is_marked[animals].sum()
        is_marked[animals] = True
    return marked, recaptured


def growth_pairs(
    truth: TrueGrowth, release_length: Floats, release_time: Floats, years_at_large: Floats, rng: np.random.Generator
) -> Pairs:
    """Increments along a seasonal von Bertalanffy curve, varied between animals and measured with error."""

    def growing_time(time: Floats) -> Floats:
        return time + truth.amplitude * np.sin(2 * np.pi * (time - truth.fastest_at)) / (2 * np.pi)

    elapsed = growing_time(release_time + years_at_large) - growing_time(release_time)
    mean = (truth.linf - release_length) * (1 - np.exp(-truth.k * elapsed))
    increment = mean * rng.normal(1, truth.variability, len(mean)) + rng.normal(0, truth.measurement_sd, len(mean))
    return Pairs(release_length, increment, years_at_large)
