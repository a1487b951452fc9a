"""Runs one analysis and records it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import sqlalchemy as sa

from assess.inputs.snapshot import Snapshot
from assess.runs.definition import Definition
from assess.runs.fingerprints import KnownFingerprints
from assess.runs.job import Outcome, execute
from assess.runs.plans import check_analysis_name, in_dependency_order
from assess.runs.prepare import Prepared, Preparer
from assess.runs.software import software
from assess.store import runs
from assess.store.analyses import analyses_of, save_analysis
from assess.store.connection import Store
from assess.store.loads import latest_change
from assess.store.runs import Run
from assess.store.schema.results import analysis, run
from assess.store.stocks import get_stock
from assess.support.errors import AssessError, choices


@dataclass(frozen=True)
class Ran:
    run: Run
    new: bool
    warnings: list[str] = field(default_factory=list)


def standing_run(versions: Sequence[Run], fingerprint: str) -> Run | None:
    """The run that already answers this fingerprint: the latest, or the latest success. A crash answers nothing."""
    successes = [version for version in versions if version.succeeded]
    for version in (*successes[-1:], *versions[-1:]):
        if version.fingerprint == fingerprint and version.status != "crashed":
            return version
    return None


def record(
    connection: sa.Connection,
    snapshot: Snapshot,
    analysis_id: int,
    definition: Definition,
    prepared: Prepared,
    outcome: Outcome,
    fitted_with: dict[str, str] | None = None,
) -> Ran:
    """`fitted_with` is the software of the machine that did the fitting, if that was another."""
    job, fingerprint = prepared.job, prepared.job.fingerprint()
    versions = runs.runs_where(connection, run.c.analysis_id == analysis_id)
    # Another process may have stored the same work while this one was fitting.
    if standing := standing_run(versions, fingerprint):
        return Ran(standing, new=False)
    if versions and (versions[-1].fingerprint, versions[-1].error) == (fingerprint, outcome.error):
        return Ran(versions[-1], new=False)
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
        "software": fitted_with or software(),
        "seconds": outcome.seconds,
    }
    caution = {"year": None, "sex": None, "level": "warning", "code": "doubtful-input"}
    stored = runs.insert_run(
        connection,
        snapshot.stock.id,
        columns,
        tables={"input": job.inputs, "fitted": outcome.tables},
        estimates=outcome.estimates,
        diagnostics=[
            *(caution | {"message": message} for message in prepared.cautions),
            *(caution | vars(warning) for warning in prepared.warnings),
            *outcome.diagnostics,
        ],
        load_ids=prepared.load_ids,
        upstream_ids=prepared.upstream_ids,
    )
    return Ran(stored, new=True)


def run_by_hand(store: Store, stock_code: str, name: str, definition: Definition) -> Ran:
    check_analysis_name(name)
    with store.read() as connection:
        snapshot = Snapshot(store, get_stock(connection, stock_code), latest_change(connection))
        known = analyses_of(connection, snapshot.stock.id)
        history = runs.runs_where(connection, analysis.c.stock_id == snapshot.stock.id)
        fingerprints = KnownFingerprints(connection, [snapshot.stock])
    definitions = {other: Definition.from_json(stored.definition) for other, stored in known.items() if stored.active}
    in_dependency_order(definitions | {name: definition})
    successes = {version.analysis: version for version in history if version.succeeded}
    for missing in definition.upstream - successes.keys():
        hint = "Run it first." if missing in known else choices(missing, known)
        raise AssessError(f"{stock_code} has no successful run of an analysis {missing!r} to draw on. {hint}")

    upstream = {other: successes[other] for other in definition.upstream}
    prepared = Preparer(snapshot).prepare(definition, upstream)
    fingerprint = prepared.job.fingerprint()
    standing = standing_run([version for version in history if version.analysis == name], fingerprint)
    outcome = Outcome(standing.status, standing.error) if standing else execute(prepared.job)
    with store.write() as connection:
        analysis_id, warnings = _keep_definition(connection, snapshot.stock.id, name, definition, outcome)
        if not prepared.job.problem:
            fingerprints.learn(analysis_id, fingerprints.basis(snapshot.stock, definition, upstream), fingerprint)
            fingerprints.save(connection)
        if standing:
            return Ran(standing, False, warnings)
        return replace(record(connection, snapshot, analysis_id, definition, prepared, outcome), warnings=warnings)


def _keep_definition(
    connection: sa.Connection, stock_id: int, name: str, definition: Definition, outcome: Outcome
) -> tuple[int, list[str]]:
    """A run by hand sets what reassessment repeats, unless it failed or a plan has the say."""
    existing = analyses_of(connection, stock_id).get(name)
    succeeded = outcome.status == "succeeded"
    if existing and existing.plan and existing.active:
        warning = (
            f"The plan {existing.plan!r} defines {name} otherwise, and the next reassessment returns to that. "
            "To keep both, give this one its own --name."
        )
        return existing.id, [warning] if existing.definition != definition.to_json() else []
    if existing and not succeeded:
        return existing.id, []
    return save_analysis(
        connection, stock_id, name, definition=definition.to_json(), active=succeeded, plan_id=None
    ), []
