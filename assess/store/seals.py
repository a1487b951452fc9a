"""A hash over all that a run stored. Setting it finishes the run, and `assess db check` computes it again."""

import json
from datetime import datetime
from functools import cache
from typing import Any

import sqlalchemy as sa

from assess.store.content import sha256_of
from assess.store.schema.results import diagnostic, estimate, run, run_load, run_table, run_upstream

# Listed in full, because a column that a later format adds must not break the seals of earlier runs.
_SEALED = {
    run: "analysis_id version method method_version status error definition job fingerprint data_as_of software "
    "seconds user_name finished_at",
    run_table: "role name sha256 row_count",
    run_load: "load_id",
    run_upstream: "upstream_id",
    estimate: "id stock_id quantity year sex label value se lower upper unit",
    diagnostic: "position year sex level code message",
}
_SINCE_FORMAT_2 = {run: " format", estimate: " basis role includes exact", diagnostic: " remedy"}
RUN_FORMAT = 2
_AS_THEY_ARE = (str, int, type(None))
_encoded = json.JSONEncoder(sort_keys=True).encode


@cache
def _queries(run_format: int) -> list[sa.Select[Any]]:
    later = _SINCE_FORMAT_2 if run_format >= 2 else {}
    return [
        sa.select(*table.c[tuple((columns + later.get(table, "")).split())]).where(
            table.c["id" if table is run else "run_id"] == sa.bindparam("run")
        )
        for table, columns in _SEALED.items()
    ]


def seal_of(connection: sa.Connection, run_id: int, run_format: int) -> str:
    """From the rows as the database returns them, in a form that is the same on both engines."""
    parts = [
        sorted(_encoded([cell if type(cell) in _AS_THEY_ARE else _comparable(cell) for cell in row]) for row in rows)
        for rows in (connection.execute(query, {"run": run_id}) for query in _queries(run_format))
    ]
    return sha256_of(json.dumps(parts).encode())


def _comparable(cell: object) -> object:
    if isinstance(cell, datetime):
        return cell.isoformat()
    # Adding zero drops the sign of a negative zero, which SQLite may not keep.
    return cell + 0.0 if isinstance(cell, float) else cell


def seal_run(connection: sa.Connection, run_id: int) -> None:
    connection.execute(run.update().where(run.c.id == run_id).values(seal=seal_of(connection, run_id, RUN_FORMAT)))
