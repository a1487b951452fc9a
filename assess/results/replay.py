"""Computes stored runs again, and sets the results side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from assess.methods.registry import method_named
from assess.runs.execution import execute
from assess.runs.job import Job, Outcome
from assess.runs.software import software
from assess.runs.staleness import version_change
from assess.runs.stored import job_of
from assess.store import runs
from assess.support.progress import report_progress
from assess.vocabulary.finding import Findings, Remedy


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
    return Replayable(run.id, run.analysis, job_of(connection, run.id, with_inputs=True), outcome, versions)


def replay_runs(stored: Sequence[Replayable], findings: Findings) -> list[dict[str, Any]]:
    """Each estimate, with `value` as stored and `replayed` as computed again."""
    installed = [method_named(run.job.method).version for run in stored]
    rows: list[dict[str, Any]] = []
    for done, (run, version) in enumerate(zip(stored, installed, strict=True)):
        report_progress("Replaying", done, len(stored))
        again = execute(run.job)
        compared = list(_compared(run.outcome, again))
        if version != run.job.method_version:
            _tell_of_version(run, version, findings)
        if not all(row["identical"] for row in compared):
            for cause in _likely_causes(run, again):
                findings.warn("replay-differs", cause)
        rows += [row | {"run": run.id, "analysis": run.analysis} for row in compared]
    return rows


def _tell_of_version(run: Replayable, installed: int, findings: Findings) -> None:
    method, used = run.job.method, run.job.method_version
    how = f"was corrected after run {run.id}" if used < installed else f"is older here than in run {run.id}"
    message = f"{method} {how} ({version_change(method, used, installed).rstrip('.')})."
    release = run.software.get("fishery-assess")
    advice = (
        f"For the stored numbers, replay the run's bundle under release {release} of fishery-assess, which made it."
    )
    findings.warn("method-corrected", message, Remedy(advice, command=("bundle", str(run.id))))


def _compared(stored: Outcome, again: Outcome) -> Iterator[dict[str, Any]]:
    old, new = ({estimate.key[:4]: estimate.cells() for estimate in each.estimates} for each in (stored, again))
    for key in old | new:
        row = old.get(key) or new[key] | dict.fromkeys(("value", "se", "lower", "upper"))
        yield row | {"replayed": new.get(key, {}).get("value"), "identical": old.get(key) == new.get(key)}
    # A row of its own, so that the rows alone give the answer.
    if stored.status != again.status:
        yield {"label": f"{stored.status} as stored, {again.status} in the replay", "identical": False}


def _likely_causes(run: Replayable, again: Outcome) -> Iterator[str]:
    if again.error:
        yield again.error
    for name, was in run.software.items():
        if software().get(name) != was:
            yield f"{name} was {was} and is {software().get(name)}."
