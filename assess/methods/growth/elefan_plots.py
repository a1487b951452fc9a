"""ELEFAN's figures."""

from typing import TYPE_CHECKING

import numpy as np

from assess.estimators.growth.curve import GrowthCurve
from assess.methods.contract import Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure


def draw_curves(figure: "SubFigure", panel: Panel) -> None:
    axes, cells = figure.subplots(), panel.tables["samples"]
    curve = GrowthCurve(*(panel.value(name) for name in ("Linf", "K", "t_anchor", "C", "ts")))
    times = np.unique(cells["time"])
    room = 0.9 * min(float(np.median(np.diff(times))) if len(times) > 1 else 1, 0.5)
    bars = room * cells["count"] / cells.groupby("time")["count"].transform("max")
    for part, colour, label in ((cells["points"] > 0, "C0", "peak"), (cells["points"] <= 0, "0.75", "trough")):
        rows = cells[part & (cells["count"] > 0)]
        heights = rows["length_to"] - rows["length_from"]
        axes.barh(rows["length_from"], bars[rows.index], heights, rows["time"], align="edge", color=colour, label=label)

    start, end = times[0] - room / 2, times[-1] + room * 1.2
    fitted = f"Linf = {curve.linf:.4g}, K = {curve.k:.3g}, C = {curve.c:.2f}, Rn = {panel.value('Rn'):.3f}"
    anchors = panel.estimates.loc[panel.estimates["quantity"] == "t_anchor", "value"].to_numpy()
    for birth in np.add.outer(np.arange(np.floor(start) - curve.years_followed, end), anchors).flat:
        alive = np.linspace(max(birth, start), min(birth + curve.years_followed, end), 200)
        if alive[0] < alive[-1]:
            axes.plot(alive, curve.length(alive, birth), color="C1", linewidth=1, label=fitted)
            fitted = "_one entry is enough"
    axes.set(xlim=(start, end), ylim=(0, None), xlabel="Year", ylabel=f"Length ({panel.length_unit})")
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.legend(ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))


def draw_surface(figure: "SubFigure", panel: Panel) -> None:
    axes, surface = figure.subplots(), panel.tables["surface"]
    grid = surface.pivot(index="k", columns="linf", values="rn")
    if min(grid.shape) == 1:
        name, label = ("k", "K (per year)") if len(grid) > 1 else ("linf", f"Linf ({panel.length_unit})")
        axes.plot(surface[name], surface["rn"])
        axes.plot(panel.value(name.capitalize()), panel.value("Rn"), "o", color="C1", label="estimate")
        axes.set(xlabel=label, ylabel="Rn")
        axes.legend()
        return
    figure.colorbar(axes.pcolormesh(grid.columns, grid.index, grid.to_numpy(), cmap="Blues"), ax=axes, label="Rn")
    _mark_estimate(axes, panel)


def draw_cloud(figure: "SubFigure", panel: Panel) -> None:
    axes = figure.subplots()
    if "draws" not in panel.tables:
        axes.text(0.5, 0.5, "No resamples. Run with --set resamples=1000.", ha="center", transform=axes.transAxes)
        axes.set_axis_off()
        return
    draws = (
        panel.tables["draws"].query("quantity in ('Linf', 'K')").pivot(index="draw", columns="quantity", values="value")
    )
    axes.plot(draws["Linf"], draws["K"], ".", alpha=0.35, markeredgewidth=0, label=f"{len(draws):,} resamples")
    linf = np.linspace(draws["Linf"].min(), draws["Linf"].max(), 50)
    axes.plot(linf, panel.value("K") * (panel.value("Linf") / linf) ** 2, ":", color="0.3", label="equal phi'")
    _mark_estimate(axes, panel)


def _mark_estimate(axes: "Axes", panel: Panel) -> None:
    from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

    axes.plot(panel.value("Linf"), panel.value("K"), "X", color="C1", markeredgecolor="white", ms=10, label="estimate")
    axes.set(xlabel=f"Linf ({panel.length_unit})", ylabel="K (per year)", yscale="log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="upper right")
