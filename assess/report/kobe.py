"""The Kobe plot: fishing pressure against stock size, each relative to its reference point."""

import textwrap

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from assess.report.gauges import Gauge
from assess.report.panels import PLAIN_STYLE

# Blue stands in for the customary green, which many readers cannot tell from red. Each quarter is named as well.
_GOOD, _MIXED, _BAD = "#cfe5f3", "#fbf5cd", "#f5d0b8"


def kobe_title(size: Gauge) -> str:
    return ", ".join(part for part in (size.source.title, size.latest["sex"]) if part)


def kobe_figure(size: Gauge, fishing: Gauge) -> Figure:
    sizes, pressures = ({row["year"]: row for row in gauge.rows} for gauge in (size, fishing))
    years = [year for year in sizes if year in pressures]
    x = [sizes[year]["value"] / size.point.value for year in years]
    y = [pressures[year]["value"] / fishing.point.value for year in years]
    right, top = max(2, 1.15 * max(x)), max(2, 1.15 * max(y))
    with mpl.rc_context(PLAIN_STYLE):
        figure = Figure(figsize=(5.4, 4.4), layout="constrained")
        axes = figure.add_subplot()
        for left in (0, 1):
            for bottom in (0, 1):
                colour = _MIXED if left == bottom else _GOOD if left else _BAD
                axes.add_patch(Rectangle((left, bottom), right if left else 1, top if bottom else 1, color=colour))
                words = f"{'Larger' if left else 'Smaller'} stock,\n{'heavier' if bottom else 'lighter'} fishing"
                corner = (0.985 if left else 0.015, 0.985 if bottom else 0.015)
                align = {"ha": "right" if left else "left", "va": "top" if bottom else "bottom"}
                axes.text(*corner, words, align, transform=axes.transAxes, fontsize=8, color="0.3")
        axes.axhline(1, color="0.4", linewidth=0.8)
        axes.axvline(1, color="0.4", linewidth=0.8)
        axes.plot(x, y, "o-", color="0.3", markersize=2.5, linewidth=0.9)
        for gauge, row, draw, at in (
            (size, sizes[years[-1]], axes.hlines, y[-1]),
            (fishing, pressures[years[-1]], axes.vlines, x[-1]),
        ):
            if row["lower"] is not None and row["upper"] is not None:
                ends = row["lower"] / gauge.point.value, row["upper"] / gauge.point.value
                draw(at, *ends, color="#0072B2", linewidth=1.6)
        if len(years) > 1:
            axes.plot(x[0], y[0], "s", color="black", markerfacecolor="white", label=f"{years[0]}, the first year")
        last = f"{years[-1]}, the last year" if years[-1] else "Estimate"
        axes.plot(x[-1], y[-1], "o", color="#0072B2", markeredgecolor="white", markersize=9, label=last)
        axes.set(xlim=(0, right), ylim=(0, top), xlabel=_axis_label(size), ylabel=_axis_label(fishing))
        axes.set_title(textwrap.fill(kobe_title(size), 60), fontweight="bold")
        figure.legend(loc="outside lower center", ncols=2, fontsize=8)
    return figure


def _axis_label(gauge: Gauge) -> str:
    return f"{gauge.aspect} relative to {'the limit ' * gauge.is_limit}{gauge.point.name}"
