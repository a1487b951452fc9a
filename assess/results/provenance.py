"""Follows a run back to its files."""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from assess.runs.job import Job
from assess.store import loads, runs

TRACE_COLUMNS = {"run": "int", "depth": "int", "role": "text", "id": "int", "name": "text", "version": "int"}
TRACE_COLUMNS |= {"file": "text", "sha256": "text", "state": "text", "user": "text", "time": "time"}


def stored_job(connection: sa.Connection, run_id: int) -> Job:
    return Job.from_json(runs.details_of(connection, run_id)["job"], runs.tables_of(connection, run_id, "input"))


def load_state(load: loads.Load, current: set[int]) -> str:
    return "current" if load.id in current else "retracted" if load.retracted_at else "replaced"


def trace(connection: sa.Connection, run_id: int) -> Iterator[tuple[Any, ...]]:
    """Rows of TRACE_COLUMNS: the run, its input tables and files, then the same for each run that it drew on."""
    current = loads.current_load_ids(connection)
    queue, seen = [(run_id, 0)], {run_id}
    for next_id, depth in queue:
        run = runs.get_run(connection, next_id)
        made = (run.status, run.user_name, run.finished_at)
        yield run.id, depth, "run", run.id, run.analysis, run.version, None, run.fingerprint, *made
        for name, sha256 in runs.table_hashes(connection, run.id, "input").items():
            yield run.id, depth, "input", None, name, None, None, sha256, None, None, None
        for load_id in runs.load_ids_of(connection, run.id):
            load = loads.get_load(connection, load_id)
            made = (load_state(load, current), load.user_name, load.published_at)
            yield run.id, depth, "load", load.id, load.dataset, load.version, load.file_name, load.sha256, *made
        for upstream_id in runs.upstream_ids_of(connection, run.id):
            if upstream_id not in seen:
                seen.add(upstream_id)
                queue.append((upstream_id, depth + 1))
