"""Lays one season's catch, effort and index out on an unbroken run of intervals."""

import numpy as np
import pandas as pd

from assess.estimators.core import NotEstimable
from assess.inputs.effort_series import Warn
from assess.inputs.seasons import DAY, middle_days
from assess.support.text import some

LONGEST_PAUSE_DAYS = 90


def lay_out_season(periods: pd.DataFrame, index: pd.DataFrame, warn: Warn) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The intervals, each with the `month` of its last day, and the index values, each with its `interval`.

    A spell with no report is closed to fishing. An index for a period belongs to its middle day.
    """
    if (unknown := periods["effort"].isna()).any():
        raise NotEstimable(
            f"There is catch but no effort on {some(periods['start_date'][unknown])}. Fill the effort in.",
            "zero-effort",
        )
    fished = periods[periods["effort"] > 0]
    if fished.empty:
        raise NotEstimable("The season has no effort.", "zero-effort")
    pauses = (fished["start_date"] - fished["end_date"].shift()).dt.days
    if pauses.max() > LONGEST_PAUSE_DAYS:
        warn(
            "season-gap",
            f"Fishing pauses for {pauses.max():.0f} days before {fished['start_date'][pauses.idxmax()]:%Y-%m-%d}. If a "
            "new cohort arrives then, the stock needs --season-start in that month.",
        )

    index = index.assign(date=middle_days(index))
    usable = index["date"].between(fished["start_date"].min(), fished["end_date"].max()) & (index["value"] > 0)
    usable &= (index["end_date"] - index["start_date"]).dt.days <= 92
    if not usable.all():
        when = some(index["date"][~usable])
        warn("index-unused", f"The index of {when} is zero, yearly or outside the fishing, and is not used.")
    index = index[usable].sort_values("date")[["date", "value"]]

    # A closed spell is cut at each index date, so that the numbers on that date are known.
    fishing = pd.IntervalIndex.from_arrays(fished["start_date"], fished["end_date"] + DAY, closed="left")
    in_closures = index["date"][fishing.get_indexer(pd.Index(index["date"])) < 0]
    edges = pd.concat([fished["start_date"], fished["end_date"] + DAY, in_closures]).drop_duplicates().sort_values()
    intervals = pd.DataFrame({"start_date": edges.to_numpy()[:-1], "end_date": (edges - DAY).to_numpy()[1:]})
    intervals = intervals.merge(fished[["start_date", "effort", "catch"]], how="left").fillna({"effort": 0.0})
    intervals["month"] = intervals["end_date"].dt.strftime("%Y-%m").where(intervals["effort"] > 0).ffill()
    positions = np.searchsorted(intervals["start_date"].to_numpy(), index["date"].to_numpy(), side="right") - 1
    return intervals, index.assign(interval=positions)
