"""Shares a catch between the sexes, as the length samples show them."""

import numpy as np
import pandas as pd

from assess.inputs.effort import effort_in_seasons
from assess.inputs.lengths import LENGTHS
from assess.inputs.snapshot import Snapshot
from assess.support.errors import AssessError


def catch_by_sex(snapshot: Snapshot) -> pd.DataFrame:
    """The effort records once for each sex, in the years that have sexed samples of the fishery.

    A catch in numbers is shared by number, and one by weight by the cubes of the lengths.
    """
    reports, lengths = effort_in_seasons(snapshot), LENGTHS.read(snapshot)
    lengths = lengths[lengths["sex"].notna() & lengths["survey"].isna() & lengths["year"].isin(reports["year"])]
    if len(reports) and lengths["sex"].nunique() < 2:
        raise AssessError(
            "The catch is not recorded by sex, and no lengths of both sexes in its years can share it out. "
            "Load such lengths, or give each sex's catch with --set catch={male=VALUE, female=VALUE}."
        )
    cubes = lengths["count"] * (lengths["length"] + lengths["width"].fillna(0.0) / 2) ** 3
    sums = lengths.assign(cubes=cubes).groupby(["year", "sex"]).agg({"count": "sum", "cubes": "sum", "load_id": "max"})
    shares = sums[["count", "cubes"]] / sums[["count", "cubes"]].groupby("year").transform("sum")
    rows = reports.merge(shares.assign(lengths_load_id=sums["load_id"]).reset_index())
    share = np.where(rows["catch_unit"] == "number", rows["count"], rows["cubes"])
    return rows.assign(catch=rows["catch"] * share).drop(columns=["count", "cubes"])
