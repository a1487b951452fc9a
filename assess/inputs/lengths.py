"""Length frequencies."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from assess.estimators.core import NotEstimable
from assess.estimators.length_classes import LengthClasses, to_classes
from assess.inputs.length_rows import placed
from assess.inputs.listing import Listing, query_listing
from assess.inputs.raised_lengths import PER_EFFORT, TO_LANDINGS
from assess.inputs.snapshot import Input, Snapshot
from assess.support.errors import AssessError
from assess.support.tables import in_canonical_order, without_summing_noise


def _placed(snapshot: Snapshot) -> tuple[pd.DataFrame, list[str]]:
    return placed(snapshot.query("inputs/lengths"), snapshot.stock)


def _read(snapshot: Snapshot) -> pd.DataFrame:
    return snapshot.once(_placed)[0].copy()


def _summed(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    if len(types := sorted(rows["length_type"].dropna().unique())) > 1:
        raise AssessError(f"The lengths are of several types ({', '.join(types)}). Choose with --set length_type=TYPE.")
    if rows["measure"].nunique() > 1:
        raise AssessError("Counts and proportions at length cannot be added. Choose with --set measure=count.")
    sums = rows.groupby(list(by), dropna=False, as_index=False)[["count", "measured"]].sum()
    return sums.assign(count=without_summing_noise(sums["count"]), measured=without_summing_noise(sums["measured"]))


def _cautions(snapshot: Snapshot) -> list[str]:
    return snapshot.once(_placed)[1] + snapshot.once(_unseen_species)


def _unseen_species(snapshot: Snapshot) -> list[str]:
    stock = snapshot.stock
    if (stock.aphia_id is None) == (stock.tsn is None):
        return []
    files = ", ".join(snapshot.query("inputs/unmatched_species_codes")["file_name"])
    flag = "--tsn" if stock.tsn is None else "--aphia"
    return [f"Rows of {files} name species by a code that {stock.code} lacks. Define it with {flag}."] if files else []


_CLASS = ("sex", "measure", "length", "width")

LENGTHS = Input(
    "lengths",
    _read,
    selectors=("quarter", "month", "survey", "gear", "area", "length_type", "measure"),
    reduce=partial(_summed, by=("year", *_CLASS)),
    cautions=_cautions,
    variants=(TO_LANDINGS, PER_EFFORT),
)
"""year (the season), sex, measure, length, width (0 if as measured, NaN for a plus group), count (raised), measured."""

DATED_LENGTHS = replace(LENGTHS, reduce=partial(_summed, by=("year", "start_date", "end_date", *_CLASS)))
"""Also the first and last day on which each sample may have been taken."""


def classes_of(rows: pd.DataFrame, bin_width: float | None) -> LengthClasses:
    return to_classes(rows["length"].to_numpy(), rows["width"].to_numpy(), rows["count"].to_numpy(), bin_width)


def _listed(rows: pd.DataFrame) -> pd.DataFrame:
    return in_canonical_order(_summed(rows, ("year", "sex", "length")).drop(columns="measured"))


def _listed_in_bins(rows: pd.DataFrame, bin_width: float) -> pd.DataFrame:
    binned = rows.copy()
    for _, group in rows.groupby(["year", "sex"], dropna=False):
        try:
            classes = classes_of(group, bin_width)
        except NotEstimable as error:
            raise AssessError(str(error)) from None
        binned.loc[group.index, "length"] = classes.lower[classes.index_of(group["length"].to_numpy())]
    return _listed(binned)


LISTING = Listing("lengths", LENGTHS, _listed, _listed_in_bins)
RAISED_LISTING = Listing("raised-lengths", LENGTHS.as_asked({"raise_to": "landings"}), _listed, _listed_in_bins)
PER_EFFORT_LISTING = Listing("lengths-per-effort", LENGTHS.as_asked({"raise_to": "effort"}), _listed, _listed_in_bins)
FISH = query_listing("fish", "inputs/fish")
