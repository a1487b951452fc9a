from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from pydantic import Field

from assess.estimators.core import NotEstimable
from assess.estimators.length_structured.data import LengthClasses, TagDesign
from assess.inputs import length_structure as inputs
from assess.methods.contract import Amendment, Case, Example, Method, Panel, Plot, Result
from assess.methods.fields import PositiveShare
from assess.methods.length_structured import plots, reporting
from assess.methods.length_structured.observations import classes_of, require_one_sex
from assess.methods.length_structured.settings import ProfileOfM, TagFitSettings
from assess.methods.length_structured.tag_observations import effort_of, recaptures_of, releases_of
from assess.methods.tagging.release_timing import check_release_timing
from assess.vocabulary.quantities import PER_YEAR

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from assess.estimators.length_structured.tag_mortality import TagMortality


class LengthTagSettings(TagFitSettings):
    max_seasons: int | None = Field(None, ge=2, description="Seasons at large to follow, counting that of release")
    last_year: int | None = Field(None, description="The last season searched; by default the last with a recapture")
    profile: ProfileOfM = True
    survival_reporting_range: list[PositiveShare] = Field(
        [1.0, 0.9, 0.75, 0.5], description="Other values of survival_reporting at which to show M"
    )


def fit(case: Case, settings: LengthTagSettings) -> Result:
    from assess.estimators.length_structured.tag_mortality import tag_mortality

    require_one_sex(case)
    result, classes, returns = Result(), classes_of(case), case.tables["recaptures"]
    seasons = returns.loc[returns["count"] > 0, "year"].dropna()
    if seasons.empty:
        raise NotEstimable("No recapture can be placed in a season. See `assess data recaptures`.", "no-recaptures")
    last_year = settings.last_year or int(seasons.max())
    if last_year > seasons.max():
        message = f"No tag came back after {seasons.max()}, yet the seasons to {last_year} count as fully searched."
        result.warn("past-the-record", message)
    releases = releases_of(case, classes, result, last_year)
    dated = case.tables["releases"].dropna(subset="days_late")
    check_release_timing(result, dated["days_late"], dated["count"], "the stock's --season-start")
    recaptures = recaptures_of(case, releases, settings.reported == "retained", result)
    design = TagDesign(
        last_year,
        settings.max_seasons,
        settings.fishery_time,
        settings.survival_reporting,
        effort_of(case, int(releases.year.min()), last_year) if settings.f_model == "effort" else None,
        settings.dying_discards(),
        settings.likelihood,
    )
    fitted = tag_mortality(releases, recaptures, design, settings.controls())
    reporting.add_convergence(result, fitted.fit.convergence, fitted.parameters)
    reporting.add_cautions(result, fitted.cautions)
    if any(caution.code == "m-not-identifiable" for caution in fitted.cautions):
        # A point on a ridge can pass the tests of convergence by resting against a bound.
        result.converged = False
    reporting.add_m(result, fitted.fit, not case.refit and settings.profile)
    reporting.add_covariance(result, fitted.fit)

    def refit(share: float) -> "TagMortality":
        return tag_mortality(releases, recaptures, replace(design, survival_reporting=share), settings.controls())

    if not case.refit:
        _add_sensitivity(result, settings, fitted, refit)
    _add_fishing_and_growth(result, fitted, classes, case.length_unit)
    return result


def _add_sensitivity(
    result: Result, settings: LengthTagSettings, fitted: "TagMortality", refit: Callable[[float], "TagMortality"]
) -> None:
    """M at each value of survival_reporting_range."""
    assumed = settings.survival_reporting
    shown = {assumed: fitted.m}
    shares = settings.survival_reporting_range if result.converged and "m" not in settings.fixed else []
    for share in dict.fromkeys(shares):
        other, label = fitted if share == assumed else refit(share), f"survival_reporting={share:g}"
        if not other.fit.convergence.converged:
            result.note("range-not-converged", f"The fit with {label} did not converge.")
            continue
        if "m" in other.fit.convergence.on_bounds:
            result.note("range-on-bound", f"With {label}, M lies on its bound of {other.m.value:g}.")
        shown[share] = other.m
        result.add("M", other.m, PER_YEAR, label)
    result.tables["survival_reporting"] = pd.DataFrame(
        [{"survival_reporting": share, **vars(m)} for share, m in sorted(shown.items())], dtype=float
    )
    result.note(
        "survival-reporting",
        f"M holds only if tagging survival times reporting is {assumed:g}, which recaptures can hardly tell from M. "
        "Tags shed later count wholly as deaths.",
    )


