from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from assess.estimators.catch_effort.seasonal_catchability import (
    Season,
    SeasonFit,
    SeasonIntervals,
    bootstrap_season,
    first_below,
    fit_season,
)
from assess.estimators.core import NotEstimable, Value
from assess.inputs.effort import INDEX, REMOVALS
from assess.inputs.effort_series import INTERVAL, check_one_series, in_intervals
from assess.inputs.fishing_season import lay_out_season
from assess.methods.catch_effort.fleets import (
    FISHING_POWER,
    REMOVALS_AMENDMENT,
    FleetSettings,
    PeriodDays,
    per_effort,
    standardised,
)
from assess.methods.catch_effort.plots import draw_band, draw_bars, rows_of, unit_of, with_unit
from assess.methods.contract import Case, Example, Method, Panel, Plot, Result
from assess.methods.fields import NaturalM
from assess.support.text import some
from assess.vocabulary.quantities import RATIO

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

M_SHARES, W_SHARES = (0.6, 1.4), (0.5, 1.5)
FEWEST_RESAMPLES = 100


class SeasonalCatchability(FleetSettings):
    m: NaturalM
    w: float = Field(6.0, gt=0, description="Weight of an index value against a catch")
    fit_recruitment: bool = Field(False, description="Estimate recruitment freely, not from the opening CPUE")
    resamples: int = Field(1000, ge=0, le=20_000, description="Bootstrap resamples; 0 for no intervals")
    m_alternatives: list[Annotated[float, Field(gt=0)]] | None = Field(
        None, description="Values of M for the sensitivity analysis; by default 40% below and above m"
    )
    closure_cpue: float | None = Field(None, gt=0, description="Closure threshold, in stored catch per unit of effort")
    period_days: PeriodDays = None


def fit(case: Case, settings: SeasonalCatchability) -> Result:
    check_one_series(case.tables["index"])
    result, index = Result(), case.tables["index"]
    effort = case.tables["effort"]
    if case.refit:
        settings = settings.model_copy(update={"resamples": 0})
    seasons = {year: effort[effort["year"] == year] for year in effort["year"].unique().tolist()}
    tables: dict[str, list[pd.DataFrame]] = {}
    failures = []
    for year, rows in seasons.items():
        try:
            own = _fit_one(rows, index[index["year"] == year], settings, np.random.default_rng(case.seed))
        except NotEstimable as error:
            failures.append(error)
            result.warn(error.code, f"The season of {year} is not estimable. {error}")
            continue
        result.estimates += [replace(estimate, year=year) for estimate in own.estimates]
        prefix = f"{year}: " if len(seasons) > 1 else ""
        result.diagnostics += [replace(found, message=prefix + found.message) for found in own.diagnostics]
        for name, table in own.tables.items():
            tables.setdefault(name, []).append(table.assign(year=year))
    if len(failures) == len(seasons):
        raise failures[0]
    result.tables = {name: pd.concat(parts, ignore_index=True) for name, parts in tables.items()}
    return result


def _fit_one(
    rows: pd.DataFrame, index: pd.DataFrame, settings: SeasonalCatchability, rng: np.random.Generator
) -> Result:
    result = Result()
    series = standardised(in_intervals(rows, settings.period_days), INTERVAL, settings, result)
    intervals, index = lay_out_season(series.periods, index, result.warn)
    month, months = pd.factorize(intervals["month"])
    season = Season(
        days=(intervals["end_date"] - intervals["start_date"]).dt.days.to_numpy(float) + 1,
        effort=intervals["effort"].to_numpy(),
        catch=intervals["catch"].to_numpy(),
        month=month,
        index_interval=index["interval"].to_numpy(),
        index=index["value"].to_numpy(),
        m=settings.m,
        index_weight=settings.w,
        fit_recruitment=settings.fit_recruitment,
    )
    found = fit_season(season)
    bounded = _intervals(season, found, settings.resamples, rng, result)

    for label, q in zip(months, bounded.catchability, strict=True):
        result.add("q", q, per_effort("1", series), label)
    result.add("recruitment", bounded.recruitment, series.catch_unit)
    result.add("SS", found.sum_of_squares, RATIO)
    intervals = intervals.assign(N=found.numbers, F=found.f, outlier=intervals.index.isin(found.outliers))
    result.tables["catch"] = intervals.join(pd.DataFrame(map(asdict, bounded.catch), dtype=float))
    predicted_index = pd.DataFrame(map(asdict, bounded.index), index.index, dtype=float)
    result.tables["fitted_index"] = index.rename(columns={"value": "observed"}).join(predicted_index)
    _add_sensitivity(result, season, found, list(months), settings)
    if settings.closure_cpue is not None:
        _add_closure(result, season, found, intervals, settings.closure_cpue)
    _check_data(result, intervals, found, series.catch_unit)
    return result


def _intervals(
    season: Season, found: SeasonFit, resamples: int, rng: np.random.Generator, result: Result
) -> SeasonIntervals:
    if resamples < FEWEST_RESAMPLES:
        if resamples:
            result.warn("few-resamples", f"Intervals need at least {FEWEST_RESAMPLES} resamples, so there are none.")
        q, catch, index = (
            tuple(map(Value, values.tolist())) for values in (found.catchability, found.catch, found.index)
        )
        return SeasonIntervals(q, Value(found.recruitment), catch, index, 0)
    intervals = bootstrap_season(season, found, resamples, rng)
    if intervals.failures > 0.01 * resamples:
        result.warn(
            "resamples-on-bound",
            f"{intervals.failures} of {resamples} resamples showed no depletion, so recruitment may be far higher.",
        )
    return intervals


