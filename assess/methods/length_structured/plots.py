"""Figures that the length-structured methods share."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from assess.estimators.length_structured.data import CRITICAL_RISE
from assess.methods.contract import Panel, Plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure

HIGHEST_RISE = 10.0


def facets(
    figure: "SubFigure", rows: pd.DataFrame, by: Any, columns: int
) -> Iterator[tuple[Any, pd.DataFrame, "Axes"]]:
    groups = list(rows.groupby(by, sort=False))
    columns = min(columns, len(groups))
    for place, (key, group) in enumerate(groups, 1):
        yield key, group, figure.add_subplot(-(-len(groups) // columns), columns, place)


def whole_years(axes: "Axes") -> None:
    axes.locator_params(axis="x", integer=True, nbins=6)


def draw_series(axes: "Axes", panel: Panel, quantity: str, title: str) -> None:
    rows = panel.estimates
    rows = rows[(rows["quantity"] == quantity) & rows["label"].isna()].sort_values("year")
    years = rows["year"].astype(int)
    axes.plot(years, rows["value"], marker=".", markersize=3)
    axes.fill_between(years, rows["lower"], rows["upper"], alpha=0.2, linewidth=0)
    top = min(np.nanmax(rows[["value", "upper"]]), 3 * rows["value"].max())
    axes.set(xlabel="Year", ylabel=title, ylim=(0, 1.05 * top))
    whole_years(axes)


def draw_capture(axes: "Axes", panel: Panel) -> None:
    rows = panel.tables["at_length"]
    for column in rows.columns:
        if column.startswith(("selectivity", "retention")):
            axes.plot(rows["length"], rows[column], label=column.replace("_", " ").capitalize())
    axes.set(xlabel=f"Length ({panel.length_unit})", ylabel="Share", ylim=(0, 1.03))
    axes.legend(loc="lower right")


def draw_growth(figure: "SubFigure", panel: Panel) -> None:
    left, middle, right = figure.subplots(1, 3, width_ratios=[1, 1, 1.3])
    rows, length = panel.tables["at_length"], f"Length ({panel.length_unit})"
    left.plot(rows["length"], rows["moult_probability"], marker=".")
    left.set(xlabel=length, ylabel="Probability of moulting in a year", ylim=(0, 1.03))
    middle.plot(rows["length"], rows["increment"], label="Mean")
    spread = panel.value("growth_sd")
    middle.fill_between(
        rows["length"], rows["increment"] - spread, rows["increment"] + spread, alpha=0.2, label="± 1 SD"
    )
    middle.set(xlabel=length, ylabel=f"Increment at a moult ({panel.length_unit})", ylim=(0, None))
    middle.legend(loc="lower left")
    matrix = panel.tables["transition"].pivot_table("probability", "length", "from_length")
    cells = right.pcolormesh(matrix.columns, matrix.index, matrix, cmap="Blues", vmin=0, vmax=1)
    right.set(xlabel=length, ylabel=f"Length a year later ({panel.length_unit})")
    figure.colorbar(cells, ax=right, label="Probability")


def draw_missing(figure: "SubFigure", message: str) -> None:
    figure.text(0.5, 0.5, message, ha="center")


def draw_tag_growth(figure: "SubFigure", panel: Panel) -> None:
    if "tag_growth" not in panel.tables:
        draw_missing(figure, "No growth tags were fitted")
        return
    for years, rows, axes in facets(figure, panel.tables["tag_growth"], "years_at_liberty", 3):
        axes.plot(rows["length"], rows["observed"], "o", color="0.4", markersize=4, label="Observed")
        axes.plot(rows["length"], rows["fitted"], label="Fitted")
        axes.set(title=f"Years at liberty: {years}", xlabel=f"Length at recapture ({panel.length_unit})", ylabel="Tags")
    figure.axes[0].legend()


def draw_total_profile(axes: "Axes", profile: pd.DataFrame, name: str, colour: str) -> None:
    total = profile[profile["component"] == "total"]
    best, lower, upper = total[["m_value", "m_lower", "m_upper"]].astype(float).iloc[0]
    ends = " to ".join("open" if np.isnan(end) else f"{end:.3f}" for end in (lower, upper))
    axes.plot(total["m"], total["rise"], color=colour, linewidth=2, label=f"{name}: {best:.3f} ({ends})")
    if len(failed := total[~total["converged"]]):
        axes.plot(failed["m"], failed["rise"], "x", color=colour, label="Not converged")


def finish_profile(axes: "Axes", rises: "pd.Series[float]") -> None:
    axes.axhline(CRITICAL_RISE, color="0.5", linestyle=":", label="95% interval")
    limits = (max(rises.min(), -HIGHEST_RISE) - 0.3, min(max(rises.max(), CRITICAL_RISE), HIGHEST_RISE) + 0.3)
    axes.set(xlabel="M (per year)", ylabel="Rise in negative log-likelihood", ylim=limits)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def draw_profile(figure: "SubFigure", panel: Panel) -> None:
    if "profile" not in panel.tables:
        draw_missing(figure, "This run has no profile: set profile=true")
        return
    axes, profile = figure.subplots(), panel.tables["profile"]
    draw_total_profile(axes, profile, "Total", "black")
    parts = profile[profile["component"] != "total"]
    types = parts["component"].str.split(":").str[0]
    drawn = [profile.loc[profile["component"] == "total", "rise"]]
    for name in types.unique():
        rise = parts[types == name].groupby("m")["rise"].sum()
        drawn.append(rise)
        axes.plot(rise.index, rise, linewidth=1.2, label=name[0].upper() + name[1:])
    finish_profile(axes, pd.concat(drawn))


GROWTH = Plot("growth", draw_growth, (11, 3.4))
TAG_GROWTH = Plot("tag-growth", draw_tag_growth, (10, 5.5))
PROFILE = Plot("profile", draw_profile, (8, 4.2))
