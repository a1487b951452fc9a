"""Draws the fates of tagged animals, event by event. It shares only its curves with the model that it tests."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from assess.estimators.core import Floats
from assess.estimators.length_structured import curves
from assess.estimators.length_structured.data import Integers, LengthClasses, TagRecaptures, TagReleases


@dataclass(frozen=True)
class TagTruth:
    """The simulated world. `curves` holds the growth, selectivity and retention parameters by name.

    With `discard_mortality`, only retained animals are reported and surviving discards keep their tags.
    """

    m: float
    f: Mapping[int, float]
    curves: Mapping[str, float]
    fishery_time: float = 0.0
    survival: float = 1.0
    reporting: float = 1.0
    tag_loss: float = 0.0
    discard_mortality: float | None = None


def capture_curves(classes: LengthClasses, values: Mapping[str, float]) -> tuple[Floats, Floats]:
    """Selectivity and retention by class."""
    selectivity = curves.selectivity(classes, values["sel_l50"], values["sel_width"])
    return selectivity.full().ravel(), curves.retention(classes, values).full().ravel()


def moult(numbers: Integers, transition: Floats, rng: np.random.Generator) -> Integers:
    """Move each animal of a groups-by-classes table to its class of a year later."""
    moved: Integers = rng.multinomial(numbers, transition / transition.sum(axis=1, keepdims=True)).sum(axis=1)
    return moved


def simulate_recaptures(releases: TagReleases, truth: TagTruth, rng: np.random.Generator) -> TagRecaptures:
    """Reported recaptures from the first release to the last year that has an F."""
    transition = curves.growth_at(releases.classes, truth.curves).matrix
    selectivity, retention = capture_curves(releases.classes, truth.curves)
    dying = 1.0 if truth.discard_mortality is None else truth.discard_mortality
    removed = retention + dying * (1 - retention)
    loss = truth.m + truth.tag_loss
    years = np.arange(releases.year.min(), max(truth.f) + 1)
    alive = np.zeros((len(releases.count), len(releases.classes)), dtype=np.int64)
    reported = np.zeros((len(years), 2, *alive.shape))
    for place, year in enumerate(years.tolist()):
        new = np.flatnonzero(releases.year == year)
        alive[new, releases.length_class[new]] = rng.binomial(np.rint(releases.count[new]).astype(int), truth.survival)
        alive = rng.binomial(alive, np.exp(-loss * truth.fishery_time))
        gone = rng.binomial(alive, -np.expm1(-truth.f[year] * selectivity * removed))
        retained = rng.binomial(gone, retention / removed)
        reported[place, 0] = rng.binomial(retained, truth.reporting)
        if truth.discard_mortality is None:
            reported[place, 1] = rng.binomial(gone - retained, truth.reporting)
        alive = moult(rng.binomial(alive - gone, np.exp(-loss * (1 - truth.fishery_time))), transition, rng)
    when, fate, group, length_class = np.nonzero(reported)
    return TagRecaptures(group, years[when], length_class, fate == 0, reported[reported > 0])
