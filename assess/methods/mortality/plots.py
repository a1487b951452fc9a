"""Figures that several mortality methods share."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from assess.estimators.length_classes import LengthClasses
from assess.methods.contract import Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure


def class_table(classes: LengthClasses, **columns: object) -> pd.DataFrame:
    upper = np.where(np.isinf(classes.upper), np.nan, classes.upper)
    return pd.DataFrame({"length_from": classes.lower, "length_to": upper, "count": classes.count, **columns})


def bar_widths(classes: pd.DataFrame) -> "pd.Series[float]":
    """A plus group is drawn as wide as the class before it."""
    return (classes["length_to"] - classes["length_from"]).ffill().fillna(1.0)


def draw_groups(axes: "Axes", panel: Panel, names: list[str]) -> None:
    """A length frequency, coloured by its `part` column."""
    classes = panel.tables["classes"]
    widths = bar_widths(classes)
    for name, colour in zip(["not used", *names], ["0.8", "C0", "C1"], strict=False):
        if (rows := classes["part"] == name).any():
            bars = (classes["length_from"][rows], classes["count"][rows], widths[rows])
            axes.bar(*bars, align="edge", color=colour, edgecolor="white", linewidth=0.4, label=name)
    axes.set(xlabel=f"Length ({panel.length_unit})", ylabel="Number")


def draw_survival(figure: "SubFigure", panel: Panel, quantity: str = "M") -> None:
    """What a mortality rate means: the share of a cohort that is left as the years pass."""
    axes = figure.subplots()
    row = panel.estimates[(panel.estimates["quantity"] == quantity) & panel.estimates["label"].isna()].iloc[0]
    years = np.linspace(0, 5 / row["value"], 200)
    axes.plot(years, 100 * np.exp(-row["value"] * years), label=f"{quantity} = {row['value']:.3g} per year")
    if not np.isnan([row["lower"], row["upper"]]).any():
        band = [100 * np.exp(-row[end] * years) for end in ("lower", "upper")]
        axes.fill_between(years, band[0], band[1], alpha=0.15, label="95% interval")
    axes.set(xlabel="Years", ylabel="Survivors (%)", ylim=(0, 102))
    axes.legend()
