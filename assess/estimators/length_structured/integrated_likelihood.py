"""How well a population explains catches, indices, length compositions and tag growth."""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from assess.estimators.core import Flags, Floats
from assess.estimators.inference.problem import Problem
from assess.estimators.length_structured.data import CatchSeries, Compositions, GrowthTags, IndexSeries, Integers
from assess.estimators.length_structured.fitting import Fit
from assess.estimators.length_structured.population import Population
from assess.estimators.length_structured.size_transition import GrowthLikelihood

COMPOSITION_FLOOR = 1e-8


@dataclass(frozen=True)
class SeriesFit:
    """A catch or index series. Residuals are log(observed / fitted) in standard deviations."""

    component: str
    years: Integers
    in_numbers: Flags | None
    observed: Floats
    fitted: Floats
    residual: Floats


@dataclass(frozen=True)
class CompositionFit:
    """Shares by year (rows) and class, with Pearson residuals at the weighted sample size."""

    kind: str
    years: Integers
    observed: Floats
    fitted: Floats
    residual: Floats


def _normal(errors: ca.MX, variance: ca.MX) -> ca.MX:
    return ca.sum1(ca.log(2 * np.pi * variance) / 2 + errors**2 / (2 * variance))


class IntegratedLikelihood:
    """The objective by component. The part of a component's name before any colon is its type of data."""

    def __init__(self, population: Population) -> None:
        self._population, data = population, population.data
        self._components: dict[str, ca.MX] = {}
        self._series: list[tuple[str, Integers, Flags | None, Floats, ca.MX]] = []
        self._compositions: list[tuple[Compositions, Floats, ca.MX]] = []
        for catch in data.catches:
            if catch.values.any():
                self._add_catch(catch)
        for index in data.indices:
            self._add_index(index)
        for compositions in data.compositions:
            self._add_compositions(compositions)
        self._add_recruitment()
        self.growth = None if data.tags is None else self._add_growth(data.tags)
        if population.assumptions.f_penalty:
            self._add_f_penalty()
        self.problem = Problem(population.layout, self._components)

    def series_fits(self, fit: Fit) -> tuple[SeriesFit, ...]:
        fits = []
        for name, years, in_numbers, observed, expression in self._series:
            fitted, variance = fit.evaluate(expression).T
            residual = np.log(observed / fitted) / np.sqrt(variance)
            fits.append(SeriesFit(name, years, in_numbers, observed, fitted, residual))
        return tuple(fits)

    def composition_fits(self, fit: Fit) -> tuple[CompositionFit, ...]:
        fits = []
        for series, observed, expression in self._compositions:
            fitted = fit.evaluate(expression).T
            precision = series.weight * series.sample_size[:, None] / (fitted * (1 - fitted) + COMPOSITION_FLOOR)
            fits.append(
                CompositionFit(series.kind, series.years, observed, fitted, (observed - fitted) * precision**0.5)
            )
        return tuple(fits)

    def _add_catch(self, catch: CatchSeries) -> None:
        population, fished = self._population, catch.values > 0
        years, observed = catch.years[fished], catch.values[fished]
        columns = population.columns(years)
        units = np.where(catch.in_numbers[fished], 1.0, population.data.weight[:, None])
        per_f = ca.sum1(population.catch_per_f(catch.fleet, catch.kind)[:, columns] * ca.DM(units)).T
        fitted, variance = per_f * population.f[catch.fleet][columns], ca.DM(np.log1p(catch.cv[fished] ** 2))
        name = f"catch: {catch.fleet} {catch.kind}"
        self._components[name] = catch.weight * _normal(ca.log(ca.DM(observed) / fitted), variance)
        self._series.append((name, years, catch.in_numbers[fished], observed, ca.horzcat(fitted, variance)))

    def _add_index(self, index: IndexSeries) -> None:
        population, layout = self._population, self._population.layout
        fitted = layout[f"q_{index.name}"] * population.index_abundance[population.columns(index.years)]
        extra_cv = layout["extra_cv"][[series.name for series in population.data.indices].index(index.name)]
        # It is the variances of the logarithms that add, not the CVs.
        variance = ca.DM(np.log1p(index.cv**2)) + ca.log1p(extra_cv**2)
        errors = ca.log(ca.DM(index.values) / fitted)
        name = f"index: {index.name}"
        self._components[name] = ca.sum1(ca.log(variance) / 2 + errors**2 / (2 * variance))
        self._series.append((name, index.years, None, index.values, ca.horzcat(fitted, variance)))

    def _add_compositions(self, series: Compositions) -> None:
        population = self._population
        caught = population.catch_per_f(population.fleets[0].name, series.kind)[:, population.columns(series.years)]
        fitted = caught / ca.repmat(ca.sum1(caught), caught.shape[0], 1)
        observed = series.proportions / series.proportions.sum(axis=1, keepdims=True)
        counts = ca.DM(series.weight * series.sample_size * observed.T)
        self._components[f"compositions: {series.kind}"] = -ca.dot(counts, ca.log(fitted + COMPOSITION_FLOOR))
        self._compositions.append((series, observed, fitted))

    def _add_recruitment(self) -> None:
        assumptions, deviations = self._population.assumptions, self._population.layout["recruit_deviation"]
        innovations = deviations - assumptions.recruit_autocorrelation * ca.vertcat(0, deviations[:-1])
        self._components["recruitment"] = _normal(innovations, assumptions.recruit_sd**2)

    def _add_growth(self, tags: GrowthTags) -> GrowthLikelihood:
        population = self._population
        gear, curve = population.tag_gear(tags, population.assumptions.only_retained_tags)
        growth = GrowthLikelihood(tags, population.transition, gear, curve)
        self._components["tag growth"] = growth.objective
        return growth

    def _add_f_penalty(self) -> None:
        logs = [ca.log(self._population.layout[fleet.parameter]) for fleet in self._population.fleets]
        spread = sum(ca.sumsqr(log_f - ca.sum1(log_f) / log_f.numel()) for log_f in logs)
        self._components["F penalty"] = self._population.assumptions.f_penalty * spread
