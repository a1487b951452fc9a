"""The rows of a public table, sorted for a figure."""

from typing import Any

import pandas as pd

from assess.support.tables import grouped, plain_records

Row = dict[str, Any]
MOST_LEADING = 6


def split(rows: pd.DataFrame | list[Row], *columns: str) -> list[list[Row]]:
    """The rows that agree in those columns, in the order in which they first appear."""
    records = rows if isinstance(rows, list) else plain_records(rows)
    return list(grouped(records, lambda row: tuple(row[column] for column in columns)).values())


def leading(estimates: list[list[Row]]) -> list[list[Row]]:
    """Headline estimates before labelled ones, and of a series its latest year."""
    latest: dict[tuple[Any, ...], list[Row]] = {}
    for rows in [rows for rows in estimates if rows[0]["label"] is None] or estimates:
        series = (rows[0]["quantity"], rows[0]["sex"], rows[0]["label"], rows[0]["year"] is None)
        if series not in latest or (rows[0]["year"] or 0) > (latest[series][0]["year"] or 0):
            latest[series] = rows
    return list(latest.values())[:MOST_LEADING]
