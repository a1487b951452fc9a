"""The Kobe plot: fishing pressure against stock size, each relative to its reference point."""

import textwrap

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from assess.report.panels import PLAIN_STYLE
from assess.status.judge import Track
from assess.status.readings import Gauge

# Blue stands in for the customary green, which many readers cannot tell from red. Each quarter is named as well.
_GOOD, _MIXED, _BAD = "#cfe5f3", "#fbf5cd", "#f5d0b8"


def kobe_title(track: Track) -> str:
    estimate = track.size[-1].estimate
    return ", ".join(part for part in (estimate.source.title, estimate.sex) if part)


def kobe_figure(track: Track) -> Figure:
    years, size, fishing = track.years, track.size[-1], track.fishing[-1]
    x, y = ([gauge.ratio for gauge in gauges] for gauges in (track.size, track.fishing))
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
        for gauge, draw, at in ((size, axes.hlines, y[-1]), (fishing, axes.vlines, x[-1])):
            if (lower := gauge.estimate.lower) is not None and (upper := gauge.estimate.upper) is not None:
                draw(at, lower / gauge.level.value, upper / gauge.level.value, color="#0072B2", linewidth=1.6)
        if len(years) > 1:
            axes.plot(x[0], y[0], "s", color="black", markerfacecolor="white", label=f"{years[0]}, the first year")
        last = f"{years[-1]}, the last year" if years[-1] else "Estimate"
        axes.plot(x[-1], y[-1], "o", color="#0072B2", markeredgecolor="white", markersize=9, label=last)
        axes.set(
            xlim=(0, right),
            ylim=(0, top),
            xlabel=_axis_label("Stock size", size),
            ylabel=_axis_label("Fishing pressure", fishing),
        )
        axes.set_title(textwrap.fill(kobe_title(track), 60), fontweight="bold")
        figure.legend(loc="outside lower center", ncols=2, fontsize=8)
    return figure


def _axis_label(aspect: str, gauge: Gauge) -> str:
    return f"{aspect} relative to {'the limit ' * gauge.reference.point.limit}{gauge.name}"
