"""Reads a run's job back from the record."""

import sqlalchemy as sa

from assess.runs.job import Job
from assess.store import runs


def job_of(connection: sa.Connection, run_id: int, *, with_inputs: bool = False) -> Job:
    inputs = runs.tables_of(connection, run_id, "input") if with_inputs else {}
    return Job.from_json(runs.details_of(connection, run_id)["job"], inputs)
