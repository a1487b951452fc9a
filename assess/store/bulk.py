"""Writes a reader's Arrow rows into a table, by the fastest road that each database has."""

import io
import json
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


class Batch:
    """Rows made ready for one database. Making it needs no connection, so it can overlap the commit of another."""

    def __init__(self, dialect: sa.Dialect, table: sa.Table, rows: pa.Table) -> None:
        self.table, self.rows = table, rows
        quote = dialect.identifier_preparer.quote
        self._target = f"{quote(table.name)} ({', '.join(quote(name) for name in rows.column_names)})"
        self._ready = _bound_values(rows) if dialect.name == "sqlite" else _as_csv(rows)

    def write(self, connection: sa.Connection) -> None:
        if isinstance(self._ready, bytes):
            _copy(connection, self._target, self._ready)
            return
        if not connection.exec_driver_sql("PRAGMA foreign_keys").scalar():
            _check_parents(connection, self.table, self.rows)
        driver: Any = connection.connection.driver_connection
        row = f"({','.join('?' * self.rows.num_columns)})"
        for statements in self._ready:
            places = ",".join([row] * (len(statements[0]) // self.rows.num_columns))
            # OR FAIL spares SQLite a journal for undoing one statement. An error undoes the whole transaction anyway.
            driver.executemany(f"INSERT OR FAIL INTO {self._target} VALUES {places}", statements)


def _encoded(column: pa.ChunkedArray) -> tuple[list[Any], np.ndarray]:
    """Its distinct values, and each row's place among them.

    The driver binds None and booleans slowly, and SQLite stores NaN as NULL.
    """
    if pa.types.is_date(column.type):
        column = column.cast(pa.string())
    elif pa.types.is_boolean(column.type):
        column = column.cast(pa.int8())
    encoded = column.combine_chunks().dictionary_encode()
    distinct = encoded.dictionary.to_numpy(zero_copy_only=False).tolist()
    return [*distinct, math.nan], encoded.indices.fill_null(len(distinct)).to_numpy()


def _bound_values(rows: pa.Table) -> list[list[list[Any]]]:
    """SQLite's cost is mostly per statement, so each carries many rows. Gives the full statements, then the rest."""
    pool: list[Any] = []
    places = np.empty((len(rows), rows.num_columns), dtype=np.intp)
    for at, column in enumerate(rows.columns):
        distinct, indices = _encoded(column)
        places[:, at] = indices + len(pool)
        pool += distinct
    values = np.array(pool, dtype=object).take(places)
    step = _SQLITE_VALUES_PER_STATEMENT // rows.num_columns
    whole = len(rows) // step * step
    parts = (values[:whole].reshape(-1, step * rows.num_columns), values[whole:].reshape(1, -1))
    return [part.tolist() for part in parts if part.size]


def _check_parents(connection: sa.Connection, table: sa.Table, rows: pa.Table) -> None:
    """Does the work of the foreign keys, once for each distinct value and not for each row."""
    for key in table.foreign_keys:
        if key.parent.name in rows.column_names:
            distinct = rows[key.parent.name].unique().drop_null()
            if _span_is_full(connection, key.column, distinct):
                continue
            named = sa.func.json_each(json.dumps(distinct.to_pylist())).table_valued("value").c.value
            if (missing := connection.scalar(sa.select(named).where(named.not_in(sa.select(key.column))))) is not None:
                raise RuntimeError(f"Rows of {table.name} name the {key.column} {missing}, which does not exist.")


def _span_is_full(connection: sa.Connection, key: sa.Column[Any], named: pa.Array) -> bool:
    """Whether every whole number from the least named to the greatest is a key, as within one load it usually is."""
    if not (len(named) and pa.types.is_integer(named.type)):
        return False
    least, greatest = pc.min(named).as_py(), pc.max(named).as_py()
    held = connection.scalar(sa.select(sa.func.count()).where(key.between(least, greatest)))
    return bool(held == greatest - least + 1)


def _as_csv(rows: pa.Table) -> bytes:
    text = io.BytesIO()
    csv.write_csv(rows, text, csv.WriteOptions(include_header=False))
    return text.getvalue()


def _copy(connection: sa.Connection, target: str, text: bytes) -> None:
    driver: Any = connection.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN (FORMAT csv, ENCODING 'UTF8')") as copy:
        copy.write(text)
