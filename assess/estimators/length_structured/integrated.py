"""An integrated length-structured assessment, of the kind used for North Pacific crab stocks."""

from dataclasses import dataclass

import numpy as np

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.parameters import Controls
from assess.estimators.length_structured import curves
from assess.estimators.length_structured.data import Caution, Integers, StockData
from assess.estimators.length_structured.fitting import Fit, fit
from assess.estimators.length_structured.integrated_likelihood import CompositionFit, IntegratedLikelihood, SeriesFit
from assess.estimators.length_structured.population import Assumptions, Population
from assess.estimators.length_structured.reference_points import ReferencePoints, reference_points
from assess.estimators.length_structured.size_transition import (
    GrowthResiduals,
    fit_growth,
    parameters_with_intercept,
    shrinkage_cautions,
)

CLEARLY_LIKELIER = 3.0
"""In the log-likelihood: twenty times."""


@dataclass(frozen=True)
class Assessment:
    """The fitted stock. The recruits of a year enter the stock at its end. `f` has the directed fleet first."""

    years: Integers
    mature_biomass: tuple[Value, ...]
    recruits: tuple[Value, ...]
    f: dict[str, dict[int, Value]]
    numbers: Floats
    parameters: dict[str, Value]
    reference: ReferencePoints
    growth: curves.Growth
    selectivity: dict[int, Floats]
    retention: Floats
    recruit_shares: Floats
    series: tuple[SeriesFit, ...]
    compositions: tuple[CompositionFit, ...]
    growth_residuals: GrowthResiduals | None
    fit: Fit
    cautions: tuple[Caution, ...]


def integrated_assessment(
    data: StockData,
    assumptions: Assumptions | None = None,
    controls: Controls | None = None,
) -> Assessment:
    """Fit the model; M is estimated unless `controls` fixes `m`."""
    assumptions = assumptions or Assumptions()
    _check_observations(data)
    _check_assumptions(data, assumptions)
    population = Population(data, assumptions, controls or Controls())
    likelihood = IntegratedLikelihood(population)
    fitted = fit(likelihood.problem)

    yearly = fitted.estimate({"biomass": population.mature_biomass, "recruits": population.recruits})
    parameters = parameters_with_intercept(data.classes, fitted)
    reference = reference_points(population, fitted)
    return Assessment(
        years=data.years,
        mature_biomass=yearly["biomass"],
        recruits=yearly["recruits"],
        f={
            fleet.name: {int(year): parameters[f"{fleet.parameter}_{year}"] for year in fleet.years}
            for fleet in population.fleets
        },
        numbers=fitted.evaluate(population.numbers).T,
        parameters=parameters,
        reference=reference,
        growth=curves.growth_at(data.classes, fitted.values),
        selectivity=dict(zip(population.block_starts, fitted.evaluate(population.selectivity).T, strict=True)),
        retention=fitted.evaluate(population.retention).ravel(),
        recruit_shares=fitted.evaluate(population.recruit_shares).ravel(),
        series=likelihood.series_fits(fitted),
        compositions=likelihood.composition_fits(fitted),
        growth_residuals=likelihood.growth.residuals(fitted) if likelihood.growth else None,
        fit=fitted,
        cautions=_cautions(population, reference) + _reporting_cautions(population, fitted),
    )


