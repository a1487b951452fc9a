"""Reads a day, a period, a month or a year, and claims no more precision than the file gives."""

import pandas as pd

from assess.ingest.fields import DATE, YEAR, Field, whole_number
from assess.ingest.rows import Rows

WHEN = (
    Field("date", DATE, "The day", ("sample_date", "sampling_date")),
    Field("start", DATE, "First day of a period", ("start_date", "date_from")),
    Field("end", DATE, "Last day of a period", ("end_date", "date_to")),
    Field("year", YEAR, "The year, if no day is known", ("yr",)),
    Field("quarter", whole_number(1, 4), "The quarter of that year", ("qtr",)),
    Field("month", whole_number(1, 12), "The month of that year"),
)


def when_of(rows: Rows, *, required: bool = True) -> pd.DataFrame:
    """The columns year, quarter, month, start_date and end_date."""
    rows.reject(rows["start"].notna() & rows["end"].isna(), "end", "a period needs an end", "Give its last day")
    rows.reject(rows["end"].notna() & rows["start"].isna(), "start", "a period needs a start", "Give its first day")
    rows.reject(rows["end"] < rows["start"], "end", "before the start", "Correct one of the two")
    outside = (rows["date"] < rows["start"]) | (rows["date"] > rows["end"])
    rows.reject(outside, "date", "outside the period on the same row", "Correct one of the two")
    start, end = rows["date"].fillna(rows["start"]), rows["date"].fillna(rows["end"])

    year = start.dt.year.astype("Int64").fillna(rows["year"])
    same_year = start.dt.year == end.dt.year
    month = start.dt.month.astype("Int64").where(same_year & (start.dt.month == end.dt.month))
    month = month.where(start.notna(), rows["month"])
    quarter = start.dt.quarter.astype("Int64").where(same_year & (start.dt.quarter == end.dt.quarter))
    quarter = rows["quarter"].astype("Int64").fillna(quarter).fillna((month + 2) // 3)

    for name, derived in (("year", year), ("month", month)):
        if len(lines := rows.lines[(rows[name] != derived).fillna(False).to_numpy(dtype=bool)]):
            rows.notes.append(
                f"The {name} column contradicts the date on {len(lines):,} rows, first on line {lines[0]}. "
                "The date was used."
            )
    if required:
        rows.require_column("date", "start", "year")
        blamed = next(name for name in ("date", "start", "year") if rows.has(name))
        rows.reject(year.isna(), blamed, "missing", "Give a date, a start and end, or a year")
    return rows.frame(year=year, quarter=quarter, month=month, start_date=start, end_date=end)
