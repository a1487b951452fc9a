"""Estimates across years, versions and methods."""

import logging
from datetime import datetime

import pandas as pd
import sqlalchemy as sa

from assess.runs.definition import standard_sex
from assess.store.ices_points import with_point_units
from assess.store.imported import find_jumps, without_superseded
from assess.store.loads import LARGEST_ID
from assess.store.moments import AsOf, moment_of
from assess.store.queries import query
from assess.store.schema.catalog import load
from assess.store.stocks import get_stock
from assess.support.errors import AssessError
from assess.vocabulary.quantities import DESCRIBED, DIMENSIONS, standard_quantity
from assess.vocabulary.units import find_unit, unit_named

_END_OF_TIME = datetime.fromisoformat("9999-01-01")

log = logging.getLogger("assess")


def history(
    connection: sa.Connection,
    *,
    stock: str | None = None,
    quantity: str | None = None,
    method: str | None = None,
    analysis: str | None = None,
    year: int | None = None,
    sex: str | None = None,
    all_versions: bool = False,
    accepted: bool = False,
    as_of: AsOf = None,
) -> pd.DataFrame:
    stock_id = get_stock(connection, stock).id if stock else None
    moment = moment_of(connection, as_of)
    rows = query(
        connection,
        "history/estimates",
        moment,
        until=results_until(connection, as_of),
        first_stock=stock_id or 0,
        last_stock=stock_id or LARGEST_ID,
        quantity=quantity and standard_quantity(quantity),
        method=method,
        analysis=analysis,
        year=None if year is None else max(-1, min(int(year), LARGEST_ID)),
        sex=standard_sex(sex),
        all_versions=all_versions,
        only_accepted=accepted,
    )
    # U and u are different quantities, so case is ignored only if nothing matches with it.
    if quantity and quantity not in DIMENSIONS and (exact := rows["quantity"] == quantity).any():
        rows = rows[exact].reset_index(drop=True)
    return with_point_units(connection, moment, stock_id, without_superseded(rows))


def results_until(connection: sa.Connection, as_of: AsOf) -> datetime:
    """The last moment whose runs and acceptances count."""
    if as_of is None:
        return _END_OF_TIME
    moment = moment_of(connection, as_of)
    return _next_change(connection, moment) if str(as_of).isdecimal() else moment


def _next_change(connection: sa.Connection, moment: datetime) -> datetime:
    """As of a load, the history holds every run made before the data next changed."""
    columns = (load.c.published_at, load.c.retracted_at)
    later = [connection.scalar(sa.select(sa.func.min(column)).where(column > moment)) for column in columns]
    return min((change for change in later if change), default=_END_OF_TIME)


def in_unit(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    """Converts the estimates that can be converted, and leaves the others in their own units."""
    target, rows = unit_named(name), rows.copy()
    for held in rows["unit"].dropna().unique():
        if (unit := find_unit(held)) and unit.dimension == target.dimension:
            where = rows["unit"] == held
            rows.loc[where, ["value", "se", "lower", "upper"]] /= target.size / unit.size
            rows.loc[where, "unit"] = target.name
    return rows


def with_jumps_flagged(rows: pd.DataFrame) -> pd.DataFrame:
    flags = pd.Series([None] * len(rows), index=rows.index, dtype=object)
    for jump in find_jumps(rows):
        log.warning(jump.message)
        flags[jump.rows] = jump.flag
    return rows.assign(flag=flags)


def pivoted(rows: pd.DataFrame, across: str) -> pd.DataFrame:
    """Headline values, a year to a row and a version or method to a column. No two values ever share a cell."""
    if across not in ("version", "method"):
        raise AssessError(f"The table can be by version or by method, not by {across!r}.")
    rows = rows[rows["label"].isna()]
    keys = ["stock", "quantity", "unit", "sex", "year"]
    if rows.empty:
        return rows[keys]
    if (described := rows["quantity"].isin(DESCRIBED)).any():
        rows = rows.assign(description=rows["description"].where(described))
        keys.insert(2, "description")
    if across == "version":
        keys = [*keys[:1], "analysis", "method", *keys[1:]]
        heading = rows["version"].astype(str).where(rows["run"].isna(), "v" + rows["version"].astype(str))
        heading = _told_apart(rows, keys, heading, "purpose", "alias")
        order = heading.loc[rows["version"].sort_values(kind="stable").index]
    else:
        order = heading = _method_headings(rows, keys)
    if rows.assign(heading=heading).duplicated([*keys, "heading"]).any():
        raise AssessError("Several estimates would share a cell of the table. Narrow the query, or list them instead.")
    wide = rows.assign(heading=heading).pivot(index=keys, columns="heading", values="value")
    wide = wide[list(order.unique())].reset_index().rename_axis(columns=None).astype({"year": "Int64"})
    return wide.sort_values(keys, ignore_index=True)


def _method_headings(rows: pd.DataFrame, keys: list[str]) -> "pd.Series[str]":
    """The method, with as much more as it takes to tell its estimates apart."""
    heading = rows["method"].fillna(rows["analysis"]).astype(str)
    imported = rows["run"].isna() & rows["method"].notna()
    heading = heading.mask(imported, heading + " (" + rows["analysis"].astype(str) + ")")
    return _told_apart(rows, keys, heading, "analysis", "version", "purpose", "alias")


def _told_apart(rows: pd.DataFrame, keys: list[str], heading: "pd.Series[str]", *details: str) -> "pd.Series[str]":
    for detail in details:
        clashing = heading[rows.assign(heading=heading).duplicated([*keys, "heading"])]
        adds = heading.isin(clashing) & rows[detail].notna() & (rows[detail].astype(str) != heading)
        heading = heading.mask(adds, heading + " " + rows[detail].astype(str))
    return heading
