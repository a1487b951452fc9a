"""Follows a run back to its files."""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from assess.store import loads, runs


def trace(connection: sa.Connection, run_id: int) -> Iterator[tuple[Any, ...]]:
    """A row for the run, its input tables and files, then the same for each run that it drew on."""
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
            made = (load.state_among(current), load.user_name, load.published_at)
            yield run.id, depth, "load", load.id, load.dataset, load.version, load.file_name, load.sha256, *made
        for upstream_id in runs.upstream_ids_of(connection, run.id):
            if upstream_id not in seen:
                seen.add(upstream_id)
                queue.append((upstream_id, depth + 1))