def _add_sensitivity(
    result: Result, season: Season, found: SeasonFit, months: list[str], settings: SeasonalCatchability
) -> None:
    if settings.m_alternatives is None:
        variants = {f"m{share - 1:+.0%}": replace(season, m=share * season.m) for share in M_SHARES}
    else:
        variants = {f"m={m:g}": replace(season, m=m) for m in settings.m_alternatives}
    variants |= {f"w={share * settings.w:.4g}": replace(season, index_weight=share * settings.w) for share in W_SHARES}
    parts = []
    for label, variant in variants.items():
        try:
            other = fit_season(variant)
        except NotEstimable:
            result.warn("sensitive", f"With {label} the fit runs to a bound, so the result leans on that setting.")
            continue
        result.add("q_ratio", float(np.mean(other.catchability / found.catchability)), RATIO, label)
        columns = {"case": label, "month": months, "q": other.catchability, "recruitment": other.recruitment}
        parts.append(pd.DataFrame(columns))
    if parts:
        result.tables["sensitivity"] = pd.concat(parts, ignore_index=True)


def _add_closure(result: Result, season: Season, found: SeasonFit, intervals: pd.DataFrame, threshold: float) -> None:
    at = first_below(season, threshold, found.outliers)
    if at is None:
        result.note("closure", f"CPUE never fell below {threshold:g}.")
        return
    day = intervals["end_date"].iloc[at]
    result.add("closure_day", (day - intervals["start_date"].iloc[0]).days + 1, "day", f"{day:%Y-%m-%d}")
    result.note(
        "closure", f"CPUE first fell below {threshold:g} in the interval ending {day:%Y-%m-%d}, outliers apart."
    )


def _check_data(result: Result, intervals: pd.DataFrame, found: SeasonFit, catch_unit: str | None) -> None:
    for at in found.outliers:
        row = intervals.iloc[at]
        result.warn(
            "outlier",
            f"The catch of {row['catch']:,.10g} in the interval ending {row['end_date']:%Y-%m-%d} is "
            f"{row['catch'] / found.catch[at]:.2g} times the predicted one. It is in the fit; check the record.",
        )
    if (unused := (intervals["effort"] > 0) & ~(intervals["catch"] > 0)).any():
        when = some(intervals["end_date"][unused])
        result.warn("no-catch", f"The intervals ending {when} have no catch to fit. Their effort still counts in F.")
    if catch_unit == "kg":
        result.warn(
            "catch-in-weight", "The model is of numbers. With catch in weight, growth is taken for catchability."
        )


def draw(figure: "SubFigure", panel: Panel) -> None:
    catches, indices, rates = figure.subplots(3, sharex=True)
    for position, (year, own) in enumerate(panel.tables["catch"].groupby("year")):
        names = ("observed", "predicted", "outlier") if position == 0 else (None, None, None)
        own, index = own[own["effort"] > 0], panel.tables["fitted_index"].query(f"year == {year}")
        catches.plot(own["end_date"], own["catch"], "C0o", markersize=3, label=names[0])
        draw_band(catches, own["end_date"], own, "C1", names[1])
        indices.plot(index["date"], index["observed"], "C0o", markersize=3)
        draw_band(indices, index["date"], index, "C1")
        q = rows_of(panel, "q").query(f"year == {year}").sort_values("label")
        draw_bars(rates, pd.to_datetime(q["label"] + "-15"), q, "C2")
    if len(outliers := panel.tables["catch"].query("outlier")):
        catches.plot(outliers["end_date"], outliers["catch"], "kx", markersize=9, label="outlier")
    catches.set(ylabel=with_unit("Catch", unit_of(panel, "recruitment")), yscale="log")
    catches.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
    indices.set(ylabel="Index", ylim=(0, None))
    rates.set(ylabel=with_unit("q", unit_of(panel, "q")), ylim=(0, None))
    rates.tick_params(axis="x", labelrotation=30)


def draw_sensitivity(figure: "SubFigure", panel: Panel) -> None:
    axes, q = figure.subplots(), rows_of(panel, "q").sort_values("label")
    axes.plot(q["label"], q["value"], "ko-", label="as set", zorder=3)
    if "sensitivity" in panel.tables:
        for label, rows in panel.tables["sensitivity"].groupby("case"):
            axes.plot(rows["month"], rows["q"], "-" if str(label).startswith("m") else "--", label=label)
    axes.set(ylabel=with_unit("q", unit_of(panel, "q")), ylim=(0, None))
    axes.tick_params(axis="x", labelrotation=45)
    figure.legend(loc="outside lower center", ncols=5)


METHOD = Method(
    name="seasonal-catchability",
    version=2,
    amendments=(REMOVALS_AMENDMENT,),
    most_refits=20,
    summary="Monthly catchability and recruitment of one cohort that is fished down through a season",
    citation="Ye and Mohammed, An analysis of variation in catchability of green tiger prawn in waters off Kuwait",
    settings=SeasonalCatchability,
    inputs={"effort": REMOVALS, "index": INDEX},
    not_from_parameters=("period_days",),
    fit=fit,
    example=Example("season", {"resamples": 300}),
    quantities={
        "q": "Catchability, labelled YYYY-MM",
        "recruitment": "Abundance when the season opens",
        "SS": "The weighted sum of squares",
        "q_ratio": "Mean ratio of q under another M or W to the estimate",
        "closure_day": "Day of the season on which CPUE fell below closure_cpue, labelled with its date",
        **FISHING_POWER,
    },
    plots=(Plot("season", draw, (6.5, 7.0)), Plot("sensitivity", draw_sensitivity)),
)
