"""Stores a fitted job as the next version of its analysis."""

from collections.abc import Sequence
from dataclasses import replace

import sqlalchemy as sa

from assess.inputs.snapshot import Snapshot
from assess.runs.definition import Definition
from assess.runs.fitting.fitting_process import Fitted
from assess.runs.prepare import Prepared
from assess.runs.staleness import answer_among
from assess.store import runs
from assess.store.analyses import Analysis, analyses_of, save_analysis
from assess.store.runs import Run
from assess.store.schema.results import analysis, run
from assess.vocabulary.estimate import Estimate, as_listed, names_in
from assess.vocabulary.finding import Findings, Remedy


def record(
    connection: sa.Connection,
    snapshot: Snapshot,
    analysis_id: int,
    definition: Definition,
    prepared: Prepared,
    fitted: Fitted,
) -> tuple[Run, bool]:
    """Returns the run, and whether it is new: another process may have stored the same work during the fit."""
    job, fingerprint, outcome = prepared.job, prepared.job.fingerprint(), fitted.outcome
    versions = runs.versions_of(connection, analysis_id)
    if answer := answer_among(versions, fingerprint):
        return answer, False
    if versions and (versions[-1].fingerprint, versions[-1].error) == (fingerprint, outcome.error):
        return versions[-1], False
    columns = {
        "analysis_id": analysis_id,
        "method": job.method,
        "method_version": job.method_version,
        "status": outcome.status,
        "error": outcome.error,
        "definition": definition.to_json(),
        "job": job.to_json(),
        "fingerprint": fingerprint,
        "data_as_of": snapshot.as_of,
        "software": fitted.software,
        "seconds": outcome.seconds,
    }
    stored = runs.insert_run(
        connection,
        snapshot.stock.id,
        columns,
        tables={"input": job.inputs, "fitted": outcome.tables},
        estimates=[_inheriting(each, prepared.exact) for each in outcome.estimates]
        if prepared.exact
        else outcome.estimates,
        diagnostics=prepared.findings + outcome.diagnostics,
        load_ids=prepared.load_ids,
        upstream_ids=prepared.upstream_ids,
    )
    return stored, True


def _inheriting(estimate: Estimate, exact: frozenset[str]) -> Estimate:
    return replace(estimate, exact=as_listed(exact | names_in(estimate.exact)))


def is_overtaken(
    connection: sa.Connection, snapshot: Snapshot, known: Analysis, seen: Sequence[Run], fingerprint: str
) -> bool:
    """A slow reassessment must not bury, under its own result, one made from newer data or a newer plan."""
    stored = connection.scalar(sa.select(analysis.c.definition).where(analysis.c.id == known.id))
    last_seen = max((version.id for version in seen), default=0)
    newer = sa.select(run.c.fingerprint).where(
        run.c.analysis_id == known.id, run.c.id > last_seen, run.c.data_as_of > snapshot.as_of
    )
    return stored != known.definition or any(other != fingerprint for other in connection.scalars(newer))


def keep_definition(
    connection: sa.Connection, stock_id: int, name: str, definition: Definition, succeeded: bool, findings: Findings
) -> int:
    """A run by hand sets what reassessment repeats, unless it failed or a plan has the say. Returns the analysis."""
    existing = analyses_of(connection, stock_id).get(name)
    planned = existing and existing.plan and existing.active
    if existing and planned and existing.definition != definition.to_json():
        message = f"The plan {existing.plan!r} defines {name} otherwise, and the next reassessment returns to that."
        findings.warn("plan-differs", message, Remedy("To keep both, give this one its own name.", "name"))
    if existing and (planned or not succeeded):
        return existing.id
    return save_analysis(connection, stock_id, name, definition=definition.to_json(), active=succeeded, plan_id=None)
