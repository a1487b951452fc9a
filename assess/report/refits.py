"""The figures of a retrospective and of a sensitivity analysis."""

import textwrap

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from assess.report.panels import PLAIN_STYLE, estimate_title, panel_grid, unit_label
from assess.report.rows import MOST_LEADING, Row, leading, split
from assess.results.explaining.row_changes import shown


def retrospective_figure(every_year: pd.DataFrame, title: str) -> Figure:
    """Draws the rows of `Database.retro(all_years=True)`. Series come before estimates that have no year."""
    series = split(every_year.assign(dated=every_year["year"].notna()), "quantity", "sex", "label", "dated")
    series = [rows for rows in series if rows[0]["label"] is None] or series
    series = sorted(series, key=lambda rows: not rows[0]["dated"])[:MOST_LEADING]
    with mpl.rc_context(PLAIN_STYLE):
        figure, panels = panel_grid(len(series), title, (5.5, 3.2))
        for axes, rows in zip(panels, series, strict=True):
            _draw_peels(axes, rows)
        handles = {
            label: line for axes in panels for line, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        figure.legend(handles.values(), handles.keys(), loc="outside lower center", ncols=min(6, 3 * len(series)))
    return figure


def _draw_peels(axes: Axes, rows: list[Row]) -> None:
    across = "year" if rows[0]["dated"] else "last_year"
    for peel in split(rows, "peel"):
        number, points = (
            peel[0]["peel"],
            sorted((row[across], row["value"]) for row in peel if row["value"] is not None),
        )
        if points:
            colour, label = (f"C{(number - 1) % 6}", f"data to {peel[0]['last_year']}") if number else ("k", "all data")
            axes.plot(*zip(*points, strict=True), color=colour, marker="o", markevery=[-1], label=label)
    if across == "last_year" and rows[0]["full"] is not None:
        axes.axhline(rows[0]["full"], color="0.6", linewidth=0.8, zorder=1)
    rho = "" if rows[0]["mohn_rho"] is None else f", Mohn's rho {round(rows[0]['mohn_rho'], 3) + 0.0:.3f}"
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=7))
    axes.ticklabel_format(useOffset=False)
    axes.set(title=estimate_title(rows[0] | {"year": None}) + rho, ylabel=unit_label(rows[0]["unit"]))
    axes.set_xlabel("Year" if across == "year" else "Last year of data")


def sensitivity_figure(trials: pd.DataFrame, title: str) -> Figure:
    """Draws the rows of `Database.sensitivity`: each trial as a point, joined to the run's own estimate."""
    chosen = leading(split(trials, "quantity", "year", "sex", "label", "unit"))
    with mpl.rc_context(PLAIN_STYLE):
        figure, panels = panel_grid(len(chosen), title, (5.5, 1.3 + 0.3 * len(chosen[0])))
        for axes, rows in zip(panels, chosen, strict=True):
            _draw_trials(axes, rows)
    return figure


def _draw_trials(axes: Axes, rows: list[Row]) -> None:
    base, settings = rows[0]["base"], list(dict.fromkeys(row["setting"] for row in rows))
    for position, row in enumerate(rows):
        note = "no estimate" if row["value"] is None else "" if row["relative"] is None else f"{row['relative']:+.1%}"
        axes.text(1.02, position, note, transform=axes.get_yaxis_transform(), va="center")
        if row["value"] is not None:
            ends = [row["value"] if base is None else base, row["value"]]
            axes.plot(ends, [position] * 2, color=f"C{settings.index(row['setting'])}", marker="o", markevery=[1])
    if base is not None:
        axes.axvline(base, color="0.4", linewidth=0.8, zorder=1)
    labels = [textwrap.fill(f"{row['setting']} = {shown(row['setting_value'], 6)}", 30) for row in rows]
    axes.set_yticks(range(len(rows)), labels)
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.locator_params(axis="x", nbins=5)
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.set(title=estimate_title(rows[0]), xlabel=unit_label(rows[0]["unit"]))
