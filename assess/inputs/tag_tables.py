"""Tabulates recaptures by time at large, by calendar period and as a recovery matrix, without splitting an interval."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from assess.estimators.core import Floats, NotEstimable
from assess.inputs.seasons import DAY
from assess.support.errors import choices


@dataclass(frozen=True)
class Tags:
    """Some releases and their recaptures, with the columns of RELEASES and RECAPTURES."""

    releases: pd.DataFrame
    recaptures: pd.DataFrame

    @classmethod
    def of(cls, tables: Mapping[str, pd.DataFrame]) -> "Tags":
        releases, recaptures = tables["releases"], tables["recaptures"]
        if releases["sex"].nunique(dropna=False) == 1:
            _require_traced(releases, "sex")
        # Among the unsexed are the recaptures of batches that mix males and females, whose releases are elsewhere.
        for name in ("batch", "cohort"):
            recaptures = recaptures[recaptures[name].isna() | recaptures[name].isin(releases[name])]
        return cls(releases, recaptures)

    @property
    def released(self) -> float:
        return float(self.releases["count"].sum())

    @property
    def recaptured(self) -> float:
        return float(self.recaptures["count"].sum())

    def named(self, names: Sequence[str]) -> "Tags":
        """The releases of these cohorts or batches. A name that is both means the cohort."""
        wanted: dict[str, list[str]] = {"cohort": [], "batch": []}
        for name in names:
            column = next((each for each in wanted if self.releases[each].isin([name]).any()), None)
            if column is None:
                known = set(self.releases["cohort"].dropna()) | set(self.releases["batch"].dropna())
                raise NotEstimable(f"No cohort or batch here is named {name}. {choices(name, known)}", "settings")
            _require_traced(self.releases[self.releases[column] == name], column)
            wanted[column].append(name)
        return Tags(*(rows[rows[list(wanted)].isin(wanted).any(axis=1)] for rows in (self.releases, self.recaptures)))

    def groups(self) -> dict[str, "Tags"]:
        """By cohort; releases with none by batch, and those with neither by their day."""
        _require_traced(self.releases, "cohort")
        released, recaptured = _group_names(self.releases, "first"), _group_names(self.recaptures, "release_first")
        return {
            name: Tags(self.releases[released == name], self.recaptures[recaptured == name])
            for name in sorted(set(released))
        }

    def caught_in(self, areas: Sequence[str]) -> "Tags":
        known = set(self.recaptures["area"].dropna())
        for area in sorted(set(areas) - known):
            hint = choices(area, known) if known else "None of them records an area."
            raise NotEstimable(f"No recaptures have area {area}. {hint}", "settings")
        return replace(self, recaptures=self.recaptures[self.recaptures["area"].isin(areas)])

    def released_before(self, day: pd.Timestamp) -> "Tags":
        early, returned = self.releases["last"] < day, self.recaptures["release_last"] < day
        unclear = (~early & (self.releases["first"] < day)).any()
        if unclear or (~returned & (self.recaptures["release_first"] < day) & (self.recaptures["count"] > 0)).any():
            raise NotEstimable(
                f"Some releases may lie on either side of {day:%Y-%m-%d}, or share their recaptures with releases on "
                "the other side. Choose another start, or other cohorts.",
                "split-interval",
            )
        if not early.any():
            raise NotEstimable(f"No release was made before {day:%Y-%m-%d}. Set a later start.", "no-data")
        return Tags(self.releases[early], self.recaptures[returned])

    def caught_between(self, start: pd.Timestamp, end: pd.Timestamp) -> "Tags":
        inside = period_of(self.recaptures, [start, end + DAY]) == 0
        return replace(self, recaptures=self.recaptures[inside])

    def by_time_at_large(self, period_days: int, periods: int) -> Floats:
        """The first period is days 0 to `period_days`, and each later one the next `period_days`."""
        rows = self.recaptures
        days = (rows[end].fillna(np.inf) for end in ("days_from", "days_to"))
        first, last = (np.ceil(end / period_days).clip(1, periods + 1) for end in days)
        for row in rows[(first != last) & (rows["count"] > 0)].to_dict("records"):
            end = "or more" if np.isnan(row["days_to"]) else f"to {row['days_to']:g}"
            raise _split(f"{periods} periods of {period_days} days", row, f"{row['days_from']:g} {end} days at large")
        return _totals(np.asarray(first, dtype=int) - 1, rows["count"], periods)

    def by_calendar_period(self, start: pd.Timestamp, period_days: int, periods: int) -> Floats:
        edges = [start + period * period_days * DAY for period in range(periods + 1)]
        return _totals(period_of(self.recaptures, edges), self.recaptures["count"], periods)

    def recovery_matrix(self, years: range, first_month: int) -> tuple[Floats, Floats]:
        """Releases by year, and returns by year of release (rows) and of recovery. A year is named for its start."""
        edges = [pd.Timestamp(year, first_month, 1) for year in (*years, years.stop)]
        origins = self.recaptures.assign(first=self.recaptures["release_first"], last=self.recaptures["release_last"])
        released = _totals(period_of(self.releases, edges), self.releases["count"], len(years))
        rows, columns = period_of(origins, edges), period_of(self.recaptures, edges)
        counts = self.recaptures["count"]
        return released, np.array(
            [_totals(columns[rows == row], counts[rows == row], len(years)) for row in range(len(years))]
        )


def period_of(rows: pd.DataFrame, edges: Sequence[pd.Timestamp]) -> np.ndarray[Any, np.dtype[np.intp]]:
    """Which period each row lies in: -1 before the first edge, and the number of periods from the last edge on."""
    bounds = pd.DatetimeIndex(list(edges)).to_numpy()
    first, last = (np.searchsorted(bounds, rows[end].to_numpy(), side="right") - 1 for end in ("first", "last"))
    for at in np.flatnonzero((first != last) & (rows["count"] > 0)):
        row = rows.iloc[at].to_dict()
        end = "onwards" if pd.isna(row["last"]) else f"to {row['last']:%Y-%m-%d}"
        raise _split(f"A period boundary on {edges[first[at] + 1]:%Y-%m-%d}", row, f"{row['first']:%Y-%m-%d} {end}")
    return np.asarray(first)


def days_before(rows: pd.DataFrame, day: pd.Timestamp) -> Floats:
    """Whole days between each release and the day, so 0 for its eve. A longer release counts from its middle."""
    return np.asarray(((day - rows["first"]) + (day - rows["last"])).dt.days / 2 - 1, dtype=np.float64)


def _split(periods: str, row: Mapping[Any, Any], interval: str) -> NotEstimable:
    mark = next((f" of {name} {row[name]}" for name in ("batch", "cohort") if pd.notna(row.get(name))), "")
    return NotEstimable(
        f"{periods} would split a count of {row['count']:g}{mark} that is known only as {interval}. "
        "Choose periods that hold each recorded interval whole.",
        "split-interval",
    )


def _totals(period: np.ndarray[Any, Any], counts: "pd.Series[float]", periods: int) -> Floats:
    inside = (period >= 0) & (period < periods)
    return np.bincount(period[inside], counts.to_numpy(dtype=float)[inside], minlength=periods).astype(np.float64)


def _group_names(rows: pd.DataFrame, day: str) -> "pd.Series[str]":
    names = rows["cohort"].where(rows["cohort"].notna(), rows["batch"])
    return names.where(names.notna(), rows[day].astype(str).str[:10])


def _require_traced(releases: pd.DataFrame, grouping: str) -> None:
    for row in releases[~releases[f"{grouping}_is_traced"].astype(bool)].to_dict("records"):
        raise NotEstimable(
            f"Some recaptures that may be from the release of {row['first']:%Y-%m-%d} do not say which {grouping} "
            f"they belong to. Record it with the recaptures, or analyse those releases together.",
            "untraced-recaptures",
        )
