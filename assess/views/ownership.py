"""Selects the rows of an observation table that are in force, each with the stock that it belongs to.

`sql/shared/of_stock.sql` applies the same rule to one stock at a time, and a test holds the two equal.
"""

from datetime import datetime
from typing import Any

import sqlalchemy as sa

from assess.store.queries import with_current_loads
from assess.store.schema import metadata
from assess.store.schema.catalog import rejected_row, stock, stock_area, stock_description, stock_survey
from assess.store.schema.results import estimate
from assess.store.schema.surveys import catch, haul, length_sample, stratum
from assess.store.stocks import Stock
from assess.views.view import Scope

Condition = sa.ColumnElement[bool]


def observation_tables() -> list[sa.Table]:
    """Every table whose rows come from loads, but for those of past assessments and rejected rows."""
    loaded = [table for table in metadata.tables.values() if "id" in table.c and "load_id" in table.c]
    return [table for table in loaded if table not in (estimate, rejected_row, stock_description)]


def in_force(load_id: sa.ColumnElement[int], moment: datetime) -> Condition:
    current = with_current_loads("SELECT id FROM current_load").bindparams(as_of=moment)
    return load_id.in_(current.columns(id=sa.Integer))


def owned_rows(table: sa.Table, scope: Scope) -> sa.Select[Any]:
    """A selection whose one column is `stock`. A row of an archive comes once for each stock that picks it."""
    if "aphia_id" in table.c:
        picker = sa.select(stock).where(stock.c.aphia_id.is_not(None) | stock.c.tsn.is_not(None)).cte("picker")
        joined = table.outerjoin(stock).outerjoin(picker, _picked(table, picker, scope.moment))
        code: sa.ColumnElement[Any] = sa.func.coalesce(stock.c.code, picker.c.code)
        rows = sa.select(code.label("stock")).select_from(joined)
        if scope.stock:
            rows = rows.where(code == scope.stock.code, _of_species(table, scope.stock))
    elif "stock_id" in table.c:
        rows = sa.select(stock.c.code.label("stock")).select_from(table.join(stock))
        if scope.stock:
            rows = rows.where(table.c.stock_id == scope.stock.id)
    else:
        rows = sa.select(sa.literal(scope.stock and scope.stock.code, sa.Text).label("stock")).select_from(table)
        if scope.stock:
            rows = rows.where(_serves(table, scope.stock, scope.moment))
    return rows.where(in_force(table.c.load_id, scope.moment))


def _of_species(table: sa.Table, owner: Stock) -> Condition:
    species = (table.c.aphia_id == (owner.aphia_id or -1)) | (table.c.tsn == (owner.tsn or -1))
    return (table.c.stock_id == owner.id) | species


def _picked(table: sa.Table, picker: sa.CTE, moment: datetime) -> Condition:
    surveys = sa.exists().where(stock_survey.c.stock_id == picker.c.id).correlate_except(stock_survey)
    areas = sa.exists().where(stock_area.c.stock_id == picker.c.id).correlate_except(stock_area, haul)
    if "area" in table.c:
        in_area = areas.where(stock_area.c.area == table.c.area)
    else:
        its_haul = (haul.c.survey == table.c.survey, haul.c.code == table.c.haul, in_force(haul.c.load_id, moment))
        in_area = areas.where(stock_area.c.area == haul.c.area, *its_haul)
    return sa.and_(
        table.c.stock_id.is_(None),
        (table.c.aphia_id == picker.c.aphia_id) | (table.c.tsn == picker.c.tsn),
        ~surveys | surveys.where(stock_survey.c.survey == table.c.survey),
        ~areas | in_area,
    )


def _serves(table: sa.Table, owner: Stock, moment: datetime) -> Condition:
    """Hauls and strata belong to surveys: those that a stock names, or else those that recorded it."""
    if owner.surveys:
        hauls: Condition = haul.c.survey.in_(owner.surveys)
    else:
        recorded = sa.union(
            *(
                sa.select(seen.c.survey).where(
                    _of_species(seen, owner), seen.c.haul.is_not(None), in_force(seen.c.load_id, moment)
                )
                for seen in (catch, length_sample)
            )
        ).cte("recorded")
        # A catch that names no survey may be of any haul that came from an ordinary table.
        unnamed = sa.exists().where(recorded.c.survey.is_(None)) & haul.c.validity.is_(None)
        hauls = haul.c.survey.in_(sa.select(recorded.c.survey)) | unnamed
    if table is stratum:
        served = sa.select(haul.c.survey).where(hauls, in_force(haul.c.load_id, moment))
        named = stratum.c.survey.in_(owner.surveys) | stratum.c.survey.in_(served)
        return named | (stratum.c.survey.is_(None) & served.exists())
    return hauls & haul.c.area.in_(owner.areas) if owner.areas else hauls
