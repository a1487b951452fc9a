"""Which haul or sample each count of an input came from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from assess.estimators.core import Floats
from assess.support.tables import without_summing_noise

FEWEST_SAMPLES = 3
_MOST_ALONE = 0.1
Places = NDArray[np.intp]


@dataclass(frozen=True)
class Samples:
    """Each entry is one sample's share of one row of a table."""

    row: Places
    sample: Places
    """Numbered from 0, with no gaps."""
    stratum: Places
    count: Floats
    serial: bool
    """Whether they were taken one after another through the year, and are numbered in that order."""

    @property
    def size(self) -> int:
        return int(self.sample.max()) + 1


def sample_table(rows: pd.DataFrame, reduced: pd.DataFrame) -> pd.DataFrame | None:
    """Traces the rows of a reduced table to their samples. None if too few rows name a `sample`."""
    caught = rows["count"].to_numpy() > 0
    # Numbered afresh, so that rows which were not chosen cannot change the table.
    sample, stratum = (pd.factorize(rows[name].to_numpy()[caught], sort=True)[0] for name in ("sample", "stratum"))
    if sample.max(initial=-1) + 1 < FEWEST_SAMPLES:
        return None
    key = [name for name in reduced.columns if name not in ("count", "measured")]
    # The reduced table has one row for each of these groups, in their order.
    row = rows.groupby(key, dropna=False).ngroup().to_numpy()[caught]
    _, first, entry = np.unique(row * (sample.max() + 2) + sample, return_index=True, return_inverse=True)
    count = without_summing_noise(pd.Series(np.bincount(entry, rows["count"].to_numpy()[caught])))
    names, places = np.unique(sample, return_index=True)
    dated = rows.iloc[np.flatnonzero(caught)[places[names >= 0]]]
    serial = bool(dated["haul"].isna().all() and not dated.duplicated(["stratum", "start_date"]).any())
    columns = {"row": row[first], "sample": sample[first], "stratum": stratum[first], "count": count}
    return pd.DataFrame(columns | {"serial": serial})


def samples_among(table: pd.DataFrame, rows: Places) -> Samples | None:
    """Those of a group, which has these rows of the whole table. Most of its animals must be in a known sample."""
    row, sample, stratum, count = (table[name].to_numpy() for name in ("row", "sample", "stratum", "count"))
    own = np.isin(row, rows)
    known = own & (sample >= 0)
    names, numbers = np.unique(sample[known], return_inverse=True)
    # A stratum with one sample shows no error of its own. If it weighs much, the strata are taken as one.
    alone = np.bincount(stratum[known][np.unique(numbers, return_index=True)[1]], minlength=stratum.max() + 1) == 1
    if count[known][alone[stratum[known]]].sum() > _MOST_ALONE * count[known].sum():
        stratum = np.zeros_like(stratum)
    if len(names) - len(set(stratum[known])) < FEWEST_SAMPLES - 1 or count[known].sum() < count[own].sum() / 2:
        return None
    return Samples(
        np.searchsorted(rows, row[known]),
        numbers,
        stratum[known],
        count[known].astype(float),
        bool(table["serial"].iloc[0]),
    )
