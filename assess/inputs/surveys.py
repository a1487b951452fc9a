"""A survey's hauls, with the stock's catches and lengths in each, and its strata."""

import pandas as pd

from assess.inputs.listing import Listing
from assess.inputs.snapshot import Input, Snapshot
from assess.support.errors import AssessError
from assess.support.tables import without_summing_noise
from assess.support.text import some

HAUL_KEY = ["survey", "year", "haul"]
_SELECTORS = ("survey", "quarter", "gear", "area")


def _all_hauls(snapshot: Snapshot) -> pd.DataFrame:
    hauls = snapshot.query("inputs/hauls")
    by_calendar = (hauls["month"].astype("Int64") + 2) // 3
    return hauls.assign(
        labelled_quarter=hauls["quarter"].notna(),
        quarter=hauls["quarter"].astype("Int64").fillna(by_calendar),
        used=hauls["valid"] & hauls["in_area"],
    )


def _in_hauls(snapshot: Snapshot, query: str) -> pd.DataFrame:
    """A query's rows with their haul's whole key. `used` is missing where there is no such haul."""
    rows = snapshot.query(query).astype({"year": "Int64"})
    hauls = _all_hauls(snapshot)[[*HAUL_KEY, "quarter", "used"]].astype({"year": "Int64", "used": "boolean"})
    parts = [rows.iloc[:0].merge(hauls, on=HAUL_KEY)]
    for _, alike in rows.groupby([rows["survey"].isna(), rows["year"].isna()]):
        known = [name for name in HAUL_KEY if alike[name].notna().all()]
        lacking = [name for name in HAUL_KEY if name not in known]
        rivals = hauls[hauls.duplicated(known)].merge(alike[known].drop_duplicates())
        if len(rivals):
            raise AssessError(
                f"Several hauls have the code {rivals['haul'].iloc[0]}, and its catches or lengths do not say which "
                f"they are from. Load them again with the {' and '.join(lacking)}."
            )
        parts.append(alike.drop(columns=lacking).merge(hauls, on=known, how="left"))
    return pd.concat(parts, ignore_index=True)


def _of_used_hauls(snapshot: Snapshot, query: str) -> pd.DataFrame:
    rows = _in_hauls(snapshot, query)
    return rows[rows["used"].fillna(False)].drop(columns="used")


def _hauls(snapshot: Snapshot) -> pd.DataFrame:
    hauls = _all_hauls(snapshot)
    return hauls[hauls["used"]].drop(columns=["valid", "in_area", "used", "month"])


def _cruises(snapshot: Snapshot) -> pd.DataFrame:
    cruises = _hauls(snapshot)[["year", *_SELECTORS]].drop_duplicates()
    return cruises.merge(pd.DataFrame({"sex": ["female", "male"]}), how="cross")


def _strata(snapshot: Snapshot) -> pd.DataFrame:
    strata = snapshot.query("inputs/strata")
    surveys = set(snapshot.query("inputs/hauls")["survey"])
    strata = strata[strata["survey"].isna() | strata["survey"].isin(surveys)]
    # Named so that cutting a run's inputs by year leaves the areas alone.
    return strata.rename(columns={"year": "only_year"})


def _without_haul(snapshot: Snapshot) -> list[str]:
    cautions = []
    for name in ("catches", "lengths"):
        rows = _in_hauls(snapshot, f"inputs/haul_{name}")
        if len(lost := rows[rows["used"].isna()]):
            codes = some((lost["haul"] + (" of " + lost["year"].astype("string")).fillna("")).unique())
            cautions.append(f"{len(lost):,} rows of {name} name a haul that is not loaded, and are left out: {codes}.")
    return cautions


def _summed(rows: pd.DataFrame, amounts: list[str]) -> pd.DataFrame:
    key = [name for name in rows.columns if name not in (*amounts, "quarter")]
    sums = rows.groupby(key, dropna=False, as_index=False)[amounts].sum(min_count=1)
    return sums.assign(**{name: without_summing_noise(sums[name]) for name in amounts})


CRUISES = Input(
    "hauls",
    _cruises,
    selectors=_SELECTORS,
    reduce=lambda rows: rows[["year", "sex"]].drop_duplicates(),
)
"""The years and sexes that can be asked for. A sex that was never caught has an index too: zero."""

HAULS = Input("hauls", _hauls, selectors=_SELECTORS, split_by=("year",), cautions=_without_haul)
"""The valid hauls in the stock's surveys and areas."""

HAUL_CATCHES = Input(
    "catches",
    lambda snapshot: _of_used_hauls(snapshot, "inputs/haul_catches"),
    selectors=("survey", "quarter"),
    reduce=lambda rows: _summed(rows, ["count", "weight_kg"]),
    split_by=("year",),
    optional=True,
)
HAUL_LENGTHS = Input(
    "lengths",
    lambda snapshot: _of_used_hauls(snapshot, "inputs/haul_lengths"),
    selectors=("survey", "quarter", "length_type"),
    reduce=lambda rows: _summed(rows, ["count"]),
    split_by=("year",),
    optional=True,
)
STRATA = Input("strata", _strata, split_by=(), optional=True)

HAUL_LISTING = Listing("hauls", HAULS, lambda rows: rows.drop(columns=["load_id", "from_archive", "labelled_quarter"]))
CATCH_LISTING = Listing("catches", HAUL_CATCHES)
STRATUM_LISTING = Listing(
    "strata", STRATA, lambda rows: rows.drop(columns="load_id").rename(columns={"only_year": "year"})
)
