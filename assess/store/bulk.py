"""Writes a reader's Arrow rows into a table, by the fastest road that each database has."""

import io
import math
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa
from pyarrow import csv

ROWS_PER_LOAD = 2**32
_ROW_NUMBER_COLUMNS = ("id", "sample_id")
_ARROW_TYPES = {
    sa.Integer: pa.int64(),
    sa.Double: pa.float64(),
    sa.Boolean: pa.bool_(),
    sa.Date: pa.date32(),
    sa.Text: pa.string(),
}
_SQLITE_VALUES_PER_STATEMENT = 990


def keyed(table: sa.Table, rows: pa.Table, load_id: int, first_row: int) -> pa.Table:
    """The rows in the table's own types, with the reader's row numbers made unique by the load's id."""
    columns = {}
    for name in rows.column_names:
        arrow_type = next(arrow for sql, arrow in _ARROW_TYPES.items() if isinstance(table.c[name].type, sql))
        if rows[name].null_count < len(rows):
            columns[name] = rows[name].cast(arrow_type)
    if "id" in table.c and "id" not in columns:
        columns["id"] = pa.array(np.arange(first_row, first_row + len(rows), dtype=np.int64))
    for name in columns.keys() & _ROW_NUMBER_COLUMNS:
        columns[name] = pc.add(columns[name], load_id * ROWS_PER_LOAD)
    if "load_id" in table.c:
        columns["load_id"] = pa.repeat(load_id, len(rows))
    return pa.table(columns)


def insert_rows(connection: sa.Connection, table: sa.Table, rows: pa.Table) -> None:
    quote = connection.dialect.identifier_preparer.quote
    target = f"{quote(table.name)} ({', '.join(quote(name) for name in rows.column_names)})"
    if connection.dialect.name == "sqlite":
        _insert_many_at_once(connection, target, rows)
    else:
        _copy(connection, target, rows)


def _python_values(column: pa.ChunkedArray) -> list[Any]:
    """The driver binds None and booleans slowly, and SQLite stores NaN as NULL."""
    if pa.types.is_date(column.type):
        column = column.cast(pa.string())
    elif pa.types.is_boolean(column.type):
        column = column.cast(pa.int8())
    if column.null_count and not pa.types.is_floating(column.type):
        return [math.nan if value is None else value for value in column.to_pylist()]
    values: list[Any] = column.to_numpy(zero_copy_only=False).tolist()
    return values


def _insert_many_at_once(connection: sa.Connection, target: str, rows: pa.Table) -> None:
    """SQLite's cost is mostly per statement, so each statement carries many rows."""
    width = rows.num_columns
    values: list[Any] = [None] * (width * len(rows))
    for at, column in enumerate(rows.columns):
        values[at::width] = _python_values(column)
    step = _SQLITE_VALUES_PER_STATEMENT // width * width
    whole = len(values) // step * step
    full_statements = [tuple(values[start : start + step]) for start in range(0, whole, step)]
    for statements in (full_statements, [tuple(values[whole:])]):
        if statements and statements[0]:
            places = ",".join([f"({','.join('?' * width)})"] * (len(statements[0]) // width))
            connection.exec_driver_sql(f"INSERT INTO {target} VALUES {places}", statements)


def _copy(connection: sa.Connection, target: str, rows: pa.Table) -> None:
    text = io.BytesIO()
    csv.write_csv(rows, text, csv.WriteOptions(include_header=False))
    driver: Any = connection.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN (FORMAT csv, ENCODING 'UTF8')") as copy:
        copy.write(text.getvalue())
