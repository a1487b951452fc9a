"""Turns the effort input's rows into one series of catch and standard effort."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from assess.estimators.catch_effort.raising import effort_from_cpue, fishing_power, spread
from assess.estimators.core import Floats, NotEstimable
from assess.inputs.effort import AMOUNTS
from assess.inputs.seasons import DAY
from assess.support.errors import choices
from assess.support.text import some

Warn = Callable[[str, str], None]
"""Takes a diagnostic's code and message."""

INTERVAL = ["year", "start_date", "end_date"]
UNNAMED_FLEET = "unnamed"


@dataclass(frozen=True)
class EffortSeries:
    periods: pd.DataFrame
    """The period's columns, catch and effort. Either is NaN where it is not known."""
    catch_unit: str | None
    effort_unit: str | None
    powers: Mapping[str, float]
    """Of each fleet that was standardised."""


def one_unit(rows: pd.DataFrame, amount: str, remedy: str = "") -> str | None:
    units = rows.loc[rows[amount].notna(), f"{amount}_unit"].astype(object).fillna("").unique()
    if len(units) > 1:
        raise NotEstimable(
            f"The {amount} is in unlike units ({some(sorted(unit or 'none stated' for unit in units))}), which cannot "
            f"be added. Choose with --set {amount}_unit=UNIT{remedy}.",
            "unlike-units",
        )
    return (str(units[0]) or None) if len(units) else None


def in_intervals(rows: pd.DataFrame, days: int | None) -> pd.DataFrame:
    """The rows in periods that do not overlap: their own, or steps of `days` from each season's first report."""
    if days is not None:
        return pd.concat([_spread_over_steps(season, days) for _, season in rows.groupby("year")], ignore_index=True)
    spans = rows[["start_date", "end_date"]].drop_duplicates().sort_values(["start_date", "end_date"])
    if (overlapping := spans["start_date"] <= spans["end_date"].shift()).any():
        raise NotEstimable(
            f"The reports cover periods that overlap, first on {spans['start_date'][overlapping].min():%Y-%m-%d}. "
            "Spread them over common intervals with --set period_days=DAYS.",
            "overlapping-periods",
        )
    return rows


def spread_rows(rows: pd.DataFrame, edges: pd.DatetimeIndex) -> pd.DataFrame:
    """Shares each report, by days, among the intervals that start at `edges`. The last edge ends them."""

    def days_in(dates: "pd.Series[pd.Timestamp] | pd.DatetimeIndex") -> Floats:
        return np.asarray((dates - edges[0]) / DAY, dtype=float)

    parts = []
    for _, alike in rows.groupby(
        ["fleet", "effort_unit", "catch_unit", *(rows[name].isna() for name in AMOUNTS)], dropna=False
    ):
        spans = days_in(alike["start_date"]), days_in(alike["end_date"]) + 1, days_in(edges)
        part = pd.DataFrame({"start_date": edges[:-1], "end_date": edges[1:] - DAY})
        part = part.assign(**{name: alike[name].iloc[0] for name in ("year", "fleet", "effort_unit", "catch_unit")})
        part = part.assign(**{name: spread(alike[name].to_numpy(float), *spans) for name in AMOUNTS})
        parts.append(part[spread(np.ones(len(alike)), *spans) > 0])
    return pd.concat(parts, ignore_index=True)


def _spread_over_steps(season: pd.DataFrame, days: int) -> pd.DataFrame:
    first, after = season["start_date"].min(), season["end_date"].max() + DAY
    edges = pd.date_range(first, after, freq=f"{days}D").union(pd.DatetimeIndex([after]))
    return spread_rows(season, edges)


def effort_series(
    rows: pd.DataFrame, period: list[str], standard: str | None, given_powers: Mapping[str, float], warn: Warn
) -> EffortSeries:
    """Totals in each period. With a standard fleet, the others' effort is first put into its unit."""
    rows = rows.assign(fleet=rows["fleet"].astype(object).fillna(UNNAMED_FLEET))
    catch_unit = one_unit(rows, "catch")
    for fleet in sorted({*given_powers, standard or ""} - {""} - set(rows["fleet"][rows["effort"].notna()])):
        known = choices(fleet, set(rows["fleet"][rows["effort"].notna()]))
        raise NotEstimable(f"No fleet {fleet!r} has effort here. {known}", "unknown-fleet")
    powers: dict[str, float] = {}
    if standard is None:
        effort_unit = one_unit(rows, "effort", ", or standardise the fleets with --set standard_fleet=FLEET")
        if len(fleets := sorted(rows["fleet"][rows["effort"] > 0].unique())) > 1:
            warn("fleets-added", f"The effort of {some(fleets)} was added as if equally strong. Set standard_fleet.")
    else:
        effort_unit = {fleet: one_unit(own, "effort") for fleet, own in rows.groupby("fleet")}[standard]
        powers = _powers(rows, period, standard, given_powers)
        rows = rows.assign(effort=rows["effort"] * rows["fleet"].map(powers))

    by_fleet = _by_fleet(rows, period)
    totals = by_fleet.groupby(period)[[*AMOUNTS, "unmatched", "idle"]].sum(min_count=1)
    _add_derived_effort(totals, by_fleet[by_fleet["fleet"] == standard].set_index(period), warn)
    if (idle := totals["idle"][totals["catch"].notna()].sum()) > 0:
        share = idle / totals["effort"][totals["catch"].notna()].sum()
        warn("effort-without-catch", f"{share:.1%} of the effort has no catch recorded, and counts as catching none.")
    return EffortSeries(totals[AMOUNTS].reset_index(), catch_unit, effort_unit, powers)


