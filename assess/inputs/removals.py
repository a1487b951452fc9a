"""Checks that a table of catches holds all that was removed, for the methods that need the total."""

import numpy as np
import pandas as pd

from assess.inputs.snapshot import Inspection
from assess.support.text import some
from assess.vocabulary.finding import Remedy

MATERIAL_SHARE = 0.05
_UNNAMED = "an unnamed one"
_LOADING = Remedy("Load the missing catch, as 0 if there was none.")
_RAGGED = {"area": 0.25, "month": 0.15}
"""A fishery moves, and its season shifts, so these must lack more before it is a sign of missing reports."""


def check_choice(seen: Inspection) -> None:
    """Choosing a fleet for its CPUE also drops the others' catch."""
    if not seen.chosen_by:
        return
    every = seen.every[seen.every["year"].isin(seen.rows["year"]) & (seen.every["catch"] > 0)]
    dropped = every[~every.index.isin(seen.rows.index)]
    shares = dropped.groupby("catch_unit")["catch"].sum() / every.groupby("catch_unit")["catch"].sum()
    # The same catch may be on record both by weight and in numbers.
    shares = shares.reindex(seen.rows["catch_unit"].dropna().unique()) if "catch_unit" in seen.chosen_by else shares
    if shares.max() >= MATERIAL_SHARE / 5:
        seen.findings.warn(
            "catch-left-out",
            f"Choosing by {some(seen.chosen_by)} leaves out {shares.max():.0%} of the catch, but this method needs "
            "all removals. The stock and its yield come out too low by about as much.",
            Remedy("Leave the choice out. For one fleet's CPUE, use standard_fleet, or index_fleet in production."),
        )


def check_cover(seen: Inspection) -> None:
    """Names the years in which a fleet, gear, area or month lacks the catch that it has in others."""
    rows = seen.every
    for name, value in seen.chosen_by.items():
        rows = rows[rows[name].astype("string").isin([str(item) for item in np.atleast_1d(value)])]
    unit = rows.loc[rows["catch"] > 0, "catch_unit"].mode()
    rows = rows[rows["catch"].isna() | rows["catch_unit"].isin(unit[:1])] if len(unit) else rows
    if not (rows["catch"] > 0).any():
        return
    gaps = [_blank_catches(rows)] if "effort" in rows else []
    gaps += [_absent(rows, part) for part in ("fleet", "gear", "area", "month") if part in rows]
    found = pd.DataFrame([gap for each in gaps for gap in each], columns=["year", "share", "what", "code"])
    found = found[found["year"].isin(seen.rows["year"])].sort_values("share", ascending=False, kind="stable")
    for code, own in found.drop_duplicates("year").set_index("year").sort_index().groupby("code"):

        def worded(years: list[int], own: pd.DataFrame = own) -> str:
            lacking = own.loc[years]
            return (
                f"The catch of {some(years)} lacks {some(lacking['what'].unique(), 3)}, which may be up to "
                f"{lacking['share'].max():.0%} of the year's. Results that rest on the total are wrong by about as "
                "much."
            )

        seen.warn_of_years(str(code), own.index.tolist(), worded, _LOADING)


Gap = tuple[int, float, str, str]
"""A year, the share of its catch that may be missing, whose that is, and the finding's code."""


def _blank_catches(rows: pd.DataFrame) -> list[Gap]:
    """Effort with no catch beside it, where the fleet's other records have both."""
    fleet, whole = rows["fleet"].astype(object).fillna(_UNNAMED), rows["catch"].notna() & (rows["effort"] > 0)
    sums = rows[whole].groupby(fleet)[["catch", "effort"]].sum()
    # Catch and effort may come in separate tables, as two halves of one record.
    halves = (rows["catch"].notna() & ~whole).groupby([rows["year"], fleet]).transform("any")
    blank = (rows["effort"] * fleet.map(sums["catch"] / sums["effort"])).where(rows["catch"].isna() & ~halves)
    missing, known = blank.groupby(rows["year"]).sum(), rows.groupby("year")["catch"].sum()
    shares = (missing / (missing + known))[known > 0]
    return [
        (
            year,
            shares[year],
            f"that of fleet {some(fleet[(blank > 0) & (rows['year'] == year)].unique(), 3)}",
            "incomplete-catch",
        )
        for year in shares.index[shares >= MATERIAL_SHARE]
    ]


def _absent(rows: pd.DataFrame, part: str) -> list[Gap]:
    """An absent part is expected to have its share of the nearest years. One that only changed its name is not."""
    rows = rows[rows["catch"].notna()]
    if rows[part].nunique(dropna=False) < 2:
        return []
    catch = rows.groupby(["year", rows[part].astype("string").fillna(_UNNAMED)])["catch"].sum().unstack()
    shares = catch.div(catch.sum(axis=1), axis=0).dropna(how="all")
    expected = shares.interpolate("index", limit_direction="both").where(shares.isna())
    if part in _RAGGED:
        expected = expected.loc[:, (shares.notna().mean() >= 0.75) | (shares.columns == _UNNAMED)]
    gaps = []
    for year in expected.index[expected.sum(axis=1) >= MATERIAL_SHARE]:
        lacking = expected.loc[year].dropna().sort_values(ascending=False, kind="stable")
        reported = shares[lacking.index[0]].dropna().index
        nearest = shares.loc[reported[np.abs(reported - year).argmin()]]
        lacking = lacking[nearest[lacking.index].notna()]
        share = min(lacking.sum(), 1.0) - shares.loc[year, nearest.isna()].sum()
        # A fleet that starts small was probably new, and not just unreported.
        is_new = part not in _RAGGED and year < reported[0]
        if share >= (0.25 if is_new else _RAGGED.get(part, MATERIAL_SHARE)):
            what = f"that of {part} {some(lacking.index, 3)}"
            gaps.append((year, share, what, "catch-starts-late" if is_new else "incomplete-catch"))
    return gaps
