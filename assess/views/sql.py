"""Runs a user's query in DuckDB, on a copy of the views, with no way out to files or the network."""

import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import pyarrow as pa

from assess.support.errors import AssessError
from assess.support.progress import report_progress
from assess.views.catalog import all_views
from assess.views.view import ROWS_PER_BATCH, Scope, View

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_Settings = dict[str, str | bool | int | float | list[str]]
_SEALED: _Settings = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "allow_community_extensions": False,
    "allow_persistent_secrets": False,
    "python_enable_replacements": False,
}
_BOUNDED: _Settings = {"memory_limit": "500MB", "threads": 2}
"""DuckDB moves the rest to its temporary folder. Each thread needs room of its own."""
MOST_CELLS = 10**7
"""Of a result that is held in memory."""
_PLAIN_TYPES = ("integer", "floating", "boolean", "string", "date")


@contextmanager
def query_result(scope: Scope, query: str) -> Iterator[tuple[pa.Schema, Iterator[pa.Table]]]:
    """The result's columns, and its rows in batches. DuckDB never sees the store, so no statement can change it."""
    import duckdb

    named = set(re.findall(r"\w+", query.lower()))
    with (
        tempfile.TemporaryDirectory(prefix="assess-") as folder,
        duckdb.connect(Path(folder) / "copy.duckdb", config=_SEALED | _BOUNDED) as database,
    ):
        database.execute("SET enable_progress_bar = false")
        database.execute("SET enable_external_access = false")
        database.execute("SET lock_configuration = true")
        with _explained():
            _check_is_one_query(database, query)
            for view in all_views().values():
                _create(database, view, scope if view.name in named else None)
            reader = database.sql(query).to_arrow_reader(ROWS_PER_BATCH)
        with reader:
            yield _plain(reader.schema.empty_table()).schema, _batches(reader)


def _batches(reader: pa.RecordBatchReader) -> Iterator[pa.Table]:
    with _explained():
        for batch in reader:
            yield _plain(pa.Table.from_batches([batch]))


@contextmanager
def _explained() -> Iterator[None]:
    import duckdb

    try:
        yield
    except duckdb.PermissionException:
        raise AssessError(
            "A query can read only the views, not files or the network. Use `assess load` and `assess export`."
        ) from None
    except duckdb.OutOfMemoryException:
        raise AssessError("The query needs too much memory. Give --stock, or select fewer rows.") from None
    # An error that arises once rows have begun to flow comes by way of Arrow.
    except (duckdb.Error, pa.ArrowException, OSError) as error:
        # DuckDB's advice to install an extension does not apply here.
        cause = re.sub(r"(?s)\s+Please try installing.*", " Extensions are not available.", str(error)).strip()
        raise AssessError(f'{cause}\nTo list the views and their columns: assess sql "FROM views"') from None


def run_sql(scope: Scope, query: str) -> pa.Table:
    with query_result(scope, query) as (schema, batches):
        held, cells = [schema.empty_table()], 0
        for batch in batches:
            held.append(batch)
            if (cells := cells + len(batch) * len(schema)) > MOST_CELLS:
                raise AssessError(
                    f"The result has over {MOST_CELLS:,} cells. Narrow the query, or write it to a file with "
                    "`assess export --query`, which has no limit."
                )
        return pa.concat_tables(held)


def _check_is_one_query(database: "DuckDBPyConnection", query: str) -> None:
    import duckdb

    types = [statement.type.name for statement in database.extract_statements(query)]
    # Whatever holds a PIVOT is MULTI, but only a query parses as a subquery.
    if types == ["MULTI"]:
        with suppress(duckdb.ParserException):
            database.extract_statements(f"FROM ({query.rstrip().rstrip(';')}\n)")
            return
    if types != ["SELECT"]:
        raise AssessError("`assess sql` only reads. Give one query, such as: SELECT * FROM stocks")


def _create(database: "DuckDBPyConnection", view: View, scope: Scope | None) -> None:
    """Only views that the query names are copied. The others can be described, but fail rather than look empty."""
    empty = database.from_arrow(view.schema.empty_table())
    if scope is None:
        columns = ", ".join(f'NULL::{kind} AS "{name}"' for name, kind in zip(empty.columns, empty.types, strict=True))
        database.execute(
            f"""CREATE VIEW "{view.name}" AS SELECT {columns} WHERE error('Name the view in the query.')"""
        )
        return
    empty.create(f'"{view.name}"')
    copied = 0
    for batch in view.batches(scope):
        database.from_arrow(batch).insert_into(f'"{view.name}"')
        copied += len(batch)
        report_progress(f"Reading {view.name}", copied)


def _plain(result: pa.Table) -> pa.Table:
    """With distinct column names, and only types that every output format has."""
    columns: dict[str, pa.ChunkedArray] = {}
    for name, column in zip(result.column_names, result.columns, strict=True):
        while name in columns:
            name += "_"
        if pa.types.is_decimal(column.type):
            column = column.cast(pa.string()).cast(pa.float64())
        elif pa.types.is_timestamp(column.type):
            column = column.cast(pa.timestamp("us"), safe=False)
        elif not any(getattr(pa.types, f"is_{kind}")(column.type) for kind in _PLAIN_TYPES):
            column = pa.array(map(_as_text, column.to_pylist()), pa.string())
        columns[name] = column
    return pa.table(columns)


def _as_text(value: object) -> str | None:
    if isinstance(value, pa.MonthDayNano):
        return f"{value.months} months {value.days} days {value.nanoseconds / 1e9:g} seconds"
    if isinstance(value, list | dict):
        return json.dumps(value, default=str, ensure_ascii=False)
    return None if value is None else str(value)


def as_frame(table: pa.Table) -> pd.DataFrame:
    nullable = {pa.int64(): pd.Int64Dtype(), pa.int32(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}
    frame: pd.DataFrame = table.to_pandas(types_mapper=nullable.get, date_as_object=False)
    return frame
