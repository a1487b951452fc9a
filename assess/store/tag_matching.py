"""Finds the release that each recapture came from. Nothing of it is stored, so either side can be replaced alone.

A recapture ends a release. An animal that goes back with its tag is a new release, as is a tag number used again.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from assess.support.tables import plain_records

Positions = NDArray[np.intp]

UNKNOWN = (
    "Load its release first, or correct it. A growth pair with no release record needs release_date and release_length"
)
TOO_EARLY = "Correct the date of the recapture or of the release"
TOO_MANY = "Look for repeated rows. An animal that went back with its tag needs a new row in the releases"
UNCLEAR = "Give the day of the recapture, or its release_date"


@dataclass(frozen=True)
class Fault:
    column: str
    cause: str
    remedy: str


@dataclass
class Matches:
    """Rows are named by position. A recapture with neither an origin nor a fault is a growth pair on its own."""

    release: Positions
    """Of each recapture with a tag; -1 for the others."""
    pools: list[tuple[Positions, Positions]] = field(default_factory=list)
    """Recaptures known only by batch or cohort, beside all the releases that they could be from, earliest first."""
    faults: dict[int, Fault] = field(default_factory=dict)


def with_days(rows: pd.DataFrame) -> pd.DataFrame:
    """Adds `first` and `last`, the days between which each row lies, however coarsely its time is known."""
    year, quarter, month = (rows[name].to_numpy(dtype=float, na_value=np.nan) for name in ("year", "quarter", "month"))
    months = np.where(np.isnan(month), np.where(np.isnan(quarter), 12, 3), 1)
    opening = (year - 1970) * 12 + np.nan_to_num(np.where(np.isnan(month), 3 * quarter - 3, month - 1))

    def first_day(month_number: NDArray[np.float64]) -> "pd.Series[Any]":
        days = np.nan_to_num(month_number).astype(int).astype("datetime64[M]").astype("datetime64[us]")
        return pd.Series(days, index=rows.index).mask(np.isnan(month_number))

    return rows.assign(
        first=rows["start_date"].fillna(first_day(opening)),
        last=rows["end_date"].fillna(first_day(opening + months) - pd.Timedelta(days=1)),
    )


def match_tags(releases: pd.DataFrame, recaptures: pd.DataFrame) -> Matches:
    """Both tables have been through `with_days`, and are indexed by position."""
    matches = Matches(np.full(len(recaptures), -1, dtype=np.intp))
    tagged = recaptures["tag"].notna()
    _match_individuals(releases, recaptures[tagged], matches)
    _match_pools(releases, recaptures[~tagged], matches)
    _check_pool_totals(releases, recaptures, matches)
    return matches


def _match_individuals(releases: pd.DataFrame, recaptures: pd.DataFrame, matches: Matches) -> None:
    if recaptures.empty:
        return
    histories: dict[str, list[Any]] = defaultdict(list)
    for release in releases[releases["tag"].isin(recaptures["tag"])].sort_values(["first", "last"]).itertuples():
        histories[str(release.tag)].append(release)
    ended: dict[int, Any] = {}
    rows: list[Any] = list(recaptures.rename(columns={"count": "number"}).sort_values(["last", "first"]).itertuples())
    for row in rows:
        found = _release_of(row, histories[row.tag], ended)
        if isinstance(found, Fault):
            matches.faults[row.Index] = found
        elif found is not None:
            matches.release[row.Index] = found.Index
            if row.number > 0:
                ended[found.Index] = row


def _release_of(row: Any, history: list[Any], ended: dict[int, Any]) -> Any:
    """One of the tag's releases, a Fault, or None for a growth pair with no release record."""
    dated = [each for each in history if pd.isna(row.release_date) or each.first <= row.release_date <= each.last]
    if not dated:
        if pd.notna(row.release_length) and (pd.notna(row.release_date) or pd.notna(row.days_from)):
            return None
        return Fault("tag", "not released on that release_date" if history else "an unknown tag", UNKNOWN)
    possible = [each for each in dated if _agrees(row.batch, each.batch) and _agrees(row.cohort, each.cohort)]
    if not possible:
        return Fault("tag", "released in another batch or cohort", "Correct it, or leave batch and cohort empty")
    possible = [each for each in possible if not row.last < each.first]
    if not possible:
        return Fault("tag", f"recaptured before its release on {dated[0].first:%Y-%m-%d}", TOO_EARLY)

    # Of the releases that certainly came before the recapture, only the last can have been at large.
    standing = max((at for at, each in enumerate(possible) if each.last < row.first), default=0)
    at_large = [each for each in possible[standing:] if each.Index not in ended]
    if not at_large:
        other = ended[possible[-1].Index]
        cause = f"more recaptures than releases, since line {other.line} of {other.file_name} has it too"
        return Fault("tag", cause, TOO_MANY)
    # A release at the very time of the recapture is the animal going back, and so no rival.
    if any((each.first, each.last) != (row.first, row.last) for each in at_large[1:]):
        return Fault("tag", "released several times, and it is not clear which release this ends", UNCLEAR)
    return at_large[0]