def _by_fleet(rows: pd.DataFrame, period: list[str]) -> pd.DataFrame:
    """Also the catch that has no effort to go with it (`unmatched`), and the effort with no catch (`idle`)."""
    marked = rows.assign(
        unmatched=rows["catch"].where(rows["effort"].isna(), 0.0),
        idle=rows["effort"].where(rows["catch"].isna(), 0.0),
        whole=rows[AMOUNTS].notna().all(axis=1).astype(float),
    )
    sums = marked.groupby([*period, "fleet"], as_index=False)[[*AMOUNTS, "unmatched", "idle", "whole"]].sum(min_count=1)
    # Catch and effort that came in separate tables are two halves of one record: within a fleet, or else overall.
    halves = (sums["whole"] == 0) & sums[AMOUNTS].notna().all(axis=1)
    sums.loc[halves, ["unmatched", "idle", "whole"]] = [0.0, 0.0, 1.0]
    overall = sums.groupby(period)[["whole", "idle", "unmatched"]].transform("sum")
    sums.loc[(overall["whole"] == 0) & (overall["idle"] > 0), ["unmatched", "idle"]] = 0.0
    return sums


def _powers(rows: pd.DataFrame, period: list[str], standard: str, given: Mapping[str, float]) -> dict[str, float]:
    if given.get(standard, 1.0) != 1:
        raise NotEstimable(f"The fishing power of the standard fleet, {standard}, is 1. Leave it out.", "settings")
    by_month = period == ["year"] and rows["month"].notna().all()
    compared = ["year", "month"] if by_month else period
    sums = _by_fleet(rows, compared).dropna(subset=AMOUNTS)
    sums["catch"] -= sums["unmatched"]
    powers = {standard: 1.0, **given}
    for fleet in sorted(set(rows["fleet"][rows["effort"].notna()]) - powers.keys()):
        pair = sums[sums["fleet"] == fleet].merge(sums[sums["fleet"] == standard], on=compared, suffixes=("", "_0"))
        try:
            powers[fleet] = fishing_power(
                *(pair[name].to_numpy() for name in ("catch", "effort", "catch_0", "effort_0"))
            )
        except NotEstimable as error:
            remedy = f'Give it with --set fishing_power={{"{fleet}"=RATIO}}.'
            raise NotEstimable(f"The fishing power of {fleet} is unknown. {error} {remedy}", error.code) from None
    return powers


def _add_derived_effort(totals: pd.DataFrame, standard: pd.DataFrame, warn: Warn) -> None:
    """Catch with no effort gets it from the standard fleet's CPUE in the period, else from that of all the rest."""
    unmatched = totals["unmatched"].fillna(0.0).to_numpy()

    def derived_from(source: pd.DataFrame) -> Floats:
        return effort_from_cpue(
            unmatched, (source["catch"] - source["unmatched"]).to_numpy(), source["effort"].to_numpy()
        )

    derived = derived_from(standard.reindex(totals.index))
    derived = np.where(np.isnan(derived), derived_from(totals), derived)
    totals["effort"] += derived
    if np.any(derived > 0):
        share = unmatched[derived > 0].sum() / totals["catch"].sum()
        warn("derived-effort", f"{share:.1%} of the catch has no effort. It was derived from the same period's CPUE.")


def check_one_series(index: pd.DataFrame) -> None:
    if len(names := sorted(index["series"].fillna("unnamed").unique())) > 1:
        raise NotEstimable(
            f"There are several indices ({some(names)}). Choose with --set series=NAME.", "several-series"
        )
    if len(units := sorted(index["unit"].dropna().unique())) > 1:
        raise NotEstimable(f"The index is in unlike units ({some(units)}). Load each as a series.", "unlike-units")
