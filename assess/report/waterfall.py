"""The waterfall figure of an explanation."""

import textwrap

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assess.report.panels import PLAIN_STYLE, estimate_title, panel_grid, unit_label
from assess.report.rows import Row, leading, split
from assess.support.text import readable_number

_RISE, _FALL, _RUN = "#0072B2", "#D55E00", "#333333"


def waterfall_figure(explanation: pd.DataFrame, title: str, end: str) -> Figure:
    """Draws the rows that `Database.explain` returns, with a panel for each of the leading estimates.

    `end` names the run that the steps arrive at.
    """
    estimates = split(explanation, "quantity", "year", "sex", "label", "unit")
    chosen = leading([steps for steps in estimates if any(row["change"] for row in steps)] or estimates)
    with mpl.rc_context(PLAIN_STYLE):
        size = (6.0, 1.3 + 0.42 * len(chosen[0]))
        figure, panels = panel_grid(len(chosen), title, size)
        for axes, steps in zip(panels, chosen, strict=True):
            _draw(axes, steps, end)
    return figure


def _draw(axes: Axes, steps: list[Row], end: str) -> None:
    """The runs are points rather than bars, since the axis need not reach zero."""
    level, labels = steps[0]["value"], [steps[0]["detail"]]
    notes = [readable_number(level)]
    for position, row in enumerate(steps[1:], 1):
        labels.append(f"{position}. {row['cause']}" + (f": {row['name']}" if row["name"] else ""))
        axes.plot([level, level], [position - 1, position], color="0.6", linewidth=0.8, zorder=1)
        change = row["change"]
        if change is None:
            notes.append("counted with the next")
            continue
        axes.barh(position, change, left=level, height=0.6, color=_RISE if change > 0 else _FALL, zorder=2)
        share = "" if row["share"] is None else f" ({row['share']:.0%})"
        notes.append(f"{'+' * (change > 0)}{readable_number(change)}{share}" if change else "no change")
        level = row["value"]
    last = len(steps)
    axes.plot([level, level], [last - 1, last], color="0.6", linewidth=0.8, zorder=1)
    axes.plot([steps[0]["value"], level], [0, last], "D", color=_RUN, zorder=3)
    for position, note in enumerate([*notes, readable_number(level)]):
        weight = "bold" if position in (0, last) else "normal"
        axes.text(1.02, position, note, transform=axes.get_yaxis_transform(), va="center", fontweight=weight)
    axes.set_yticks(range(last + 1), [textwrap.fill(label, 26) for label in [*labels, end]])
    axes.use_sticky_edges = False
    axes.margins(x=0.08)
    axes.set_ylim(last + 0.6, -0.6)
    axes.locator_params(axis="x", nbins=4)
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.set(title=estimate_title(steps[0]), xlabel=unit_label(steps[0]["unit"]))
