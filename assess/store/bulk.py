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
        if not connection.exec_driver_sql("PRAGMA foreign_keys").scalar():
            _check_parents(connection, table, rows)
        _insert_many_at_once(connection, target, rows)
    else:
        _copy(connection, target, rows)


def _python_values(column: pa.ChunkedArray) -> np.ndarray:
    """Each distinct value is made once. The driver binds None and booleans slowly, and SQLite stores NaN as NULL."""
    if pa.types.is_date(column.type):
        column = column.cast(pa.string())
    elif pa.types.is_boolean(column.type):
        column = column.cast(pa.int8())
    encoded = column.combine_chunks().dictionary_encode()
    distinct = np.array([*encoded.dictionary.to_numpy(zero_copy_only=False).tolist(), math.nan], dtype=object)
    values: np.ndarray = distinct[encoded.indices.fill_null(-1).to_numpy()]
    return values


def _insert_many_at_once(connection: sa.Connection, target: str, rows: pa.Table) -> None:
    """SQLite's cost is mostly per statement, so each statement carries many rows.

    OR FAIL spares it a journal for undoing one statement: after an error the whole transaction is undone anyway.
    """
    values = np.empty((len(rows), rows.num_columns), dtype=object)
    for at, column in enumerate(rows.columns):
        values[:, at] = _python_values(column)
    step = _SQLITE_VALUES_PER_STATEMENT // rows.num_columns
    whole = len(rows) // step * step
    for part, rows_each in ((values[:whole], step), (values[whole:], len(rows) - whole)):
        if len(part):
            places = ",".join([f"({','.join('?' * rows.num_columns)})"] * rows_each)
            statements = [tuple(bound.tolist()) for bound in part.reshape(-1, rows_each * rows.num_columns)]
            connection.exec_driver_sql(f"INSERT OR FAIL INTO {target} VALUES {places}", statements)


def _check_parents(connection: sa.Connection, table: sa.Table, rows: pa.Table) -> None:
    """Does the work of the foreign keys, once for each distinct value and not for each row."""
    for key in table.foreign_keys:
        if key.parent.name in rows.column_names and len(named := rows[key.parent.name].drop_null().unique()):
            span = key.column.between(pc.min(named).as_py(), pc.max(named).as_py())
            if missing := set(named.to_pylist()).difference(
                connection.scalars(sa.select(key.column).where(span)).all()
            ):
                raise RuntimeError(f"Rows of {table.name} name the {key.column} {min(missing)}, which does not exist.")


def _copy(connection: sa.Connection, target: str, rows: pa.Table) -> None:
    text = io.BytesIO()
    csv.write_csv(rows, text, csv.WriteOptions(include_header=False))
    driver: Any = connection.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN (FORMAT csv, ENCODING 'UTF8')") as copy:
        copy.write(text.getvalue())
