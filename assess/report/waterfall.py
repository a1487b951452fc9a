"""The waterfall figure of an explanation."""

import math
import textwrap
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assess.report.figures import STYLE
from assess.tables import plain_records
from assess.text import readable_number

MOST_PANELS = 6
_RISE, _FALL, _RUN = "#0072B2", "#D55E00", "#333333"
Row = dict[str, Any]


def estimate_title(row: Row) -> str:
    return " ".join(str(row[part]) for part in ("quantity", "year", "sex", "label") if row.get(part) is not None)


def unit_label(row: Row) -> str:
    return "" if row["unit"] in (None, "1") else str(row["unit"])


def panel_grid(count: int, title: str, size: tuple[float, float], most_columns: int = 2) -> tuple[Figure, list[Axes]]:
    columns = min(count, most_columns)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows + 0.3), layout="constrained")
    figure.suptitle(textwrap.fill(title, int(10 * size[0] * columns)), fontweight="bold", parse_math=False)
    return figure, [figure.add_subplot(rows, columns, position + 1) for position in range(count)]


def waterfall_figure(explanation: pd.DataFrame) -> Figure:
    """Draws the rows that `Database.explain` returns, with a panel for each of the leading estimates."""
    estimates: dict[tuple[str, str], list[Row]] = {}
    for row in plain_records(explanation):
        estimates.setdefault((estimate_title(row), row["unit"]), []).append(row)
    chosen = _leading(list(estimates.values()))
    with mpl.rc_context({**STYLE, "text.parse_math": False}):
        size = (6.0, 1.3 + 0.42 * len(chosen[0]))
        figure, panels = panel_grid(len(chosen), explanation.attrs.get("title", ""), size)
        for axes, steps in zip(panels, chosen, strict=True):
            _draw(axes, steps, explanation.attrs.get("end", "end"))
    return figure


def _leading(estimates: list[list[Row]]) -> list[list[Row]]:
    """Headline estimates that moved, and of a series its latest year that did."""
    moved = [steps for steps in estimates if any(row["change"] for row in steps)] or estimates
    headline = [steps for steps in moved if steps[0]["label"] is None] or moved
    latest: dict[tuple[Any, ...], list[Row]] = {}
    for steps in headline:
        series = (steps[0]["quantity"], steps[0]["sex"], steps[0]["label"])
        if series not in latest or (steps[0]["year"] or 0) > (latest[series][0]["year"] or 0):
            latest[series] = steps
    return list(latest.values())[:MOST_PANELS]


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
    axes.set(title=estimate_title(steps[0]), xlabel=unit_label(steps[0]))
