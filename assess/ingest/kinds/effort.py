"""Logbooks and landing statistics: effort, catch or both."""

import re
from dataclasses import replace

import pandas as pd
import sqlalchemy as sa

from assess.ingest.copies import Records
from assess.ingest.fields import AMOUNT, AREA, GEAR, POSITIVE, STOCK, TEXT, Field
from assess.ingest.rows import Rows
from assess.ingest.tidy import Built, tidy_kind, totals_by_year
from assess.ingest.when import WHEN, when_of
from assess.store.loads import Identity, Load, current_load_ids
from assess.store.schema.fishery import effort
from assess.vocabulary.finding import Findings, Remedy
from assess.vocabulary.units import find_unit, unit_names

FIELDS = (
    STOCK,
    *WHEN,
    Field("effort", AMOUNT, "Fishing effort; empty if it was not recorded", ("fishing_effort",)),
    Field("catch", AMOUNT, "Catch; empty if none was recorded", ("landings", "yield", "captures", "captura")),
    Field("effort_unit", TEXT, "Such as hour, boat-day or trap", ("effort_units",)),
    Field("catch_unit", TEXT, "A unit of mass, or number, thousand or million", ("catch_units",)),
    Field("fleet", TEXT, "Fleet or class of boat", ("boat_class", "sector")),
    Field("vessel", TEXT, "Vessel code", ("boat", "ship", "vessel_id")),
    GEAR,
    AREA,
    Field("boats_sampled", POSITIVE, "Sampled boats that the row covers; 1 if empty"),
    Field("boats_landed", POSITIVE, "All boats of the fleet that landed that day, if only some were sampled"),
    Field("fishing_days", POSITIVE, "The fleet's fishing days in the month, if only some were sampled"),
)
_STORED_CATCH_UNITS = {"mass": "kg", "number": "number"}
_EFFORT_SPELLINGS = {"h": "hour", "hr": "hour", "d": "day", "min": "minute", "boatday": "boat-day"}


def standard_effort_unit(written: str) -> str:
    """`Boat days` and `boat-day` are one unit. Gears are too many for a closed list, so none is ever converted."""
    words = re.sub(r"[\s_-]+", "-", written.strip().lower())
    singular = re.sub(r"(?<=[a-z][a-rt-z])s$", "", words)
    return _EFFORT_SPELLINGS.get(singular, singular)


def _catch_in_stored_units(rows: Rows) -> tuple["pd.Series[float]", "pd.Series[str]"]:
    written = rows["catch_unit"].where(rows["catch"].notna())
    found = {text: find_unit(text) for text in written.dropna().unique()}
    units = {text: unit for text, unit in found.items() if unit and unit.dimension in _STORED_CATCH_UNITS}
    remedy = f"Use one of {', '.join(unit_names('mass') + unit_names('number'))}"
    rows.reject(written.notna() & ~written.isin(list(units)), "catch_unit", "not a unit of catch", remedy)
    sizes = written.map({text: unit.size for text, unit in units.items()}).astype(float).fillna(1.0)
    stored = written.map({text: _STORED_CATCH_UNITS[unit.dimension] for text, unit in units.items()})
    return rows["catch"] * sizes, stored.astype(object)


def _check_units_are_stated(rows: Rows, amount: str) -> None:
    unit = f"{amount}_unit"
    unstated = rows[amount].notna() & rows[unit].isna()
    if rows[unit].notna().any():
        rows.reject(unstated, unit, "missing, though other rows give it", "Fill it in")
    elif unstated.any():
        rows.notes.note("no-unit", f"There is no {unit}, so results from this {amount} are in the file's own unit.")


def _check_sampling(rows: Rows, table: pd.DataFrame) -> None:
    one_day = table["start_date"] == table["end_date"]
    for name in ("boats_landed", "fishing_days"):
        rows.reject(rows[name].notna() & ~one_day, name, "given for more than one day", "Give each sampled day's date")
    no_total = rows["boats_sampled"].notna() & rows["boats_landed"].isna()
    rows.reject(no_total, "boats_landed", "missing beside boats_sampled", "Give the number of boats that landed")
    for name, period, span in (("boats_landed", ["start_date"], "day"), ("fishing_days", ["year", "month"], "month")):
        if rows[name].notna().any():
            alike = table.groupby(["stock_id", "fleet", *period], dropna=False)
            differs = alike[name].transform("nunique", dropna=False) > 1
            rows.reject(differs, name, f"not the same on every row of the fleet's {span}", "Repeat one value on each")
            sampled = (
                alike["boats_sampled"].transform("sum") if span == "day" else alike["start_date"].transform("nunique")
            )
            rows.reject(rows[name] < sampled, name, "fewer than were sampled", "Correct it")
    too_many = rows["fishing_days"] > table["start_date"].dt.days_in_month
    rows.reject(too_many, "fishing_days", "more than the month has", "Correct it")


