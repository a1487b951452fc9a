"""Parts of figures that several methods share."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from assess.methods.contract import Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def rows_of(panel: Panel, quantity: str) -> pd.DataFrame:
    return panel.estimates[panel.estimates["quantity"] == quantity]


def unit_of(panel: Panel, quantity: str) -> str | None:
    unit = rows_of(panel, quantity)["unit"].iloc[0]
    return unit if isinstance(unit, str) else None


def draw_band(axes: "Axes", x: Any, rows: pd.DataFrame, colour: str = "C0", label: str | None = None) -> None:
    """Estimates as a line inside their intervals."""
    axes.plot(x, rows["value"], color=colour, label=label)
    axes.fill_between(x, rows["lower"], rows["upper"], color=colour, alpha=0.18, linewidth=0)


def draw_bars(axes: "Axes", x: Any, rows: pd.DataFrame, colour: str = "C0", label: str | None = None) -> None:
    """Estimates as points with their intervals."""
    axes.plot(x, rows["value"], "o-", color=colour, label=label, markersize=4)
    axes.vlines(x, rows["lower"], rows["upper"], color=colour)


def year_axis(axes: "Axes") -> None:
    axes.locator_params(axis="x", integer=True, min_n_ticks=1, nbins=7)
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.set_xlabel("Year")


def label_years(axes: "Axes", years: pd.DataFrame, x: str, y: str) -> None:
    for row in years.iloc[:: 1 + len(years) // 16].to_dict("records"):
        axes.annotate(str(row["year"]), (row[x], row[y]), (4, 3), textcoords="offset points", fontsize=7, color="0.4")


def with_unit(name: str, unit: str | None) -> str:
    """For an axis. A unit is the user's text, in which a dollar sign must not start a formula."""
    return f"{name} ({unit})".replace("$", r"\$") if unit else name
