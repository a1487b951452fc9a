from typing import TYPE_CHECKING

import pandas as pd
from pydantic import Field

from assess.estimators.core import NotEstimable
from assess.inputs.lengths import LENGTH_SERIES
from assess.methods.contract import Case, Example, Method, Panel, Plot, Result, Settings
from assess.methods.fields import GrowthK, Linf
from assess.methods.shared.length_checks import (
    LENGTH_AMENDMENT,
    ComparedM,
    are_numbers_measured,
    check_lengths,
    check_z,
    cut_off,
)
from assess.vocabulary.quantities import PER_YEAR, RATIO

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

MOST_CHANGES_TRIED = 2


class MeanLengthZ(Settings):
    linf: Linf
    k: GrowthK
    lc: float | None = Field(None, gt=0, description="Length at full selection; by default the modal class")
    changes: int | None = Field(None, ge=0, le=3, description="Changes in Z; by default up to two, chosen by AICc")
    m: ComparedM = None


def _yearly_means(rows: pd.DataFrame, lc: float, result: Result) -> pd.DataFrame:
    used = rows[(rows["length"] >= lc) & (rows["count"] > 0)]
    if used["width"].isna().any():
        raise NotEstimable(
            "The lengths end in a plus group, so their mean is unknown. Load them in full.", "plus-group"
        )
    if used.empty:
        raise NotEstimable(f"No animal is as long as lc ({lc:g}). Check its unit.", "no-data")
    if absent := sorted(set(rows["year"]) - set(used["year"])):
        result.warn("empty-years", f"No animal reached lc in {', '.join(map(str, absent))}, which were left out.")
    total = used["count"] * (used["length"] + used["width"] / 2)
    sums = used.assign(total=total).groupby("year", as_index=False)[["total", "count", "measured"]].sum()
    if not all(are_numbers_measured(own) for _, own in used.groupby("year")):
        result.note("no-sample-size", "The counts are not numbers measured, so the years have equal weight.")
        sums["measured"] = 1.0
    return sums[["year", "measured"]].assign(mean=sums["total"] / sums["count"])


def fit(case: Case, settings: MeanLengthZ) -> Result:
    from assess.estimators.growth.mean_length import MeanLengths, best_supported, fit_mean_length_z, most_changes

    result, rows = Result(), case.tables["lengths"]
    lc = cut_off(case, settings.lc, result)
    means = _yearly_means(rows, lc, result)
    years, mean, measured = (means[name].to_numpy(float) for name in ("year", "mean", "measured"))
    series = MeanLengths(years, mean, measured, settings.linf, settings.k, lc)
    most = max(0, min(MOST_CHANGES_TRIED, most_changes(len(years))))
    fits = [
        fit_mean_length_z(series, count)
        for count in (range(most + 1) if settings.changes is None else [settings.changes])
    ]
    found = best_supported(fits)

    result.held["changes"] = len(found.changes)
    result.add("Z", found.z[-1], PER_YEAR)
    for period, z in enumerate(found.z, 1):
        result.add("Z", z, PER_YEAR, f"period {period}")
    for number, year in enumerate(found.changes, 1):
        result.add("change_year", year, "year", str(number))
    result.add("AIC", found.aic, RATIO)
    result.add("Lc", lc, case.length_unit)
    result.tables["means"] = means.assign(fitted=found.fitted)
    if len(fits) > 1:
        scores = ", ".join(f"{each.aicc:.1f} with {len(each.changes)}" for each in fits)
        result.note(
            "changes-chosen",
            f"The data support {len(found.changes)} changes in Z. The AICc is {scores}, and a further change must "
            "lower it by over 2.",
        )
    if found.z[-1].se is None:
        result.warn(
            "on-bound", "The data do not fix every Z and change, so there are no errors. Ask for fewer changes."
        )
    check_lengths(result, rows, settings.linf)
    check_z(result, found.z[-1].value, settings.m, settings.k)
    return result


def draw(figure: "SubFigure", panel: Panel) -> None:
    from matplotlib.ticker import MaxNLocator

    upper, lower = figure.subplots(2, 1, sharex=True, height_ratios=[2, 1])
    means, rows = panel.tables["means"], panel.estimates
    area = 8 + 60 * means["measured"] / means["measured"].max()
    upper.scatter(means["year"], means["mean"], area, label="observed, sized by weight")
    upper.plot(means["year"], means["fitted"], color="C1", label="fitted")
    upper.set(ylabel=f"Mean length above Lc ({panel.length_unit})")
    upper.legend(ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
    z = rows[(rows["quantity"] == "Z") & rows["label"].notna()]
    ends = [means["year"].min(), *rows.loc[rows["quantity"] == "change_year", "value"], means["year"].max()]
    lower.stairs(z["value"], ends, baseline=None, color="C1")
    lower.bar(
        ends[:-1], z["upper"] - z["lower"], pd.Series(ends).diff()[1:], z["lower"], align="edge", alpha=0.2, fc="C1"
    )
    lower.set(xlabel="Year", ylabel="Z (per year)", ylim=(0, 1.3 * z["value"].max()))
    lower.xaxis.set_major_locator(MaxNLocator(integer=True))


METHOD = Method(
    name="mean-length-z",
    version=2,
    amendments=(LENGTH_AMENDMENT,),
    not_drawn=("m",),
    most_refits=30,
    summary="Z, and the years in which it changed, from a series of mean lengths",
    citation="Gedamke and Hoenig (2006), Trans. Am. Fish. Soc. 135",
    settings=MeanLengthZ,
    inputs={"lengths": LENGTH_SERIES},
    fit=fit,
    example=Example("length-series", {"lc": 24}),
    quantities={
        "Z": "Total mortality in the latest period, and labelled in each",
        "change_year": "When Z changed, labelled in order",
        "AIC": "Akaike's criterion, without constants",
        "Lc": "The cut-off length used",
    },
    plots=(Plot("series", draw, (6, 4.8)),),
)
