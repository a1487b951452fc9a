"""What the Python interface tells the logger `assess` of the work that it has done."""

import logging
from collections.abc import Sequence

import sqlalchemy as sa

from assess.api.base import log
from assess.ingest.problems import WARNING
from assess.jobs.digest import summary_of
from assess.jobs.firings import Firing
from assess.loading.publishing import Published, changes_by_year
from assess.runs.reassess import Standing
from assess.store import runs
from assess.store.connection import Store
from assess.store.runs import Run


def log_load(outcome: Published, *, dry_run: bool) -> None:
    load = outcome.load
    if outcome.unchanged:
        log.info("%s is already loaded, as load %d. Nothing changed.", load.file_name, load.id)
        return
    counts = ", ".join(f"{count:,} {table}" for table, count in load.row_counts.items())
    log.info("%s %s: rows of %s.", "Would load" if dry_run else "Loaded", load.file_name, counts)
    for line in outcome.understanding if dry_run else ():
        log.info("  %s", line)
    doubts = [note.removeprefix(WARNING) for note in load.notes if note.startswith(WARNING)]
    for note in load.notes:
        if not note.startswith(WARNING):
            log.info("  %s", note)
    for warning in (*doubts, *outcome.warnings):
        log.warning(warning)
    if earlier := outcome.replaced:
        log.info("It replaces version %d of %r (load %d):", earlier.version, earlier.dataset, earlier.id)
        for line in changes_by_year(earlier.totals, load.totals):
            log.log(logging.WARNING if "VANISHED" in line else logging.INFO, "  %s", line)


def log_diagnostics(connection: sa.Connection, run: Run, subject: str = "", *, notes: bool = True) -> None:
    for found in runs.diagnostics_of(connection, run.id):
        where = " ".join(str(part) for part in (subject, found["year"], found["sex"]) if part)
        message = f"{where}: {found['message']}" if where else found["message"]
        if found["level"] != "note":
            log.warning("%s%s", message, " No estimate was made." if found["level"] == "error" else "")
        elif notes:
            log.info(message)


def log_reassessment(store: Store, standings: Sequence[Standing]) -> None:
    with store.read() as connection:
        for standing in standings:
            if standing.run and standing.state == "updated":
                log_diagnostics(connection, standing.run, f"{standing.stock} {standing.analysis}", notes=False)
    states = [standing.state for standing in standings]
    counts = [f"{states.count(state)} {state}" for state in dict.fromkeys(states)]
    log.info("Analyses: %s.", ", ".join(counts) or "none; add some with `assess plan add`")


def log_firing(store: Store, done: Firing) -> None:
    if done.standings:
        log_reassessment(store, done.standings)
    for entry in done.entries:
        if entry.event in ("crossed", "failed", "vanished", "warning"):
            log.warning("%s", entry.line)
    log.info("Firing %d, of %s, %s: %s.", done.id, done.schedule.name, done.status, summary_of(done.entries))
