"""A finished run, read whole, so that comparing, refitting and bundling it need no database."""

from collections.abc import Mapping
from dataclasses import dataclass

import sqlalchemy as sa

from assess.runs.definition import Definition
from assess.runs.job import Job, Outcome
from assess.runs.stored import job_of
from assess.store import loads, runs
from assess.store.loads import Load
from assess.store.runs import Run
from assess.support.errors import AssessError
from assess.vocabulary.estimate import Key


def values_of(outcome: Outcome) -> dict[Key, float]:
    return {estimate.key: estimate.value for estimate in outcome.estimates}


@dataclass(frozen=True)
class Record:
    run: Run
    definition: Definition
    job: Job
    outcome: Outcome
    software: Mapping[str, str]
    loads: tuple[Load, ...]
    upstream: Mapping[str, "Record"]
    """By the name of the analysis."""

    def chain(self) -> list["Record"]:
        """This run and all that it rests on, each once, and each after those that it draws on."""
        earlier = {record.run.id: record for source in self.upstream.values() for record in source.chain()}
        return [*earlier.values(), self]

    def require_estimates(self, purpose: str) -> None:
        if not self.outcome.estimates:
            raise AssessError(f"Run {self.run.id} made no estimate, so there is nothing to {purpose}. {self.run.error}")


def read_record(connection: sa.Connection, run_id: int, known: dict[int, Record] | None = None) -> Record:
    known = {} if known is None else known
    run = runs.get_run(connection, run_id)
    if run.id not in known:
        details = runs.details_of(connection, run.id)
        outcome = Outcome(
            status=run.status,
            error=run.error,
            estimates=runs.estimates_of(connection, run.id),
            diagnostics=runs.diagnostics_of(connection, run.id),
            tables=runs.tables_of(connection, run.id, "fitted"),
            seconds=run.seconds,
        )
        upstream = [read_record(connection, other, known) for other in runs.upstream_ids_of(connection, run.id)]
        known[run.id] = Record(
            run,
            Definition.from_json(details["definition"]),
            job_of(connection, run.id, with_inputs=True),
            outcome,
            details["software"],
            tuple(loads.get_load(connection, load_id) for load_id in runs.load_ids_of(connection, run.id)),
            {record.run.analysis: record for record in upstream},
        )
    return known[run.id]
