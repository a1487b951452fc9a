"""Reads a run's job back from the record."""

from collections.abc import Sequence
from dataclasses import replace

import sqlalchemy as sa

from assess.methods.registry import all_methods
from assess.runs.job import Job
from assess.runs.uncertainty.intervals import taken_as_exact
from assess.store import runs
from assess.vocabulary.estimate import Estimate, as_listed


def job_of(connection: sa.Connection, run_id: int, *, with_inputs: bool = False) -> Job:
    inputs = runs.tables_of(connection, run_id, "input") if with_inputs else {}
    return Job.from_json(runs.details_of(connection, run_id)["job"], inputs)


def with_record(connection: sa.Connection, run_id: int, estimates: Sequence[Estimate]) -> Sequence[Estimate]:
    """A run of format 0001 did not record what it took as exact, so that is worked out from its chain of jobs."""
    if all(estimate.exact is not None for estimate in estimates):
        return estimates
    exact, chain = set[str](), [run_id]
    for each in chain:
        chain += [other for other in runs.upstream_ids_of(connection, each) if other not in chain]
        job = job_of(connection, each)
        for group in job.groups if job.method in all_methods() else ():
            carried = {name for name, setting in group.settings.items() if setting.se and setting.run_id}
            exact |= taken_as_exact(all_methods()[job.method], group, (), carried)
    return [replace(estimate, exact=as_listed(exact)) for estimate in estimates]