def _check_observations(data: StockData) -> None:
    if len(data.years) < 3 or np.any(np.diff(data.years) != 1):
        raise NotEstimable("The model needs three or more consecutive years.")
    if not data.compositions:
        raise NotEstimable("The model needs length compositions of the directed catch.", "no-compositions")
    if not np.any(data.weight * data.maturity > 0):
        raise NotEstimable("No length class is mature, so there is no mature biomass. Check the maturity at length.")
    checks = [(f"The catch of {s.fleet} ({s.kind})", s.years, (s.values == 0) | ((s.values > 0) & (s.cv > 0)),
               "must be zero, or positive with a positive CV") for s in data.catches]  # fmt: skip
    checks += [(f"Index {s.name}", s.years, (s.values > 0) & (s.cv >= 0), "must be positive and have a CV")
               for s in data.indices]  # fmt: skip
    checks += [(f"The {s.kind} composition", s.years, (s.proportions.sum(axis=1) > 0) & (s.sample_size > 0),
                "must have animals in it and a sample size") for s in data.compositions]  # fmt: skip
    for name, years, valid, rule in checks:
        if not valid.all():
            raise NotEstimable(f"{name} {rule}; see {_listed(years[~valid])}.", "bad-observation")
        if len(outside := np.setdiff1d(years, data.years)):
            raise NotEstimable(f"{name} has years outside the model: {_listed(outside)}.", "bad-observation")
        if len(repeated := np.unique(years[(years[:, None] == years).sum(axis=1) > 1])):
            raise NotEstimable(f"{name} has more than one value in {_listed(repeated)}.", "bad-observation")
    for series in data.catches:
        fished = [year for s in data.catches if s.fleet == series.fleet for year in s.years[s.values > 0]]
        if len(clash := np.intersect1d(series.years[series.values == 0], fished)):
            raise NotEstimable(
                f"The {series.kind} catch of {series.fleet} is zero in {_listed(clash)}, when the fleet fished. "
                "A lognormal error cannot fit a zero: give a small catch, or leave the row out.",
                "bad-observation",
            )


def _check_assumptions(data: StockData, assumptions: Assumptions) -> None:
    breaks, first, last = assumptions.selectivity_breaks, data.years[0], data.years[-1]
    if len(set(breaks)) < len(breaks) or not all(first < year <= last for year in breaks):
        raise NotEstimable(f"Selectivity breaks must be different years from {first + 1} to {last}.")
    for name, period in (("recruitment", assumptions.recruitment_years), ("bycatch", assumptions.bycatch_years)):
        if period and not first <= period[0] <= period[1] <= last:
            raise NotEstimable(f"The {name} years must be a first and a last year within {first} to {last}.")
    if not 1 <= (assumptions.recruit_classes or 1) <= len(data.classes):
        raise NotEstimable(f"Recruits can enter from 1 to {len(data.classes)} classes.")
    if breaks and data.tags is not None and data.tags.recapture_year is None:
        raise NotEstimable("With selectivity breaks, each growth tag needs its year of recapture.")


def _cautions(population: Population, reference: ReferencePoints) -> tuple[Caution, ...]:
    data = population.data
    cautions = [] if data.tags is None else list(shrinkage_cautions(data.tags))
    for fleet in population.fleets:
        recorded = np.concatenate([series.years for series in data.catches if series.fleet == fleet.name])
        if len(gaps := np.setdiff1d(data.years[data.years > fleet.years[0]], recorded)):
            message = (
                f"Fleet {fleet.name} has no catch in {_listed(gaps)}, so its F is zero. Load a zero if it is true."
            )
            cautions.append(Caution("catch-gap", message))
    if data.tags is None:
        message = "Without tags, growth rests on the compositions alone and is confounded with mortality."
        cautions.append(Caution("no-growth-tags", message))
    if not data.indices:
        cautions.append(Caution("no-index", "Without an index, little fixes the trend and scale of the stock."))
    if reference.f is None:
        message = "No directed F brings mature biomass per recruit to 35% of unfished, so there is no F35%."
        cautions.append(Caution("no-f35", message))
    return tuple(cautions)


def _reporting_cautions(population: Population, fitted: Fit) -> tuple[Caution, ...]:
    """Whether the tags suit the other way of being reported. Growth is refitted to each, or it hides the misfit."""
    classes, tags, assumed = population.data.classes, population.data.tags, population.assumptions.only_retained_tags
    if tags is None or not fitted.convergence.converged:
        return ()
    misfit = {}
    for only_retained in (False, True):
        gear, curve = population.tag_gear(tags, only_retained)
        misfit[only_retained] = fit_growth(classes, tags, fitted.evaluate(gear), curve, Controls())[0].point.objective
    if (gain := misfit[assumed] - misfit[not assumed]) < CLEARLY_LIKELIER:
        return ()
    which, setting = (
        ("discarded animals were reported too", "all")
        if assumed
        else ("only retained animals were reported", "retained")
    )
    message = (
        f"The lengths of recaptured tags suggest that {which} (their log-likelihood gains {gain:.1f}). "
        f'If so, growth and biomass are biased: set reported="{setting}".'
    )
    return (Caution("tag-reporting", message),)


def _listed(years: Integers) -> str:
    return ", ".join(map(str, years))
