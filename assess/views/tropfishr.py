"""A stock's length frequencies in TropFishR's wide layout: midpoints down, and a column for each date."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from assess.estimators.core import NotEstimable
from assess.inputs.lengths import DATED_LENGTHS, classes_of
from assess.inputs.seasons import middle_days
from assess.inputs.snapshot import Snapshot, select
from assess.support.errors import AssessError


def tropfishr_table(
    snapshot: Snapshot, wanted: Mapping[str, Any], bin_width: float | None
) -> tuple[pa.Table, list[str]]:
    """The table of raised numbers, and notes on what had to be assumed."""
    if bin_width is not None and not 0 < bin_width < float("inf"):
        raise AssessError("--bin must be above zero.")
    rows = DATED_LENGTHS.read(snapshot)
    for column in wanted.keys() - set(rows.columns):
        raise AssessError(f"lengths have no {column} to choose by. Leave it out.")
    if (rows := select(rows, wanted, kind="lengths")).empty:
        raise AssessError(f"{snapshot.stock.code} has no such lengths. `assess data coverage` shows what it has.")
    rows = DATED_LENGTHS.reduce(rows)
    try:
        classes = classes_of(rows, bin_width)
    except NotEstimable as error:
        raise AssessError(str(error)) from None
    widths = (classes.upper - classes.lower)[np.isfinite(classes.upper)]
    if not len(widths) or not np.allclose(widths, widths[0]):
        raise AssessError("TropFishR needs classes of one width, and these differ. Merge them with --bin WIDTH.")

    days = middle_days(rows).dt.strftime("%Y-%m-%d").to_numpy(str)
    dates, column_of = np.unique(days, return_inverse=True)
    counts = np.zeros((len(dates), len(classes.lower)))
    np.add.at(counts, (column_of, classes.index_of(rows["length"].to_numpy())), rows["count"].to_numpy())
    table = pa.table({"lengthClass": (classes.lower + widths[0] / 2).round(7), **dict(zip(dates, counts, strict=True))})

    notes = [f"lengthClass holds the midpoints of classes of {widths[0]:g} {snapshot.stock.length_unit}."]
    if (rows["start_date"] != rows["end_date"]).any():
        notes.append("Samples with no single day are dated at the middle of their period, month, quarter or year.")
    if classes.has_plus_group:
        notes.append(f"The last class is a plus group, from {classes.lower[-1]:g} {snapshot.stock.length_unit}.")
    if (rows["measure"] == "proportion").any():
        notes.append("The values are proportions, not numbers.")
    return table, notes
