"""Turns a reassessment into the entries of a digest."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import sqlalchemy as sa

from assess.inputs.snapshot import Snapshot
from assess.jobs.digest import Entry
from assess.jobs.movements import movements
from assess.runs.reassess import Standing
from assess.status.points import PER_RECRUIT, ReferencePoint, loaded_points, points_among
from assess.store import runs
from assess.store.connection import Store
from assess.store.loads import latest_change
from assess.store.runs import Run
from assess.store.schema.results import run
from assess.store.stocks import get_stock


def findings(store: Store, standings: Sequence[Standing], threshold: float, runs_before: int) -> list[Entry]:
    """Each run after `runs_before` counts as rerun, so that a dead scheduler's work is not left out."""
    entries = []
    for code, group in groupby(standings, lambda standing: standing.stock):
        of_stock = list(group)
        settled = [(s, s.run) for s in of_stock if s.run and s.state in ("current", "updated")]
        fresh = [(standing, result) for standing, result in settled if result.id > runs_before]
        entries += [
            Entry(event=s.state, stock=code, analysis=s.analysis, run=_failed_run(s), message=s.reason or s.state)
            for s in of_stock
            if s.state in ("failed", "blocked")
        ]
        revised = any(result.version > 1 for _, result in fresh)
        points = _reference_points(store, code, [result for _, result in settled]) if revised else []
        for standing, result in fresh:
            others = [point for point in points if point.source != f"analysis {result.analysis}"]
            with store.read() as connection:
                found = list(_of_run(connection, standing, result, runs_before, threshold, others))
            entries += [replace(entry, stock=code, analysis=result.analysis, run=result.id) for entry in found]
    return entries


def _failed_run(standing: Standing) -> int | None:
    return standing.run.id if standing.run and standing.state == "failed" else None


def _of_run(
    connection: sa.Connection,
    standing: Standing,
    result: Run,
    runs_before: int,
    threshold: float,
    points: Sequence[ReferencePoint],
) -> Iterator[Entry]:
    yield Entry(
        event="rerun", message=f"version {result.version}" + (f": {standing.reason}" if standing.reason else "")
    )
    earlier = (run.c.analysis_id == result.analysis_id, run.c.status == "succeeded", run.c.id <= runs_before)
    if previous := connection.scalar(sa.select(sa.func.max(run.c.id)).where(*earlier)):
        old, new = (runs.estimates_of(connection, run_id) for run_id in (previous, result.id))
        yield from movements(old, new, threshold, points)


def _reference_points(store: Store, stock_code: str, results: Sequence[Run]) -> list[ReferencePoint]:
    points = []
    with store.read() as connection:
        snapshot = Snapshot(store, get_stock(connection, stock_code), latest_change(connection))
        for result in results:
            points += points_among(runs.estimates_of(connection, result.id), f"analysis {result.analysis}")
    return [point for point in points if point.name in PER_RECRUIT] + loaded_points(snapshot)
