from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from assess.estimators.core import NotEstimable, Value
from assess.estimators.inference.intervals import log_interval
from assess.inputs.effort import EFFORT, INDEX
from assess.inputs.effort_series import INTERVAL, check_one_series, in_intervals
from assess.methods.catch_effort.fleets import FISHING_POWER, FleetSettings, PeriodDays, per_effort, standardised
from assess.methods.catch_effort.plots import rows_of, unit_of, with_unit
from assess.methods.contract import Case, Example, Method, Panel, Plot, Result
from assess.support.text import some

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure


class IndexCatchability(FleetSettings):
    period_days: PeriodDays = None


def _cpue_during(periods: pd.DataFrame, first: pd.Timestamp, last: pd.Timestamp) -> float:
    """Of the reports that overlap these days."""
    own = periods[(periods["start_date"] <= last) & (periods["end_date"] >= first)].dropna(subset=["catch", "effort"])
    return float(own["catch"].sum() / own["effort"].sum()) if own["effort"].sum() > 0 else np.nan


def fit(case: Case, settings: IndexCatchability) -> Result:
    result, index = Result(), case.tables["index"]
    check_one_series(index)
    series = standardised(in_intervals(case.tables["effort"], settings.period_days), INTERVAL, settings, result)
    rows = index.groupby(INTERVAL, as_index=False)[["value"]].mean().rename(columns={"value": "index"})
    rows["cpue"] = [
        _cpue_during(series.periods, *span) for span in rows[["start_date", "end_date"]].itertuples(index=False)
    ]
    usable = (rows["cpue"] > 0) & (rows["index"] > 0)
    if not usable.any():
        raise NotEstimable("No index value lies in a period with catch and effort. Check the dates of both.", "no-data")
    if not usable.all():
        result.note("index-unused", f"The index or the CPUE of {some(rows['start_date'][~usable])} is zero or unknown.")
    rows = result.tables["ratios"] = rows[usable].assign(q=rows["cpue"] / rows["index"])
    unit = f"{per_effort(series.catch_unit, series)}/index"
    for _, own in rows.groupby("year"):
        year, logs = int(own["year"].iloc[0]), np.log(own["q"].to_numpy())
        mean, freedom = float(np.exp(logs.mean())), len(logs) - 1
        q = log_interval(mean, mean * logs.std(ddof=1) / len(logs) ** 0.5, freedom) if freedom else Value(mean)
        result.add("q", q, unit, year=year)
        for day, ratio in own.groupby("start_date")["q"].mean().items():
            result.add("q", ratio, unit, f"{day:%Y-%m-%d}", year=year)
    return result


def draw(figure: "SubFigure", panel: Panel) -> None:
    axes, means = figure.subplots(), rows_of(panel, "q").query("label.isna()").set_index("year")["value"]
    for place, (year, own) in enumerate(panel.tables["ratios"].groupby("year")):
        axes.plot(own["start_date"], own["q"], "C0o", label=None if place else "CPUE over the index")
        span = own["start_date"].agg(["min", "max"])
        axes.plot(span, [means[year]] * 2, "C1", label=None if place else "the season's mean")
    axes.set(ylabel=with_unit("q", unit_of(panel, "q")), ylim=(0, None))
    axes.tick_params(axis="x", labelrotation=30)
    axes.legend()


METHOD = Method(
    name="index-catchability",
    version=1,
    summary="Catchability as a fleet's CPUE over a survey's catch rate, to see whether it holds steady",
    citation="Ye and Mohammed, An analysis of variation in catchability of green tiger prawn, figure 1",
    settings=IndexCatchability,
    inputs={"effort": EFFORT, "index": INDEX},
    not_from_parameters=("period_days",),
    fit=fit,
    example=Example("depletion"),
    quantities={
        "q": "CPUE over the index, labelled by date; the headline is a season's geometric mean",
        **FISHING_POWER,
    },
    plots=(Plot("ratios", draw, (6.5, 4.0)),),
)
