"""The integrated model's own figures."""

from typing import TYPE_CHECKING

import numpy as np

from assess.methods.contract import Panel, Plot
from assess.methods.length_structured.plots import draw_capture, draw_series, facets, whole_years
from assess.support.text import inert_in_figure

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

_AXIS_TITLES = {"t": "Catch (t)", "thousand": "Catch (thousands)", "index": "Index"}


def draw_stock(figure: "SubFigure", panel: Panel) -> None:
    (biomass, fishing), (recruits, capture) = figure.subplots(2, 2)
    draw_series(biomass, panel, "SSB", "Mature biomass (t)")
    draw_series(fishing, panel, "F", "Directed F (per year)")
    draw_series(recruits, panel, "recruitment", "Recruits (thousands)")
    draw_capture(capture, panel)
    for axes, quantity in ((biomass, "B35"), (fishing, "F35")):
        if quantity in set(panel.estimates["quantity"]):
            value = panel.value(quantity)
            shown = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
            axes.axhline(value, color="C1", linestyle="--", label=f"{quantity}% = {shown}")
            axes.set_ylim(top=max(axes.get_ylim()[1], 1.1 * value))
            axes.legend(loc="upper right")


def draw_fits(figure: "SubFigure", panel: Panel) -> None:
    for (name, unit), rows, axes in facets(figure, panel.tables["series"], ["component", "unit"], 3):
        axes.plot(rows["year"], rows["observed"], "o", color="0.4", markersize=3, label="Observed")
        axes.plot(rows["year"], rows["fitted"], label="Fitted")
        axes.set(title=inert_in_figure(name), xlabel="Year", ylabel=_AXIS_TITLES[unit])
        axes.set_ylim(0, 1.1 * rows[["observed", "fitted"]].to_numpy().max())
        whole_years(axes)
    figure.axes[0].legend()


def draw_compositions(figure: "SubFigure", panel: Panel) -> None:
    kinds = list(panel.tables["compositions"].groupby("kind"))
    grid, length = figure.subplots(len(kinds), 2, squeeze=False, width_ratios=[1, 2.5]), f"Length ({panel.length_unit})"
    for (kind, rows), (left, right) in zip(kinds, grid, strict=True):
        means = rows.groupby("length")[["observed", "fitted"]].mean()
        left.plot(means.index, means["observed"], "o", color="0.4", markersize=4, label="Observed")
        left.plot(means.index, means["fitted"], label="Fitted")
        left.set(title=f"{str(kind).capitalize()} catch", xlabel=length, ylabel="Mean share")
        residuals = rows.pivot_table("residual", "length", "year")
        residuals = residuals.reindex(columns=np.arange(rows["year"].min(), rows["year"].max() + 1))
        cells = right.pcolormesh(residuals.columns, residuals.index, residuals, cmap="RdBu_r", vmin=-3, vmax=3)
        right.set(xlabel="Year", ylabel=length)
        whole_years(right)
        figure.colorbar(cells, ax=right, label="Pearson residual", extend="both")
    grid[0, 0].legend()


PLOTS = (
    Plot("stock", draw_stock, (10, 6.5)),
    Plot("fits", draw_fits, (11, 7)),
    Plot("compositions", draw_compositions, (11, 6)),
)