def _by_unit(table: pd.DataFrame, amount: str) -> dict[str, "pd.Series[float]"]:
    names = (amount + " (" + table[f"{amount}_unit"].astype("string") + ")").fillna(amount)
    return {str(name): table[amount].where(names == name) for name in names[table[amount].notna()].unique()}


def build(rows: Rows) -> Built:
    rows.require_column("effort", "catch")
    blamed = "effort" if rows.has("effort") else "catch"
    empty = rows["effort"].isna() & rows["catch"].isna()
    other = "catch" if rows.has("effort") else "effort"
    remedy = "Fill one in, or remove the row" if rows.has(other) else f"Give --map {other}=COLUMN, or remove the row"
    rows.reject(empty, blamed, "the row has neither effort nor catch", remedy)
    for amount in ("effort", "catch"):
        _check_units_are_stated(rows, amount)
    table = rows.frame("fleet", "vessel", "gear", "area", "effort", "boats_landed", "fishing_days")
    table = table.join(when_of(rows)).assign(stock_id=rows.stock_ids())
    table["catch"], table["catch_unit"] = _catch_in_stored_units(rows)
    table["effort_unit"] = rows["effort_unit"].where(rows["effort"].notna()).map(standard_effort_unit, "ignore")
    table["boats_sampled"] = rows["boats_sampled"].fillna(1.0).where(rows["boats_landed"].notna())
    _check_sampling(rows, table)
    if rows.has("catch") and (blank := int(rows["catch"].isna().sum())):
        rows.notes.note("blank-catch", f"{blank:,} rows have no catch. They are kept as effort.")
    totals = totals_by_year(table["year"], **_by_unit(table, "catch"), **_by_unit(table, "effort"))
    return Built({"effort": table}, totals)


def audit_units(connection: sa.Connection, load: Load) -> Findings:
    """Stated units that differ are never added. Two files that state none may differ unseen."""
    warnings = Findings()
    for amount in ("effort", "catch"):
        unstated = effort.c[amount].is_not(None) & effort.c[f"{amount}_unit"].is_(None)
        stocks = sa.select(effort.c.stock_id).where(unstated, effort.c.load_id == load.id).correlate(None)
        alike = connection.scalars(
            sa.select(effort.c.load_id).where(unstated, effort.c.stock_id.in_(stocks)).distinct()
        )
        if others := set(alike) & current_load_ids(connection) - {load.id}:
            warnings.warn(
                "no-unit",
                f"Neither {load.file_name} nor load {min(others)} states a unit of {amount}, so the two are taken to "
                f"share one.",
                Remedy(
                    "If they do not, load each again as a replacement, with its unit.",
                    "constant",
                    f"{amount}_unit=UNIT",
                ),
            )
    return warnings


_PLACE = ("quarter", "month", "start_date", "end_date", "fleet", "vessel", "gear", "area", "effort_unit", "catch_unit")

EFFORT = replace(
    tidy_kind(
        "effort",
        "Logbooks and landing statistics: effort, catch or both",
        FIELDS,
        build,
        example=(
            "year,month,fleet,effort,effort_unit,catch,catch_unit",
            "2024,3,trawl,120,boat-day,5400,kg",
            "2024,4,trawl,95,boat-day,3900,kg",
        ),
        identities=(
            Identity("effort", ("stock_id", "year"), "records of catch and effort", (*_PLACE, "effort", "catch")),
            Identity("effort", ("stock_id", "year"), "periods", _PLACE, refuse=False),
        ),
        records=Records("effort", "periods", ("year",), _PLACE, amounts=("effort", "catch"), label_field="fleet"),
    ),
    audit=audit_units,
)
