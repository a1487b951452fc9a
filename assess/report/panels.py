"""Lays out figures that have a panel for each of a run's leading estimates."""

import math
import textwrap
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assess.report.figures import STYLE
from assess.tables import plain_records

MOST_PANELS = 6
PLAIN_STYLE: Any = {**STYLE, "text.parse_math": False}
"""Names come from users, so a dollar sign must not start a formula."""

Row = dict[str, Any]


def split(rows: pd.DataFrame | list[Row], *columns: str) -> list[list[Row]]:
    """The rows that agree in those columns, in the order in which they first appear."""
    parts: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows if isinstance(rows, list) else plain_records(rows):
        parts.setdefault(tuple(row[column] for column in columns), []).append(row)
    return list(parts.values())


def leading(estimates: list[list[Row]]) -> list[list[Row]]:
    """Headline estimates before labelled ones, and of a series its latest year."""
    latest: dict[tuple[Any, ...], list[Row]] = {}
    for rows in [rows for rows in estimates if rows[0]["label"] is None] or estimates:
        series = (rows[0]["quantity"], rows[0]["sex"], rows[0]["label"], rows[0]["year"] is None)
        if series not in latest or (rows[0]["year"] or 0) > (latest[series][0]["year"] or 0):
            latest[series] = rows
    return list(latest.values())[:MOST_PANELS]


def estimate_title(row: Row) -> str:
    return " ".join(str(row[part]) for part in ("quantity", "year", "sex", "label") if row[part] is not None)


def unit_label(row: Row) -> str:
    return "" if row["unit"] in (None, "1") else str(row["unit"])


def panel_grid(count: int, title: str, size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    columns = min(count, 2)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows + 0.3), layout="constrained")
    figure.suptitle(textwrap.fill(title, int(10 * size[0] * columns)), fontweight="bold")
    return figure, [figure.add_subplot(rows, columns, position + 1) for position in range(count)]
