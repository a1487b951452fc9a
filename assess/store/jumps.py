"""Finds imported series that jump between assessments, as they do when a unit is wrong."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

LEAST_JUMP = 300
"""Below 1,000, since a real revision or a slip from pounds may partly offset the wrong unit."""

_SERIES = ["stock", "quantity", "unit", "sex", "label"]
_ASSESSMENT = ["version", "analysis", "method", "purpose"]


@dataclass(frozen=True)
class Jump:
    rows: "pd.Index[int]"
    """The later assessment's series."""
    load: int
    """Of the two series' loads, the one that came last."""
    flag: str
    message: str


def find_jumps(history: pd.DataFrame) -> list[Jump]:
    """Series that move about a thousandfold, which is what a wrong unit looks like.

    Each imported value is set beside the one before it for the same year, and a series' median ratio is judged.
    """
    rows = history[history["load"].notna()]
    if rows.empty:
        return []
    rows = rows.assign(series=rows.groupby([*_SERIES, *_ASSESSMENT], dropna=False).ngroup())
    positive = rows[rows["value"] > 0].sort_values("series", kind="stable")
    positive = positive.assign(size=np.log10(positive["value"]))
    before = positive.groupby([*_SERIES, "year"], dropna=False)[["series", "size"]].shift()
    steps = (positive["size"] - before["size"]).groupby([positive["series"], before["series"]]).median()
    steps = steps[steps.abs() >= np.log10(LEAST_JUMP)]
    jumps = []
    # Of the earlier assessments that it differs from, the latest is named.
    for (later, earlier), step in steps.groupby(level=0).tail(1).items():
        series = rows[rows["series"] == later]
        new, old = series.iloc[0], rows[rows["series"] == earlier].iloc[0]
        factor = float(f"{10 ** min(abs(step), 300):.2g}")
        flag = f"{factor:,.0f} times {'larger' if step > 0 else 'smaller'} than in {old['version']}"
        message = (
            f"{new['stock']}: {new['quantity']} in {_named(new)} is about {factor:,.0f} times "
            f"{'larger' if step > 0 else 'smaller'} than in {_named(old)}. One of the units may be wrong."
        )
        jumps.append(Jump(series.index, int(max(old["load"], new["load"])), flag, message))
    return jumps


def _named(row: "pd.Series[str]") -> str:
    unit = f" ({row['reported_unit']})" if pd.notna(row["reported_unit"]) else ""
    return f"{row['analysis']} {row['version']}{unit}"
