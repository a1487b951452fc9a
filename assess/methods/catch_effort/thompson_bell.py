from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from pydantic import Field

from assess.estimators.core import NotEstimable
from assess.estimators.length_classes import LengthClasses
from assess.estimators.mortality.length_cohort import class_weights, length_cohort
from assess.methods.contract import Amendment, Case, Example, FromRun, Method, Panel, Plot, Result, Settings
from assess.support.tables import plain_records
from assess.vocabulary.quantities import RATIO

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

_DRAWN = {"Linf": "linf", "K": "k", "M": "m"} | {name: name for name in ("terminal_e", "weight_a", "weight_b")}


class ThompsonBell(Settings):
    multiplier: float = Field(1.0, ge=0, le=20, description="The multiple of the cohort's F to report yield at")


def _one_cohort(classes: pd.DataFrame) -> pd.DataFrame:
    if not {"Linf", "K", "M", "F", "N", "weight_g"} <= set(classes.columns):
        raise NotEstimable("cohort must be linked to an analysis by length-cohort.", "no-data")
    if len(classes[["year", "sex"]].drop_duplicates()) > 1:
        grouping = ",".join(part for part in ("year", "sex") if classes[part].nunique(dropna=False) > 1)
        raise NotEstimable(f"The cohort analysis has several groups. Use --by {grouping}.", "several-groups")
    if classes["weight_g"].isna().any():
        raise NotEstimable("Yield needs weights. Give the cohort analysis weight_a and weight_b.", "no-weights")
    return classes.sort_values("length_from")


def fit(case: Case, settings: ThompsonBell) -> Result:
    from assess.estimators.catch_effort.thompson_bell import FishedCohort

    result, classes = Result(), _one_cohort(case.tables["cohort"])
    lower, f, grams = (classes[name].to_numpy(float) for name in ("length_from", "F", "weight_g"))
    recruits, linf, k, m = (float(classes[name].iloc[0]) for name in ("N", "Linf", "K", "M"))
    if case.refit:
        # F and N follow from the growth and M of the draw, so the cohort analysis is done again with them.
        first = classes.iloc[0]
        catch = LengthClasses(lower, np.append(lower[1:], np.inf), classes["count"].to_numpy(float))
        again = length_cohort(catch, linf, k, m, first["terminal_e"], exact=first["form"] == "vpa")
        lower, f, recruits = again.classes.lower, again.f, again.survivors[0]
        grams = class_weights(again.classes, linf, first["weight_a"], first["weight_b"])
    cohort = FishedCohort(lower, f, grams / 1000, recruits, linf, k, m)
    chosen = cohort.forecast(np.array([settings.multiplier, 0.0]))
    result.add("yield", chosen.yield_[0], "kg", role="scenario")
    result.add("catch", chosen.catch[0], "number", role="scenario")
    result.add("biomass", chosen.biomass[0], "kg", role="scenario")
    result.add("B/B0", chosen.biomass[0] / chosen.biomass[1], RATIO, role="scenario")
    best, tenth = cohort.multiplier_at_maximum(), cohort.multiplier_01()
    if tenth is not None:
        result.add("multiplier_0.1", tenth, RATIO)
    if best is None:
        result.note("no-maximum", "Yield is still rising at 20 times the present F, so there is no MSY.")
    else:
        result.add("multiplier_max", best, RATIO)
        result.add("MSY", cohort.forecast(np.array([best])).yield_[0], "kg")
        if best < 1:
            result.note("growth-overfishing", f"Yield would be greatest at {best:.2f} times the present F.")
    # Run without --by on a cohort analysis of one year or sex, the forecast is still of that alone.
    (group,) = plain_records(classes[["year", "sex"]].drop_duplicates())
    result.estimates = [replace(estimate, year=group["year"], sex=group["sex"]) for estimate in result.estimates]
    result.note("constant-recruitment", "Recruitment is taken as constant.")

    multipliers = np.linspace(0, max(3.0, 1.2 * (best or 0), 1.2 * settings.multiplier), 61)
    curve = cohort.forecast(multipliers)
    columns = {"multiplier": multipliers, "catch": curve.catch, "yield": curve.yield_, "biomass": curve.biomass}
    result.tables["curve"] = pd.DataFrame(columns)
    return result


def draw(figure: "SubFigure", panel: Panel) -> None:
    curve, axes = panel.tables["curve"], figure.subplots()
    axes.plot(curve["multiplier"], curve["yield"] / 1000, label="yield a year")
    axes.plot(curve["multiplier"], curve["biomass"] / 1000, label="mean biomass")
    axes.axvline(1, color="0.4", linestyle=":", label="present F")
    if (panel.estimates["quantity"] == "MSY").any():
        axes.plot(panel.value("multiplier_max"), panel.value("MSY") / 1000, "kD", label="MSY")
    axes.set(xlabel="Multiple of the present F", ylabel="Tonnes", xlim=(0, None), ylim=(0, None))
    axes.legend()


METHOD = Method(
    name="thompson-bell",
    version=2,
    amendments=(Amendment(2, "It left out the errors of the growth and M behind its cohort analysis.", always=False),),
    most_refits=40,
    summary="Long-term yield and biomass as a cohort analysis's F is scaled up or down",
    citation="Thompson and Bell (1934), by length as in Sparre and Venema (1998)",
    settings=ThompsonBell,
    inputs={"cohort": FromRun("classes", drawn=_DRAWN, exact=("the catch at length",))},
    fit=fit,
    example=Example("landings", {"cohort": {"from": "length-cohort"}}),
    quantities={
        "yield": "Yield a year at the multiplier",
        "catch": "Numbers caught a year at the multiplier",
        "biomass": "Mean biomass at the multiplier, with the plus group",
        "B/B0": "Biomass at the multiplier over the unfished biomass",
        "MSY": "Greatest yield, at constant recruitment",
        "multiplier_max": "The multiple of the present F that gives it",
        "multiplier_0.1": "The multiple at which the slope of yield is a tenth of that at the origin",
    },
    plots=(Plot("forecast", draw),),
)
