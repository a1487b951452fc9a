"""Shares a catch between the sexes, as the length samples show them."""

from contextlib import suppress

import numpy as np
import pandas as pd

from assess.inputs.effort import effort_cautions, effort_in_seasons
from assess.inputs.length_checks import leave_out_absurd
from assess.inputs.lengths import LENGTHS
from assess.inputs.raised_lengths import TO_LANDINGS
from assess.inputs.snapshot import Inspection, Snapshot, Variant
from assess.support.errors import AssessError


def _sexed_lengths(snapshot: Snapshot) -> tuple[pd.DataFrame, list[str]]:
    """The fishery's, raised to the landings if they can be."""
    rows, cautions = LENGTHS.read(snapshot), []
    with suppress(AssessError):
        rows, cautions = TO_LANDINGS.read(snapshot), list(TO_LANDINGS.cautions(snapshot))
    rows = rows[rows["sex"].notna() & rows["survey"].isna() & (rows["count"] > 0)]
    seen = Inspection(rows, rows, {}, False, snapshot.stock.length_unit)
    leave_out_absurd(seen)
    if rows["gear"].nunique() > 1 and (rows["count"] == rows["measured"]).all():
        cautions.append("The samples of several gears share the catch between the sexes, unweighted by their landings.")
    return seen.rows, cautions + [found.plain for found in seen.findings]


def _read(snapshot: Snapshot) -> pd.DataFrame:
    """The effort records once for each sex. A year whose samples lack a sex has no catch for either.

    A catch in numbers is shared by number, and one by weight by the cubes of the lengths.
    """
    reports, lengths = effort_in_seasons(snapshot), snapshot.once(_sexed_lengths)[0]
    lengths = lengths[
        lengths["year"].isin(reports["year"]) & (lengths.groupby("year")["sex"].transform("nunique") == 2)
    ]
    if len(reports) and lengths.empty:
        raise AssessError(
            "The catch is not recorded by sex, and no lengths of both sexes in its years can share it out. "
            "Load such lengths, or give each sex's catch with --set catch={male=VALUE, female=VALUE}."
        )
    cubes = lengths["count"] * (lengths["length"] + lengths["width"].fillna(0.0) / 2) ** 3
    sums = lengths.assign(cubes=cubes).groupby(["year", "sex"]).agg({"count": "sum", "cubes": "sum", "load_id": "max"})
    shares = sums[["count", "cubes"]] / sums[["count", "cubes"]].groupby("year").transform("sum")
    rows = reports.merge(pd.DataFrame({"sex": ["female", "male"]}), how="cross")
    rows = rows.merge(shares.assign(lengths_load_id=sums["load_id"]).reset_index(), how="left")
    share = np.where(rows["catch_unit"] == "number", rows["count"], rows["cubes"])
    return rows.assign(catch=rows["catch"] * share).drop(columns=["count", "cubes"])


def _cautions(snapshot: Snapshot) -> list[str]:
    return effort_cautions(snapshot) + snapshot.once(_sexed_lengths)[1]


CATCH_BY_SEX = Variant("sex", "", "Share the catch between the sexes", _read, _cautions)
