"""Simulates a moulting stock and the sampling of its fishery, apart from the model that is fitted to it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import stats

from assess.estimators.core import Floats
from assess.estimators.length_structured import curves
from assess.estimators.length_structured.data import (
    CatchKind,
    CatchSeries,
    Compositions,
    GrowthTags,
    IndexSeries,
    LengthClasses,
    StockData,
)
from assess.estimators.length_structured.tag_simulator import capture_curves


@dataclass(frozen=True)
class StockTruth:
    """A stock that is unfished before `first_year` and has one directed F for each year from then on."""

    classes: LengthClasses
    weight: Floats
    maturity: Floats
    first_year: int
    f: Floats
    m: float
    r0: float
    curves: Mapping[str, float]
    recruit_scale: float
    recruit_sd: float = 0.5
    bycatch_f: float = 0.01
    discard_mortality: float = 0.2
    bycatch_mortality: float = 0.5
    fishery_time: float = 0.25
    mating_time: float = 0.6


@dataclass(frozen=True)
class Sampling:
    catch_cv: float = 0.05
    index_cv: float = 0.1
    sample_size: int = 300
    tags_per_class: int = 40


def simulate_stock(truth: StockTruth, sampling: Sampling, rng: np.random.Generator) -> tuple[StockData, Floats]:
    """Observations of the stock, and its true mature biomass by year."""
    classes, every_year = truth.classes, np.ones(len(truth.f))
    years = truth.first_year + np.arange(len(truth.f))
    transition = curves.growth_at(classes, truth.curves).matrix
    selectivity, retention = capture_curves(classes, truth.curves)
    dying = selectivity * (retention + truth.discard_mortality * (1 - retention))
    fishing = truth.f[:, None] * dying + truth.bycatch_f * truth.bycatch_mortality
    numbers = _numbers(truth, transition, np.exp(-fishing - truth.m), rng)
    present = numbers * np.exp(-truth.m * truth.fishery_time)
    exposed = present * -np.expm1(-fishing) / fishing
    total = exposed * truth.f[:, None] * selectivity

    def observed(values: Floats, cv: float) -> Floats:
        return values * rng.lognormal(0, np.sqrt(np.log1p(cv**2)), len(values))

    def catch(fleet: str, kind: CatchKind, caught: Floats, cv: float, mortality: float) -> CatchSeries:
        values = observed(caught @ truth.weight, cv)
        return CatchSeries(fleet, kind, years, values, cv * every_year, every_year == 0, mortality * every_year)

    def compositions(kind: CatchKind, caught: Floats) -> Compositions:
        counts = rng.multinomial(sampling.sample_size, caught / caught.sum(axis=1, keepdims=True))
        return Compositions(kind, years, counts / sampling.sample_size, sampling.sample_size * every_year)

    catches = (
        catch("pots", "retained", total * retention, sampling.catch_cv, truth.discard_mortality),
        catch("pots", "total", total, 2 * sampling.catch_cv, truth.discard_mortality),
        catch("trawl", "discarded", exposed * truth.bycatch_f, 6 * sampling.catch_cv, truth.bycatch_mortality),
    )
    rates = (present * np.exp(-fishing / 2)) @ (selectivity * retention)
    # Half of the index's error is declared, which leaves the rest for the model's extra CV to find.
    index = IndexSeries(
        "pots", years, observed(rates / rates.mean(), sampling.index_cv), every_year * sampling.index_cv / 2
    )
    data = StockData(
        classes=classes,
        weight=truth.weight,
        maturity=truth.maturity,
        years=years,
        fishery_time=truth.fishery_time * every_year,
        mating_time=truth.mating_time * every_year,
        catches=catches,
        indices=(index,),
        compositions=(compositions("retained", total * retention), compositions("total", total)),
        tags=simulate_growth_tags(transition, selectivity, sampling.tags_per_class, rng),
    )
    escaped = numbers * np.exp(-fishing) if truth.fishery_time <= truth.mating_time else numbers
    return data, escaped @ (truth.weight * truth.maturity) * np.exp(-truth.m * truth.mating_time)


def simulate_growth_tags(
    transition: Floats, selectivity: Floats, per_class: int, rng: np.random.Generator
) -> GrowthTags:
    """`per_class` recaptures from each class of release after each of one, two and three years."""
    caught = np.stack([np.linalg.matrix_power(transition, years) * selectivity for years in (1, 2, 3)])
    counts = rng.multinomial(per_class, caught / caught.sum(axis=2, keepdims=True))
    years, released, recaptured = np.nonzero(counts)
    return GrowthTags(released, recaptured, years + 1, counts[counts > 0].astype(float))


def _numbers(truth: StockTruth, transition: Floats, survival: Floats, rng: np.random.Generator) -> Floats:
    """Recruits enter the first third of the classes, about its centre."""
    edges = truth.classes.edges[: len(truth.classes) // 3 + 1]
    shape = (edges[0] + edges[-1]) / 2 / truth.recruit_scale
    mass = np.diff(stats.gamma.cdf(edges, shape, scale=truth.recruit_scale))
    entering = truth.r0 * np.pad(mass / mass.sum(), (0, len(truth.classes) - len(mass)))
    numbers = [np.linalg.solve(np.eye(len(entering)) - np.exp(-truth.m) * transition.T, entering)]
    for surviving in survival[:-1]:
        numbers.append((numbers[-1] * surviving) @ transition + entering * rng.lognormal(0, truth.recruit_sd))
    return np.array(numbers)
