"""Sorts releases, recaptures and effort into the tag model's groups and seasons."""

import pandas as pd

from assess.estimators.length_structured.data import LengthClasses, TagRecaptures, TagReleases
from assess.methods.contract import Case, Result
from assess.methods.length_structured.observations import below, listed, usable, whole
from assess.support.errors import AssessError


def releases_of(case: Case, classes: LengthClasses, result: Result, last_year: int | None = None) -> TagReleases:
    rows = case.tables["releases"].astype({"length": float})
    faults = {
        "have no known season": rows["year"].isna(),
        "lack a length": rows["length"].isna(),
        "are shorter than the first class": below(rows["length"], classes),
    }
    if last_year is not None:
        faults[f"were released after {last_year}, the last year"] = rows["year"] > last_year
    rows = usable(rows, faults, result, "releases-left-out", "releases, some were left out with their recaptures")
    groups = (
        rows.assign(at=classes.index(rows["length"].to_numpy())).groupby(["year", "at"])["count"].sum().reset_index()
    )
    return TagReleases(classes, whole(groups["year"]), whole(groups["at"]), groups["count"].to_numpy())


def recaptures_of(case: Case, releases: TagReleases, only_retained: bool, result: Result) -> TagRecaptures:
    classes = releases.classes
    rows = case.tables["recaptures"].astype(dict.fromkeys(("release_year", "year", "release_length", "length"), float))
    groups = pd.MultiIndex.from_arrays([releases.year.astype(float), releases.length_class])
    keys = pd.MultiIndex.from_arrays([rows["release_year"], classes.index(rows["release_length"].to_numpy())])
    rows = rows.assign(group=groups.get_indexer(keys))
    untraced = rows["release_year"].isna() | rows["release_length"].isna()
    # The others with no group are of releases that were left out, with a warning.
    rows = rows[untraced | (rows["group"] >= 0)]
    if only_retained:
        rows = rows.assign(fate=rows["fate"].astype(object).fillna("retained"))
    elif rows["fate"].isna().all():
        raise AssessError(
            "The recaptures do not say which animals were retained. Load them with a fate column, or, if only "
            'retained animals are reported, set reported="retained".'
        )
    faults = {
        "cannot be traced to one season and length of release": untraced[rows.index],
        "have no known season": rows["year"].isna(),
        "lack a length": rows["length"].isna(),
        "lack a fate": rows["fate"].isna(),
        "are shorter than the first class": below(rows["length"], classes),
    }
    consequence = "recaptures, some were left out, and M is too high if their releases were not"
    rows = usable(rows, faults, result, "recaptures-left-out", consequence)
    return TagRecaptures(
        whole(rows["group"]),
        whole(rows["year"]),
        classes.index(rows["length"].to_numpy()),
        (rows["fate"] == "retained").to_numpy(dtype=bool),
        rows["count"].to_numpy(),
    )


def effort_of(case: Case, first_year: int, last_year: int) -> dict[int, float]:
    rows = case.tables["effort"]
    rows = rows[rows["year"].between(first_year, last_year)]
    if len(units := sorted(rows["effort_unit"].dropna().unique())) > 1:
        raise AssessError(f"Effort is in several units ({', '.join(units)}). Choose with --set effort_unit=UNIT.")
    totals = rows.groupby("year")[["effort", "unrecorded", "whole"]].sum()
    # Catch and effort that came in separate tables are whole between them.
    short = (totals["unrecorded"] > 0) & ((totals["whole"] > 0) | (totals["effort"] == 0))
    if gaps := totals.index[short].tolist():
        raise AssessError(f"Some catch in {listed(gaps)} has no effort. Complete it, or choose with --set fleet=FLEET.")
    return dict(zip(totals.index.tolist(), totals["effort"].tolist(), strict=True))
