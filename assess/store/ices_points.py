"""Gives ICES's reference points, which are published with no unit, that of their assessment's series.

It is done on reading, since the two come in separate files that may be loaded in any order.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import pandas as pd
import sqlalchemy as sa

from assess.store.imported import FISHING_MEASURES, FISHING_POINTS, ICES, SIZE_MEASURES, SIZE_POINTS
from assess.store.loads import LARGEST_ID
from assess.store.queries import query
from assess.support.tables import plain_records
from assess.vocabulary.reported_units import Scale, scale_of

_PLAUSIBLE_SHARE = (0.01, 10)
"""Of the series' greatest value. A point outside this range is on some other scale."""


def with_point_units(
    connection: sa.Connection, moment: datetime, stock_id: int | None, history: pd.DataFrame
) -> pd.DataFrame:
    """`history` has the columns of the history, and is of the one stock or of all."""
    named = history["quantity"].isin([*SIZE_POINTS, *FISHING_POINTS]) & (history["analysis"] == ICES)
    points = history[named & history["unit"].isna() & history["load"].notna()]
    if points.empty:
        return history
    stocks = {"first_stock": stock_id or 0, "last_stock": stock_id or LARGEST_ID}
    series = defaultdict(list)
    for row in plain_records(query(connection, "history/ices_series", moment, **stocks)):
        series[row["stock"], row["version"]].append(row)
    scales = [_scale(point, series[point["stock"], point["version"]]) for point in plain_records(points)]
    history = history.copy()
    history.loc[points.index, "value"] *= [scale.factor for scale in scales]
    history.loc[points.index, "unit"] = [scale.unit for scale in scales]
    return history


def _scale(point: dict[str, Any], assessment: Sequence[dict[str, Any]]) -> Scale:
    measures = SIZE_MEASURES if point["quantity"] in SIZE_POINTS else FISHING_MEASURES
    rivals = [series for series in assessment if series["quantity"] in measures]
    if len(rivals) != 1:
        return Scale(None)
    (series,) = rivals
    if series["quantity"] == "F/FMSY" and any(row["quantity"] == "FMSY" and row["greatest"] != 1 for row in assessment):
        return Scale(None)
    reported = scale_of(series["reported_unit"])
    # The description alone may have settled the unit, as it does for F.
    scale = reported if reported.unit == series["unit"] else Scale(series["unit"])
    least, most = (share * series["greatest"] for share in _PLAUSIBLE_SHARE)
    return scale if least <= point["value"] * scale.factor <= most else Scale(None)
