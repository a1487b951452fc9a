"""Raises length samples by weight to the day's catch and the month's landings, as Rao (1994) did at Kakinada."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from assess.estimators.core import NotEstimable
from assess.inputs.effort import AMOUNTS, effort_cautions, effort_in_seasons, raised_to_fleet
from assess.inputs.effort_series import effort_series, one_unit, spread_rows
from assess.inputs.landing_strata import in_strata
from assess.inputs.length_rows import placed
from assess.inputs.removals import check_cover
from assess.inputs.snapshot import Inspection, Snapshot, Variant
from assess.support.errors import AssessError
from assess.support.text import some

_PERIOD = ["year", "period"]
"""A period is a month, as 1974-03, or a whole season, as 1974."""
_CELL = [*_PERIOD, "stratum"]
"""A stratum is a gear in an area, as far as both the samples and the landings name them."""
_OCCASION = ["year", "month", "start_date", "end_date", "name", "haul", "gear", "area"]
_SAMPLE = ["sample_id", *_OCCASION, "sample_weight", "catch_weight"]


@dataclass(frozen=True)
class RaisedLengths:
    rows: pd.DataFrame
    """As the lengths input reads them."""
    cautions: list[str]


def _raise_lengths(snapshot: Snapshot, per_effort: bool) -> RaisedLengths:
    """To each month's landings; then, if asked, divided by the effort of the year's sampled months."""
    try:
        return _raised(snapshot, per_effort)
    except NotEstimable as error:
        # The remedy names settings that length methods lack.
        cause = str(error).partition(". ")[0]
        raise AssessError(f"Lengths cannot be raised. {cause}. Correct the stock's `effort` table.") from None


def _raised(snapshot: Snapshot, per_effort: bool) -> RaisedLengths:
    weighed = snapshot.query("inputs/weighed_lengths")
    rows, cautions = placed(weighed.assign(count=weighed["measured"]), snapshot.stock)
    reports = effort_in_seasons(snapshot)
    cautions += effort_cautions(snapshot)
    check_cover(seen := Inspection(reports, reports, {}, False, snapshot.stock.length_unit))
    cautions += [found.plain for found in seen.findings]
    if one_unit(reports, "catch") != "kg":
        raise AssessError("Raising lengths needs landings by weight. Load them as `effort`, with a catch_unit.")
    samples = _weighed(rows[_SAMPLE].drop_duplicates("sample_id"), cautions)
    daily = raised_to_fleet(snapshot.query("inputs/effort"))
    samples, reports, daily = in_strata(samples, reports, daily, cautions)
    landings = _by_period(reports, snapshot.stock.season_start)
    totals = landings.groupby(_CELL)["catch"].sum()

    samples = _in_periods(samples, totals, cautions)
    samples["day_factor"] = _day_factors(samples, daily, cautions)
    represented = (samples["own_weight"] * samples["day_factor"]).groupby([samples[name] for name in _CELL]).sum()
    samples["factor"] = samples["day_factor"] * samples.join((totals / represented).rename("f"), on=_CELL)["f"]
    cautions += _unsampled(totals, represented, per_effort)
    if per_effort:
        samples["factor"] /= samples["year"].map(_sampled_effort(landings, represented, cautions))

    rows = rows.drop(columns="stratum").merge(samples[["sample_id", "stratum", "factor"]])
    rows = rows.assign(count=rows["measured"] * rows["factor"])
    rows = rows.drop(columns=["sample_id", "sample_weight", "catch_weight", "factor"])
    for position, (load_id, own) in enumerate(reports.groupby("load_id")):
        rows[f"landings_{position}_load_id"] = pd.Series(load_id, rows.index).where(rows["year"].isin(own["year"]))
    return RaisedLengths(rows, cautions)


def _by_period(reports: pd.DataFrame, season_start: int) -> pd.DataFrame:
    """In months, unless the year has a catch reported for longer than about a month."""
    parts = []
    yearly = set(reports.loc[(reports["end_date"] - reports["start_date"]).dt.days > 31, "year"])
    for (year, stratum), own in reports.groupby(["year", "stratum"]):
        if year in yearly:
            parts.append(own.assign(period=str(year)))
        else:
            months = spread_rows(own, pd.date_range(f"{year}-{season_start:02d}-01", periods=13, freq="MS"))
            parts.append(months.assign(stratum=str(stratum), period=months["start_date"].dt.strftime("%Y-%m")))
    columns = [*_CELL, "fleet", *AMOUNTS, "effort_unit", "catch_unit"]
    return pd.concat([part[columns] for part in parts], ignore_index=True)


def _weighed(samples: pd.DataFrame, cautions: list[str]) -> pd.DataFrame:
    weighed = samples["sample_weight"].notna()
    if not weighed.any():
        raise AssessError("Raising lengths needs each sample's weight. Load the lengths with a sample_weight column.")
    if not weighed.all():
        years = some(sorted(samples["year"][~weighed].unique()))
        cautions.append(f"{(~weighed).sum():,} length samples of {years} have no sample_weight, and are left out.")
    return samples[weighed]


def _in_periods(samples: pd.DataFrame, totals: "pd.Series[float]", cautions: list[str]) -> pd.DataFrame:
    season = samples["year"].astype(str)
    by_month = samples["month"].notna() & ~season.isin(totals.index.get_level_values("period"))
    samples = samples.assign(period=samples["start_date"].dt.strftime("%Y-%m").where(by_month, season))
    landed = pd.MultiIndex.from_frame(samples[_CELL]).isin(totals.index[totals > 0])
    if not landed.any():
        raise AssessError("No length sample lies in a month that has landings. Check the dates of both.")
    if not landed.all():
        when = _periods_of(samples[~landed])
        cautions.append(f"The length samples of {when} have no month's landings to be raised to, and are left out.")
    return samples[landed].copy()


def _day_factors(samples: pd.DataFrame, reports: pd.DataFrame, cautions: list[str]) -> "pd.Series[float]":
    """Also sets `own_weight`, which counts a weight that the sexes share only once."""
    occasions = samples.groupby(_OCCASION, dropna=False)
    sexes = occasions["sample_id"].transform("size")

    def is_shared(weight: str) -> bool:
        """One value on the rows of both sexes, in every sample, is a weighing of the two together."""
        both = (sexes > 1) & samples[weight].notna()
        return bool(both.any() and (occasions[weight].transform("nunique")[both] == 1).all())

    samples["own_weight"] = samples["sample_weight"]
    weight_raised = samples["sample_weight"]
    if is_shared("sample_weight"):
        samples["own_weight"] /= sexes
        cautions.append("The sexes have the same sample_weight in every sample, so it was taken as their total.")
    elif is_shared("catch_weight"):
        weight_raised = occasions["sample_weight"].transform("sum")
        cautions.append("The sexes have the same catch_weight in every sample, so it was taken as their total.")

    daily = reports[reports["start_date"] == reports["end_date"]].groupby(["start_date", "stratum"])["catch"].sum()
    day = [samples["start_date"].where(samples["start_date"] == samples["end_date"]), samples["stratum"]]
    day_sampled = samples["own_weight"].groupby(day, dropna=False).transform("sum")
    day_catch = daily[daily > 0].reindex(pd.MultiIndex.from_arrays(day)).set_axis(samples.index)
    factors = (samples["catch_weight"] / weight_raised).fillna(day_catch / day_sampled)
    # Samples with no day's catch would count for next to nothing beside raised ones, so their month is pooled as is.
    unraised = factors.isna().groupby([samples[name] for name in _CELL]).transform("any")
    if (unraised & factors.notna()).any():
        when = _periods_of(samples[unraised & factors.notna()])
        cautions.append(f"Some samples of {when} have no day's catch, so all were pooled without raising to the day.")
    return factors.mask(unraised, 1.0)


def _unsampled(totals: "pd.Series[float]", represented: "pd.Series[float]", per_effort: bool) -> list[str]:
    missed = totals[(totals > 0) & ~totals.index.isin(represented.index)]
    sampled_years = set(represented.index.get_level_values("year"))
    effect = "Those months' effort is left out too." if per_effort else "The year's numbers are too low by that share."
    cautions, unsampled_years = [], []
    for year, catches in missed.groupby("year"):
        if year in sampled_years:
            months = _periods_of(catches.reset_index(), 12)
            share = catches.sum() / totals.xs(year).sum()
            cautions.append(f"There is catch but no length sample in {months}: {share:.1%} of the year's. {effect}")
        else:
            unsampled_years.append(year)
    return cautions + [f"There is catch but no length sample in {some(unsampled_years)}."] * bool(unsampled_years)


def _sampled_effort(landings: pd.DataFrame, represented: "pd.Series[float]", cautions: list[str]) -> "pd.Series[float]":
    """In the unit of the fleet that lands most, if there are several."""
    sampled = landings[pd.MultiIndex.from_frame(landings[_CELL]).isin(represented.index)]
    fleets = sampled[sampled["effort"].notna()].groupby("fleet")["catch"].sum()
    standard = str(fleets.idxmax()) if len(fleets) > 1 else None
    if standard:
        cautions.append(f"Effort was standardised to {standard}, the fleet that lands most.")
    periods = effort_series(sampled, _PERIOD, standard, {}, lambda _, message: cautions.append(message)).periods
    if len(unknown := periods[~(periods["effort"] > 0)]):
        when = _periods_of(unknown)
        raise AssessError(f"Lengths cannot be scaled to effort, since {when} has none. Load it as `effort`.")
    return periods.groupby("year")["effort"].sum()


def _periods_of(rows: pd.DataFrame, most: int = 6) -> str:
    strata = rows["stratum"] if "stratum" in rows else [""] * len(rows)
    return some(
        sorted({f"{period} {stratum}".strip() for period, stratum in zip(rows["period"], strata, strict=True)}), most
    )


def _variant(value: str, description: str, *, per_effort: bool) -> Variant:
    raised = partial(_raise_lengths, per_effort=per_effort)

    def cautions(snapshot: Snapshot) -> list[str]:
        try:
            return snapshot.once(raised).cautions
        except AssessError:
            return []  # Reading raises it again, where it is reported.

    def read(snapshot: Snapshot) -> pd.DataFrame:
        return snapshot.once(raised).rows.copy()

    return Variant("raise_to", value, description, read, cautions)


TO_LANDINGS = _variant(
    "landings", "Raise the samples by weight to each month's landings, by gear and area", per_effort=False
)
PER_EFFORT = _variant("effort", "Raise them likewise, then divide by the year's effort", per_effort=True)
