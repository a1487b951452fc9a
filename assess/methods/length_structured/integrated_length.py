from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from assess.estimators.length_structured.data import StockData
from assess.inputs import length_structure as inputs
from assess.methods.contract import Amendment, Case, Example, Method, Result
from assess.methods.length_structured import integrated_plots, plots, reporting
from assess.methods.length_structured.observations import listed, require_one_sex
from assess.methods.length_structured.settings import (
    IntegratedSettings,
    Period,
)
from assess.methods.length_structured.stock_data import stock_data
from assess.vocabulary.quantities import PER_YEAR, RATIO

if TYPE_CHECKING:
    from assess.estimators.length_structured.integrated import Assessment
    from assess.estimators.length_structured.integrated_likelihood import SeriesFit
    from assess.estimators.length_structured.population import Assumptions


def _assumptions(settings: IntegratedSettings, last_year: int, result: Result) -> "Assumptions":
    """Years named beyond the data are cut back, so that one analysis serves a retrospective run too."""
    from assess.estimators.length_structured.population import Assumptions

    if late := [year for year in settings.selectivity_breaks if year > last_year]:
        result.warn(
            "after-last-year", f"The model ends in {last_year}, before the selectivity break of {listed(late)}."
        )

    def period(name: str) -> Period | None:
        given: Period | None = getattr(settings, name)
        if given is None or not given[0] <= last_year < given[1]:
            return given
        result.warn("after-last-year", f"{name} was cut to end in {last_year}, with the model.")
        return given[0], last_year

    return Assumptions(
        tuple(year for year in settings.selectivity_breaks if year <= last_year),
        settings.recruit_classes,
        settings.recruit_mean,
        settings.recruit_sd,
        settings.recruit_autocorrelation,
        settings.f_penalty,
        period("recruitment_years"),
        period("bycatch_years"),
        only_retained_tags=settings.reported == "retained",
    )


def fit(case: Case, settings: IntegratedSettings) -> Result:
    from assess.estimators.length_structured.integrated import integrated_assessment

    require_one_sex(case)
    result, controls = Result(), settings.controls()
    data = stock_data(case, settings, result)
    if settings.m is not None and settings.estimate_m:
        controls = replace(controls, start=settings.initial | {"m": settings.m})
    elif settings.m is not None:
        controls = replace(controls, fixed=settings.fixed | {"m": settings.m})
    assessment = integrated_assessment(data, _assumptions(settings, int(data.years[-1]), result), controls)
    reporting.add_convergence(result, assessment.fit.convergence, assessment.parameters)
    reporting.add_cautions(result, assessment.cautions)
    reporting.add_m(result, assessment.fit, not case.refit and settings.profile)
    reporting.add_covariance(result, assessment.fit)
    _add_stock(result, assessment)
    _add_parameters(result, assessment, data, case.length_unit)
    _add_tables(result, assessment, data)
    return result


def _add_stock(result: Result, assessment: "Assessment") -> None:
    years, reference = assessment.years.tolist(), assessment.reference
    result.add("B35", reference.biomass, "t")
    if reference.f is not None:
        result.add("F35", reference.f, PER_YEAR)
    result.add("SSB/B35", reference.status, RATIO, year=years[-1])
    result.note(
        "reference-points",
        "B35 uses the mean recruitment of {} to {}, and F35 the mean bycatch of {} to {}.".format(
            *reference.recruitment_years, *reference.bycatch_years
        ),
    )
    for year, biomass, recruits in zip(years, assessment.mature_biomass, assessment.recruits, strict=True):
        result.add("SSB", biomass, "t", year=year)
        result.add("recruitment", recruits, "thousand", year=year)
    for place, (fleet, series) in enumerate(assessment.f.items()):
        for year, f in series.items():
            result.add("F", f, PER_YEAR, fleet if place else None, year=year)


def _add_parameters(result: Result, assessment: "Assessment", data: StockData, length_unit: str) -> None:
    parameters = assessment.parameters
    result.add("R0", parameters["r0"], "thousand")
    if "recruit_scale" in parameters:
        result.add("recruit_scale", parameters["recruit_scale"], length_unit)
    reporting.add_curve_parameters(result, parameters, length_unit)
    for index in data.indices:
        result.add("q", parameters[f"q_{index.name}"], "index/thousand", index.name)
        result.add("extra_cv", parameters[f"extra_cv_{index.name}"], RATIO, index.name)


def _series_table(series: "SeriesFit") -> pd.DataFrame:
    unit = "index" if series.in_numbers is None else np.where(series.in_numbers, "thousand", "t")
    values = {"observed": series.observed, "fitted": series.fitted, "residual": series.residual}
    return pd.DataFrame({"component": series.component, "year": series.years, "unit": unit, **values})


def _add_tables(result: Result, assessment: "Assessment", data: StockData) -> None:
    classes, blocks = data.classes, assessment.selectivity
    selectivity = {f"selectivity_from_{year}" if len(blocks) > 1 else "selectivity": s for year, s in blocks.items()}
    shares = {"retention": assessment.retention, "recruit_share": assessment.recruit_shares}
    reporting.add_growth(result, classes, assessment.growth, **selectivity, **shares)
    if assessment.growth_residuals is not None:
        reporting.add_growth_residuals(result, classes, assessment.growth_residuals)
    result.tables["numbers"] = reporting.long_table("year", assessment.years, classes, thousands=assessment.numbers)
    result.tables["series"] = pd.concat(map(_series_table, assessment.series), ignore_index=True)
    result.tables["compositions"] = pd.concat(
        [
            reporting.long_table(
                "year", fitted.years, classes, observed=fitted.observed, fitted=fitted.fitted, residual=fitted.residual
            ).assign(kind=fitted.kind)
            for fitted in assessment.compositions
        ],
        ignore_index=True,
    )


METHOD = Method(
    name="integrated-length",
    version=2,
    amendments=(
        Amendment(2, "It left out the errors of its settings, and did not pass on how its own errors go together."),
    ),
    most_refits=8,
    summary="A length-structured assessment fitted to catches, CPUE, length compositions and tag growth",
    citation=reporting.CITATION,
    settings=IntegratedSettings,
    inputs={
        "catch": inputs.FLEET_CATCH,
        "compositions": inputs.COMPOSITIONS,
        "at_length": inputs.AT_LENGTH,
        "index": inputs.SEASON_INDEX,
        "timing": inputs.SEASON_TIMING,
        "growth_tags": inputs.GROWTH_TAGS,
        "recaptures": inputs.GROWTH_RECAPTURES,
    },
    fit=fit,
    basis="last-class",
    example=Example("crab", {"estimate_m": True, "profile": True, "fishery_time": 0.25, "mating_time": 0.6}),
    quantities={
        "SSB": "Mature biomass at mating, by year",
        "recruitment": "Recruits that enter at the end of each year",
        "F": "Directed fishing mortality of the last class, by year; a bycatch fleet's is labelled",
        "M": "Natural mortality, if it is estimated or profiled",
        "F35": "The directed F that leaves 35% of unfished mature biomass per recruit",
        "B35": "Mature biomass at F35 and mean recruitment",
        "SSB/B35": "The last year's mature biomass over B35",
        "R0": "Median recruitment",
        "recruit_scale": "Scale of the gamma distribution of recruits' lengths",
        **reporting.GROWTH_QUANTITIES,
        **reporting.CAPTURE_QUANTITIES,
        "q": "Catchability of each index",
        "extra_cv": "CV of each index beyond its stated one",
    },
    plots=(*integrated_plots.PLOTS, plots.GROWTH, plots.TAG_GROWTH, plots.PROFILE),
)
