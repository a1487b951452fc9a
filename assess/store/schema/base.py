"""The shorthand in which the tables are declared."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.schema import SchemaItem

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)

# SQLite's INTEGER has 64 bits, and only a key of that very type is the row's own address.
WideId = sa.BigInteger().with_variant(sa.Integer(), "sqlite")

Column = sa.Column[Any]


def table(name: str, description: str, *items: SchemaItem, **options: Any) -> sa.Table:
    return sa.Table(name, metadata, *items, comment=description, **options)


def required(name: str, column_type: Any, description: str, **options: Any) -> Column:
    return sa.Column(name, column_type, nullable=False, comment=description, **options)


def optional(name: str, column_type: Any, description: str, **options: Any) -> Column:
    return sa.Column(name, column_type, nullable=True, comment=description, **options)


def serial_id() -> Column:
    return required("id", sa.Integer, "Row number", primary_key=True)


def link(parent: str, description: str, *, name: str = "", nullable: bool = False, **options: Any) -> Column:
    target = sa.ForeignKey(f"{parent}.id")
    return sa.Column(name or f"{parent}_id", sa.Integer, target, nullable=nullable, comment=description, **options)


def check(name: str, condition: str) -> sa.CheckConstraint:
    return sa.CheckConstraint(condition, name=name)


def one_of(column: str, *values: str) -> sa.CheckConstraint:
    return check(column, f"{column} IN ({', '.join(repr(value) for value in values)})")


def loaded() -> list[SchemaItem]:
    """The key of an observation. A reader numbers its own rows, so loading in bulk never asks the database for ids."""
    return [
        required("id", WideId, "Load id * 2^32 + row number in the load", primary_key=True, autoincrement=False),
        link("load", "The load that brought the row", index=True),
    ]


def of_stock() -> Column:
    return link("stock", "The stock", index=True)


def partial_index(name: str | None, column: str, condition: str) -> sa.Index:
    return sa.Index(name, column, sqlite_where=sa.text(condition), postgresql_where=sa.text(condition))


def of_stock_or_species() -> list[SchemaItem]:
    return [
        link("stock", "The stock, if the file was loaded for one", nullable=True),
        optional("aphia_id", sa.Integer, "WoRMS AphiaID, by which stocks pick rows of an archive"),
        optional("tsn", sa.Integer, "ITIS serial number, by which stocks pick rows of an archive"),
        *(partial_index(None, column, f"{column} IS NOT NULL") for column in ("stock_id", "aphia_id", "tsn")),
        check("owner", "stock_id IS NOT NULL OR aphia_id IS NOT NULL OR tsn IS NOT NULL"),
    ]


def when(*, known: bool = True) -> list[SchemaItem]:
    return [
        (required if known else optional)("year", sa.Integer, "Calendar year; of its start, for a period"),
        optional("quarter", sa.Integer, "Quarter, if known; a survey's own label where it has one"),
        optional("month", sa.Integer, "Month, if the observation lies within a known one"),
        optional("start_date", sa.Date, "First day, if known to the day"),
        optional("end_date", sa.Date, "Last day, inclusive; equals start_date for a single day"),
        check("quarter", "quarter BETWEEN 1 AND 4"),
        check("month", "month BETWEEN 1 AND 12"),
        check("period", "(start_date IS NULL) = (end_date IS NULL) AND start_date <= end_date"),
    ]


def sex() -> list[SchemaItem]:
    return [optional("sex", sa.Text, "male or female; null if unknown or pooled"), one_of("sex", "male", "female")]


def authorship(event: str) -> list[SchemaItem]:
    return [
        required("user_name", sa.Text, "The account that did it"),
        required(f"{event}_at", sa.DateTime, f"When it was {event}, in UTC"),
    ]


def remedy() -> Column:
    return optional("remedy", sa.JSON(none_as_null=True), "Advice, and the option or command that carries it out")