def _agrees(reported: object, recorded: object) -> bool:
    return not isinstance(reported, str) or not isinstance(recorded, str) or reported == recorded


def _match_pools(releases: pd.DataFrame, recaptures: pd.DataFrame, matches: Matches) -> None:
    if recaptures.empty:
        return
    recorded = {name: releases[name].to_numpy() for name in ("cohort", "sex", "first", "last")}
    marked = {name: releases.groupby(name).indices for name in ("batch", "cohort")}
    timed = recaptures["release_date"].notna() | recaptures["days_from"].notna()
    keys = recaptures[["batch", "cohort", "sex", "release_date"]].assign(
        pair=timed & recaptures["release_length"].notna()
    )
    group_of = keys.groupby(list(keys.columns), dropna=False, sort=False).ngroup().to_numpy()
    positions, last = recaptures.index.to_numpy(), recaptures["last"].to_numpy()
    for group, key in enumerate(plain_records(keys[~pd.Index(group_of).duplicated()])):
        rows, mark = positions[group_of == group], "cohort" if key["batch"] is None else "batch"
        if key[mark] not in marked[mark]:
            if mark == "batch" or not key["pair"]:
                matches.faults |= dict.fromkeys(rows.tolist(), Fault(mark, f"an unknown {mark}", UNKNOWN))
            continue
        pool = _narrowed(np.asarray(marked[mark][key[mark]]), recorded, key)
        if not len(pool):
            fault = Fault(mark, "has no release of that cohort, sex or release_date", "Correct the row")
            matches.faults |= dict.fromkeys(rows.tolist(), fault)
            continue
        # An undated recapture sorts last, and so may be from any release of the pool.
        released_by_then = np.searchsorted(recorded["first"][pool], last[group_of == group], side="right")
        for size in np.unique(released_by_then):
            these = rows[released_by_then == size]
            if size:
                matches.pools.append((these, pool[:size]))
            else:
                cause = f"recaptured before its release on {releases['first'].iloc[pool[0]]:%Y-%m-%d}"
                matches.faults |= dict.fromkeys(these.tolist(), Fault(mark, cause, TOO_EARLY))


def _narrowed(pool: Positions, recorded: dict[str, NDArray[Any]], reported: dict[str, Any]) -> Positions:
    """The releases that nothing in the report rules out, earliest first."""
    for name in ("cohort", "sex"):
        if reported[name] is not None:
            pool = pool[(recorded[name][pool] == reported[name]) | pd.isna(recorded[name][pool])]
    if (day := reported["release_date"]) is not None:
        pool = pool[(recorded["first"][pool] <= day) & (day <= recorded["last"][pool])]
    return pool[np.argsort(recorded["first"][pool], kind="stable")]


def _check_pool_totals(releases: pd.DataFrame, recaptures: pd.DataFrame, matches: Matches) -> None:
    """A pool must cover its own recaptures, those of the pools within it, and those of its individual tags."""
    released, caught = releases["count"].to_numpy(), recaptures["count"].to_numpy()
    by_tag = matches.release >= 0
    taken = np.bincount(matches.release[by_tag], caught[by_tag], minlength=len(releases))
    starting_at = defaultdict(list)
    for rows, pool in matches.pools:
        starting_at[pool[0]].append((set(pool.tolist()), caught[rows].sum()))
    for rows, pool in matches.pools:
        members = set(pool.tolist())
        inner = (count for at in members & starting_at.keys() for other, count in starting_at[at] if other <= members)
        total, limit = taken[pool].sum() + sum(inner), released[pool].sum()
        if total > limit * (1 + 1e-9):
            mark = "batch" if pd.notna(recaptures["batch"].iloc[rows[0]]) else "cohort"
            cause = f"more recaptures than releases ({total:,.10g} of {limit:,.10g}, over all files)"
            matches.faults |= dict.fromkeys(rows.tolist(), Fault(mark, cause, TOO_MANY))
