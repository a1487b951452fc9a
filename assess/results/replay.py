"""Computes stored runs again, and sets the results side by side."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import sqlalchemy as sa

from assess.methods.registry import method_named
from assess.results.provenance import stored_job
from assess.runs.job import Job, Outcome, execute
from assess.runs.software import software
from assess.store import runs
from assess.support.progress import report_progress
from assess.support.tables import typed_frame
from assess.views.runs import ESTIMATE_COLUMNS

_COLUMNS = {"run": "int", "analysis": "text", **ESTIMATE_COLUMNS, "replayed": "float", "identical": "bool"}

log = logging.getLogger("assess")


@dataclass(frozen=True)
class Replayable:
    """A run, from a database or a bundle."""

    id: int
    analysis: str
    job: Job
    outcome: Outcome
    software: dict[str, str]


def read_replayable(connection: sa.Connection, run_id: int) -> Replayable:
    run = runs.get_run(connection, run_id)
    outcome = Outcome(run.status, run.error, runs.estimates_of(connection, run.id))
    versions = runs.details_of(connection, run.id)["software"]
    return Replayable(run.id, run.analysis, stored_job(connection, run.id), outcome, versions)


def replay_runs(stored: Sequence[Replayable]) -> pd.DataFrame:
    """Each estimate, with `value` as stored and `replayed` as computed again."""
    installed = [method_named(run.job.method).version for run in stored]
    rows: list[dict[str, Any]] = []
    for done, (run, version) in enumerate(zip(stored, installed, strict=True)):
        report_progress("Replaying", done, len(stored))
        job = run.job
        if version != job.method_version:
            log.warning(
                "The run used version %d of %s; the replay used version %d.", job.method_version, job.method, version
            )
        again = execute(job)
        compared = list(_compared(run.outcome, again))
        if not all(row["identical"] for row in compared):
            for cause in _likely_causes(run, again):
                log.warning(cause)
        rows += [row | {"run": run.id, "analysis": run.analysis} for row in compared]
    return typed_frame([[row.get(name) for name in _COLUMNS] for row in rows], _COLUMNS)


def _compared(stored: Outcome, again: Outcome) -> Iterator[dict[str, Any]]:
    old, new = _by_key(stored), _by_key(again)
    for key in old | new:
        row = old.get(key) or new[key] | dict.fromkeys(("value", "se", "lower", "upper"))
        yield row | {"replayed": new.get(key, {}).get("value"), "identical": old.get(key) == new.get(key)}
    # A row of its own, so that the rows alone give the verdict.
    if stored.status != again.status:
        yield {"label": f"{stored.status} as stored, {again.status} in the replay", "identical": False}


def _by_key(outcome: Outcome) -> dict[tuple[Any, ...], dict[str, Any]]:
    return {(row["quantity"], row["year"], row["sex"], row["label"]): row for row in outcome.estimates}


def _likely_causes(run: Replayable, again: Outcome) -> Iterator[str]:
    if again.error:
        yield again.error
    for name, was in run.software.items():
        if software().get(name) != was:
            yield f"{name} was {was} and is {software().get(name)}."
