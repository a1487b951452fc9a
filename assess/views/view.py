"""What a view is, and how rows of the store become Arrow tables."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pyarrow as pa
import sqlalchemy as sa

from assess.store.connection import Store
from assess.store.moments import AsOf, moment_of
from assess.store.stocks import Stock, get_stock

ROWS_PER_BATCH = 20_000
_ARROW_TYPES = {
    sa.Integer: pa.int64(),
    sa.Double: pa.float64(),
    sa.Boolean: pa.bool_(),
    sa.Date: pa.date32(),
    sa.DateTime: pa.timestamp("us"),
    sa.Text: pa.string(),
}


@dataclass(frozen=True)
class Scope:
    """Whose data, and at what moment. One connection gives every view the same state."""

    store: Store
    connection: sa.Connection
    stock: Stock | None
    as_of: AsOf
    moment: datetime


def scope_of(store: Store, connection: sa.Connection, stock: str | None, as_of: AsOf) -> Scope:
    return Scope(
        store, connection, get_stock(connection, stock) if stock else None, as_of, moment_of(connection, as_of)
    )


@dataclass(frozen=True)
class View:
    name: str
    description: str
    schema: pa.Schema
    """Each field has its description in its metadata."""
    batches: Callable[[Scope], Iterable[pa.Table]]


def described(name: str, arrow_type: pa.DataType, description: str) -> pa.Field:
    return pa.field(name, arrow_type, metadata={"description": description})


def field_of(column: sa.Column[Any], name: str | None = None) -> pa.Field:
    arrow_type = next(arrow for sql, arrow in _ARROW_TYPES.items() if isinstance(column.type, sql))
    return described(name or column.name, arrow_type, column.comment or "")


def table_of(rows: Sequence[Sequence[Any]], schema: pa.Schema) -> pa.Table:
    if not rows:
        return schema.empty_table()
    columns = zip(zip(*rows, strict=True), schema, strict=True)
    return pa.table([pa.array(values, field.type) for values, field in columns], schema=schema)


def streamed(
    scope: Scope, statement: sa.Select[Any], schema: pa.Schema, size: int = ROWS_PER_BATCH
) -> Iterator[pa.Table]:
    with scope.connection.execute(statement.execution_options(yield_per=size)) as result:
        for rows in result.partitions(size):
            yield table_of(rows, schema)
