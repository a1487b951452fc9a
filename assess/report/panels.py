"""Lays out figures that have a panel for each of a run's leading estimates."""

import math
import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assess.report.figures import STYLE
from assess.report.rows import Row
from assess.report.wording import unit_words

PLAIN_STYLE: Any = {**STYLE, "text.parse_math": False}
"""Names come from users, so a dollar sign must not start a formula."""


def estimate_title(row: Row) -> str:
    return " ".join(str(row[part]) for part in ("quantity", "year", "sex", "label") if row[part] is not None)


def unit_label(unit: str | None) -> str:
    return unit_words(unit) or ("ratio" if unit else "unit not stated")


def panel_grid(count: int, title: str, size: tuple[float, float]) -> tuple[Figure, list[Axes]]:
    columns = min(count, 2)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows + 0.3), layout="constrained")
    figure.suptitle(textwrap.fill(title, int(10 * size[0] * columns)), fontweight="bold")
    return figure, [figure.add_subplot(rows, columns, position + 1) for position in range(count)]
