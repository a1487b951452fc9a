from typing import TYPE_CHECKING, Literal

import pandas as pd
from pydantic import Field

from assess.estimators.core import NotEstimable
from assess.methods.contract import Case, Example, FromRun, Method, Panel, Plot, Result, Settings
from assess.support.text import inert_in_figure, some

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

RATES = {"Z": "Total mortality", "M": "Natural mortality"}
AMOUNTS = {
    "catch": "Catch",
    "biomass": "Biomass",
    "SSB": "Spawning biomass",
    "N": "Numbers",
    "mean_N": "Mean number in the sea",
    "annual_stock": "Annual stock",
    "average_stock": "Average stock",
    "potential_yield": "Potential yield",
    "MSY": "Maximum sustainable yield",
}
"""Only these can be added."""


class Combine(Settings):
    over: Literal["years", "sexes"] = Field(description="years for their mean, or sexes for their sum")


def fit(case: Case, settings: Combine) -> Result:
    result, rows = Result(), case.tables["estimates"]
    part, other = ("year", "sex") if settings.over == "years" else ("sex", "year")
    known = list(RATES | AMOUNTS if part == "year" else AMOUNTS)
    rows = rows[rows["label"].isna() & rows["quantity"].isin(known)]
    parts = set(rows[part].dropna())
    if len(parts) < 2:
        raise NotEstimable(
            f"The linked analysis must give one of {some(known, 12)} for two {settings.over} or more. Run it with "
            f"--by {part}.",
            "no-data",
        )
    # The unsexed are a third part of the stock, whereas an estimate with no year is not one more year.
    rows = rows[rows["year"].notna()] if part == "year" else rows
    for _, own in rows.groupby(["quantity", other], dropna=False, sort=False):
        first = own.iloc[0]
        kept = None if pd.isna(first[other]) else first[other]
        if lacking := sorted(parts - set(own[part])):
            effect = "it is not added up" if part == "sex" else "its mean is of the other years"
            result.warn(
                "incomplete", f"{first['quantity']}{f' of {kept}' if kept else ''} lacks {some(lacking)}, so {effect}."
            )
        if part == "year":
            result.add(first["quantity"], float(own["value"].mean()), first["unit"], sex=kept)
        elif not lacking:
            result.add(first["quantity"], float(own["value"].sum()), first["unit"], year=kept)
    result.tables["parts"] = rows[["quantity", "year", "sex", "value", "unit"]]
    result.note("combined", f"It is the {'mean' if part == 'year' else 'sum'} of {some(sorted(parts), 12)}.")
    return result


def draw(figure: "SubFigure", panel: Panel) -> None:
    axes, quantity = figure.subplots(), panel.estimates["quantity"].iloc[0]
    whole = "mean" if panel.settings["over"] == "years" else "sum"
    for rows, suffix, colour in ((panel.tables["parts"], "", "C0"), (panel.estimates, whole, "C1")):
        own = rows[rows["quantity"] == quantity]
        names = [
            " ".join([suffix, *(str(x).removesuffix(".0") for x in pair if pd.notna(x))])
            for pair in own[["year", "sex"]].to_numpy()
        ]
        axes.barh(names, own["value"], color=colour)
    axes.hlines(names, own["lower"], own["upper"], "black")
    axes.invert_yaxis()
    axes.set(xlabel=inert_in_figure(f"{quantity} ({own['unit'].iloc[0]})"))


METHOD = Method(
    name="combine",
    version=1,
    summary="The mean of another analysis's years, or the sum of its sexes",
    citation="As in Rao (1994), J. mar. biol. Ass. India 36",
    settings=Combine,
    inputs={"estimates": FromRun()},
    fit=fit,
    example=Example("length-series", {"estimates": {"from": "beverton-holt-z"}, "over": "years"}),
    quantities=RATES | AMOUNTS,
    plots=(Plot("parts", draw),),
)
