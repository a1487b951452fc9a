"""Turns stored tables into the estimators' arrays, and says what could not be used."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from assess.estimators.length_structured.data import GrowthTags, Integers, LengthClasses
from assess.methods.contract import Case, Result
from assess.support.errors import AssessError
from assess.support.text import some


def schedule_of(case: Case) -> pd.DataFrame:
    """The values at length of the group's sex, else those given for no sex in particular."""
    rows = case.tables["at_length"]
    for chosen in (rows["sex"] == case.sex, rows["sex"].isna()):
        if chosen.any():
            return rows[chosen].sort_values("length_from")
    sexes = sorted(rows["sex"].unique())
    if case.sex is None and len(sexes) == 1:
        return rows.sort_values("length_from")
    raise AssessError(f"The at-length table is for {' and '.join(sexes)} only. Choose with --sex or --by sex.")


def classes_of(case: Case) -> LengthClasses:
    rows = schedule_of(case)
    return LengthClasses(np.append(rows["length_from"], rows["length_to"].iloc[-1]))


def require_one_sex(case: Case) -> None:
    sexes = {sex for name, rows in case.tables.items() if "sex" in rows for sex in rows["sex"].dropna()}
    if case.sex is None and len(sexes) > 1:
        raise AssessError("The data are of both sexes, which grow differently. Give --sex or --by sex.")


def whole(column: "pd.Series[int]") -> Integers:
    return np.asarray(column, dtype=np.int64)


def listed(years: "pd.Series[int] | list[int]") -> str:
    return some(sorted(set(years)), 8)


def usable(
    rows: pd.DataFrame, faults: Mapping[str, "pd.Series[bool]"], result: Result, code: str, consequence: str
) -> pd.DataFrame:
    """The rows with none of the faults. The others are counted in a warning, each under its first fault."""
    keep, counts = pd.Series(True, index=rows.index), []
    for fault, where in faults.items():
        hit = keep & where.fillna(False).astype(bool)
        if count := rows.loc[hit, "count"].sum():
            counts.append(f"{count:g} {fault}")
        keep &= ~hit
    if counts:
        result.warn(code, f"Of {rows['count'].sum():g} {consequence}: {'; '.join(counts)}.")
    return rows[keep & (rows["count"] > 0)]


def below(lengths: "pd.Series[float]", classes: LengthClasses) -> "pd.Series[bool]":
    return pd.Series(classes.index(np.asarray(lengths, dtype=np.float64)), index=lengths.index) < 0


def check_tag_fates(case: Case, result: Result, remedy: str) -> None:
    if set(case.tables["recaptures"]["fate"].dropna()) == {"retained"}:
        result.warn(
            "only-retained-tags",
            f"No recapture is of a discarded animal. If discards go unreported, growth is too fast unless {remedy}.",
        )


def growth_tags_of(
    case: Case, classes: LengthClasses, result: Result, last_year: int | None = None, only_retained: bool = False
) -> GrowthTags | None:
    """The undated growth tags, with the dated recaptures that were measured twice."""
    undated, dated = case.tables["growth_tags"], case.tables["recaptures"]
    if last_year is not None:
        dated = dated[~(dated["year"].astype(float) > last_year)]
    caught = dated["year"].astype(float)
    dated = dated.assign(selectivity_year=caught, years_at_liberty=caught - dated["release_year"].astype(float))
    if len(undated) and len(dated):
        result.note(
            "two-sources-of-tags",
            f"Growth uses both {undated['count'].sum():g} growth-tags and {dated['count'].sum():g} recaptures. "
            "If they are the same animals, retract one load.",
        )
    numeric = ["release_length", "length", "years_at_liberty", "selectivity_year", "count"]
    rows = pd.concat(
        [undated[numeric].astype(float), dated[numeric].astype(float).assign(fate=dated["fate"])],
        ignore_index=True,
    )
    if early := rows.loc[rows["years_at_liberty"] == 0, "count"].sum():
        result.note("no-moult-yet", f"{early:g} tags came back in the season of release, and say nothing of growth.")
    rows = rows[rows["years_at_liberty"] != 0]
    faults = {
        "have no known season of release or of recapture": rows["years_at_liberty"].isna(),
        "were discarded, though only retained animals are to be reported": (rows["fate"] == "discarded")
        & only_retained,
        "are shorter than the first class": below(rows["release_length"], classes) | below(rows["length"], classes),
    }
    rows = usable(rows, faults, result, "growth-tags-left-out", "recaptures, some do not inform growth")
    if rows.empty:
        return None
    return GrowthTags(
        classes.index(rows["release_length"].to_numpy()),
        classes.index(rows["length"].to_numpy()),
        whole(rows["years_at_liberty"]),
        rows["count"].to_numpy(),
        None if rows["selectivity_year"].isna().any() else whole(rows["selectivity_year"]),
    )
