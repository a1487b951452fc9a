"""Gathers what the integrated model is fitted to, in thousands of animals, kilograms each and tonnes."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from assess.estimators.core import Floats
from assess.estimators.length_structured.data import CatchSeries, Compositions, IndexSeries, LengthClasses, StockData
from assess.methods.contract import Case, Result
from assess.methods.length_structured.observations import (
    check_tag_fates,
    classes_of,
    growth_tags_of,
    listed,
    schedule_of,
    whole,
)
from assess.methods.length_structured.settings import IntegratedSettings
from assess.support.errors import AssessError, choices
from assess.vocabulary.units import find_unit

THOUSAND = 1000.0
UNNAMED_SERIES = "index"


def stock_data(case: Case, settings: IntegratedSettings, result: Result) -> StockData:
    classes, schedule = classes_of(case), schedule_of(case)
    for column in ("weight_kg", "maturity"):
        if schedule[column].isna().any():
            raise AssessError(f"The at-length table needs {column} in every class. Load it again with --replace.")
    catch_years = case.tables["catch"]["year"]
    first, last = settings.first_year or int(catch_years.min()), settings.last_year or int(catch_years.max())
    if last > catch_years.max():
        raise AssessError(f"The catch ends in {catch_years.max()}, so last_year cannot be {last}.")
    years = list(range(first, last + 1))
    tables = _within(case, first, last, result)
    if settings.reported == "all":
        check_tag_fates(case, result, 'reported="retained"')
    return StockData(
        classes=classes,
        weight=schedule["weight_kg"].to_numpy(),
        maturity=schedule["maturity"].to_numpy(),
        years=np.array(years),
        fishery_time=_timing(case, "fishery_time", settings.fishery_time, years, result),
        mating_time=_timing(case, "mating_time", settings.mating_time, years, result),
        catches=_catches(tables["catch"], settings),
        indices=_indices(tables["index"], result),
        compositions=_compositions(tables["compositions"], classes, settings.composition_weights, result),
        tags=growth_tags_of(case, classes, result, last, settings.reported == "retained"),
    )


def _within(case: Case, first: int, last: int, result: Result) -> dict[str, pd.DataFrame]:
    tables = {name: case.tables[name] for name in ("catch", "index", "compositions")}
    years = {year for rows in tables.values() for year in rows["year"].tolist()}
    if early := [year for year in years if year < first]:
        message = (
            f"The stock is taken as unfished at the start of {first}, so the data of {listed(early)} were not used."
        )
        result.warn("before-first-year", message)
    if late := [year for year in years if year > last]:
        result.note("after-last-year", f"The model ends in {last}, so the data of {listed(late)} were not used.")
    return {name: rows[rows["year"].between(first, last)] for name, rows in tables.items()}


def _timing(case: Case, name: str, constant: float | None, years: list[int], result: Result) -> Floats:
    if constant is not None:
        if case.tables["timing"][name].notna().any():
            result.note("timing-unused", f"The setting {name}={constant:g} was used in place of season-timing.")
        return np.full(len(years), constant)
    times = case.tables["timing"].set_index("year")[name].astype(float).reindex(years)
    if missing := times.index[times.isna()].tolist():
        raise AssessError(f"There is no {name} for {listed(missing)}. Set {name} for all years, or load season-timing.")
    return np.asarray(times, dtype=np.float64)


def _check_weights(setting: str, weights: Mapping[str, float], known: Iterable[str]) -> None:
    names = set(known)
    for name in weights.keys() - names:
        raise AssessError(f"{setting} names {name!r}, which the data lack. {choices(name, names)}")


def _catches(rows: pd.DataFrame, settings: IntegratedSettings) -> tuple[CatchSeries, ...]:
    _check_weights("catch_weights", settings.catch_weights, [*rows["kind"], *rows["fleet"]])
    rows = rows.astype({"cv": float, "discard_mortality": float})
    # A fleet's discard mortality need stand on only one of a year's rows.
    mortality = rows["discard_mortality"].fillna(
        rows.groupby(["fleet", "year"])["discard_mortality"].transform("first")
    )
    defaults = {"cv": settings.catch_cv, "discard_mortality": settings.discard_mortality}
    rows = rows.assign(discard_mortality=mortality).fillna({k: v for k, v in defaults.items() if v is not None})
    for column, setting in (("cv", "catch_cv"), ("discard_mortality", "discard_mortality")):
        if len(gaps := rows[rows[column].isna() & (rows["catch"] > 0)]):
            fleet = gaps["fleet"].iloc[0]
            years = listed(gaps.loc[gaps["fleet"] == fleet, "year"])
            raise AssessError(f"The catch of {fleet} has no {column} in {years}. Load it, or set {setting}.")
    groups: Any = rows.groupby(["fleet", "kind"])
    return tuple(
        CatchSeries(
            fleet,
            kind,
            whole(series["year"]),
            series["catch"].to_numpy() / THOUSAND,
            series["cv"].to_numpy(),
            (series["catch_unit"] == "number").to_numpy(),
            series["discard_mortality"].to_numpy(),
            settings.catch_weights.get(kind, 1.0) * (1.0 if fleet == kind else settings.catch_weights.get(fleet, 1.0)),
        )
        for (fleet, kind), series in groups
    )


def _is_weight(index_unit: str) -> bool:
    """As in kg/pot, or tonnes per day."""
    unit = find_unit(re.split(r"/| per ", index_unit)[0])
    return unit is not None and unit.dimension == "mass"


def _indices(rows: pd.DataFrame, result: Result) -> tuple[IndexSeries, ...]:
    found = []
    for name, series in rows.groupby(rows["series"].fillna(UNNAMED_SERIES)):
        if len(blank := series.loc[series["cv"].isna(), "year"]):
            result.note(
                "index-without-cv", f"{name} has no CV in {listed(blank)}, so there its extra CV is all it has."
            )
        if weighed := [unit for unit in series["unit"].dropna().unique() if _is_weight(unit)]:
            result.warn("index-in-weight", f"{name} is in {weighed[0]}, but is fitted as an index of retained numbers.")
        cv = np.nan_to_num(np.asarray(series["cv"], dtype=np.float64))
        found.append(IndexSeries(str(name), whole(series["year"]), series["value"].to_numpy(), cv))
    return tuple(found)


def _compositions(
    rows: pd.DataFrame, classes: LengthClasses, weights: Mapping[str, float], result: Result
) -> tuple[Compositions, ...]:
    _check_weights("composition_weights", weights, rows["kind"])
    if len(twice := rows.loc[rows.duplicated(["year", "kind", "length"]), "year"]):
        raise AssessError(f"There are compositions both with and without a sex in {listed(twice)}. Give --sex.")
    lower, width = rows["length"].to_numpy(dtype=float), rows["width"].to_numpy(dtype=float)
    place = classes.index(lower)
    top = classes.index(np.where(np.isnan(width), np.inf, lower + width * (1 - 1e-4)))
    if len(split := rows[(place != top) & (rows["proportion"] > 0)]):
        raise AssessError(
            f"The {split['kind'].iloc[0]} composition of {split['year'].iloc[0]} has a class from "
            f"{split['length'].iloc[0]:g} that spans two classes of the at-length table. Make the classes nest."
        )
    rows = rows.assign(
        share=rows["proportion"] / rows.groupby(["year", "kind"])["proportion"].transform("sum"), at=place
    )
    if len(short := rows[(place < 0) & (rows["share"] > 0)]):
        most = short.groupby(["year", "kind"])["share"].sum().max()
        message = f"Animals shorter than the first class were left out of the compositions: up to {most:.1%} of one."
        result.warn("below-first-class", message)
    found = []
    groups: Any = rows.groupby("kind")
    for kind, series in groups:
        shares = series.pivot_table("share", "year", "at", "sum", 0.0).reindex(
            columns=range(len(classes)), fill_value=0.0
        )
        sizes = series.groupby("year")["sample_size"].first() * shares.sum(axis=1)
        found.append(
            Compositions(kind, whole(shares.index), shares.to_numpy(), sizes.to_numpy(), weights.get(kind, 1.0))
        )
    return tuple(found)