def _add_fishing_and_growth(result: Result, fitted: "TagMortality", classes: LengthClasses, length_unit: str) -> None:
    for year, f in fitted.f.items():
        result.add("F", f, PER_YEAR, year=year)
    if "q" in fitted.parameters:
        result.add("q", fitted.parameters["q"], "1/effort")
    reporting.add_curve_parameters(result, fitted.parameters, length_unit)
    reporting.add_growth(result, classes, fitted.growth, selectivity=fitted.selectivity, retention=fitted.retention)
    if fitted.late:
        result.note("late-recaptures", f"{fitted.late:g} recaptures came after the time followed, and count as none.")
    cells = fitted.recaptures
    result.tables["recaptures"] = pd.DataFrame(
        {
            "release_year": cells.release_year,
            "year": cells.year,
            "fate": np.where(cells.retained, "retained", "discarded"),
            "length": classes.mids[cells.length_class],
            "observed": cells.observed,
            "fitted": cells.expected,
            "residual": cells.residual,
        }
    )


def draw(figure: "SubFigure", panel: Panel) -> None:
    (by_year, by_length, capture), (fishing, assumed, residuals) = figure.subplots(2, 3)
    cells = panel.tables["recaptures"]
    for axes, key, along in ((by_year, "release_year", "year"), (by_length, "fate", "length")):
        for name, rows in cells.groupby(key):
            totals = rows.groupby(along)[["observed", "fitted"]].sum()
            (line,) = axes.plot(totals.index, totals["fitted"], label=str(name).capitalize())
            axes.plot(totals.index, totals["observed"], "o", color=line.get_color(), markersize=3)
        axes.set(ylabel="Recaptures (points) and fit (lines)", ylim=(0, None))
    by_year.set(xlabel="Year", ylim=(0, 1.3 * by_year.get_ylim()[1]))
    by_year.legend(title="Released", ncols=3, loc="upper center", columnspacing=1, handlelength=1)
    plots.whole_years(by_year)
    by_length.set(xlabel=f"Length at recapture ({panel.length_unit})")
    by_length.legend()
    plots.draw_capture(capture, panel)
    plots.draw_series(fishing, panel, "F", "F (per year)")
    shown = panel.tables["survival_reporting"]
    assumed.plot(shown["survival_reporting"], shown["value"], marker="o")
    assumed.vlines(shown["survival_reporting"], shown["lower"], shown["upper"])
    assumed.set(xlabel="Tagging survival times reporting, as assumed", ylabel="M (per year)", ylim=(0, None))
    filled = cells[cells["fitted"] >= 1]
    residuals.plot(filled["fitted"], filled["residual"], ".", color="0.4", markersize=3)
    residuals.axhline(0)
    residuals.set(xlabel="Fitted recaptures in a cell", ylabel="Pearson residual", xscale="log", xlim=(1, None))


METHOD = Method(
    name="length-tag-m",
    version=2,
    amendments=(
        Amendment(2, "It left out the errors of its settings, and did not pass on how its own errors go together."),
    ),
    most_refits=8,
    summary="M, F, growth and selectivity from tag releases and recaptures by length",
    citation=f"After the abstract of {reporting.CITATION}",
    settings=LengthTagSettings,
    inputs={
        "releases": inputs.SEASON_RELEASES,
        "recaptures": inputs.SEASON_RECAPTURES,
        "at_length": inputs.AT_LENGTH,
        "effort": inputs.SEASON_EFFORT,
    },
    fit=fit,
    basis="last-class",
    example=Example("crab", {"fishery_time": 0.25, "max_seasons": 6, "survival_reporting_range": []}),
    quantities={
        "M": "Natural mortality; labelled values assume another survival_reporting",
        "F": "Fishing mortality of the last class, by year",
        "q": "F for each unit of effort",
        **reporting.GROWTH_QUANTITIES,
        **reporting.CAPTURE_QUANTITIES,
    },
    plots=(Plot("recaptures", draw, (12, 6.5)), plots.GROWTH, plots.PROFILE),
)
