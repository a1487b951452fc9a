"""Finds the analyses that are out of date, and brings them up to date."""

from collections.abc import Iterator
from dataclasses import dataclass

from assess.errors import AssessError
from assess.inputs.snapshot import Snapshot
from assess.progress import report_progress
from assess.store import runs
from assess.store.analyses import Analysis, analyses_of
from assess.store.connection import Store
from assess.store.loads import latest_change
from assess.store.runs import Run
from assess.store.schema.results import analysis
from assess.store.stocks import all_stocks, get_stock
from assess.workflow.definition import Definition
from assess.workflow.job import execute
from assess.workflow.plans import in_dependency_order
from assess.workflow.prepare import Preparer
from assess.workflow.runner import record, standing_run
from assess.workflow.staleness import why_stale


@dataclass(frozen=True)
class Standing:
    stock: str
    analysis: str
    method: str
    state: str
    """current, stale, updated, failed, or blocked by what it draws on."""
    run: Run | None
    reason: str | None = None
    new: bool = False
    """Whether this pass made the run."""


def review(store: Store, stock_code: str | None, *, update: bool) -> list[Standing]:
    """Every active analysis, in dependency order, against one state of the data. `update` runs the stale ones."""
    with store.read() as connection:
        stocks = [get_stock(connection, stock_code)] if stock_code else all_stocks(connection)
        as_of = latest_change(connection)
    standings: list[Standing] = []
    for done, stock in enumerate(stocks):
        report_progress("Reassessing" if update else "Checking", done, len(stocks))
        standings += _StockReview(Snapshot(store, stock, as_of), update).standings()
    return standings


class _StockReview:
    def __init__(self, snapshot: Snapshot, update: bool) -> None:
        self.snapshot, self.update = snapshot, update
        self.found: dict[str, Standing] = {}
        with snapshot.store.read() as connection:
            self.analyses = {name: a for name, a in analyses_of(connection, snapshot.stock.id).items() if a.active}
            self.history = runs.runs_where(connection, analysis.c.stock_id == snapshot.stock.id)
        self.preparer = Preparer(snapshot)

    def standings(self) -> Iterator[Standing]:
        definitions = {name: Definition.from_json(known.definition) for name, known in self.analyses.items()}
        for name in in_dependency_order(definitions):
            self.found[name] = self._standing(self.analyses[name], definitions[name])
            yield self.found[name]

    def _standing(self, known: Analysis, definition: Definition) -> Standing:
        versions = [version for version in self.history if version.analysis_id == known.id]
        last = versions[-1] if versions else None

        def standing(state: str, run: Run | None, reason: str | None = None, new: bool = False) -> Standing:
            return Standing(self.snapshot.stock.code, known.name, definition.method, state, run, reason, new)

        upstream: dict[str, Run] = {}
        for name in sorted(definition.upstream):
            source = self.found.get(name)
            if source and source.state == "stale":
                return standing("stale", last, f"it draws on {name}, which is stale" if last else "never run")
            if source is None or source.run is None or source.state in ("failed", "blocked"):
                return standing("blocked", last, f"it draws on {name}, which has no up-to-date result")
            upstream[name] = source.run
        try:
            prepared = self.preparer.prepare(definition, upstream)
        except AssessError as error:
            return standing("blocked", last, str(error))

        if answer := standing_run(versions, prepared.job.fingerprint()):
            return standing("current" if answer.succeeded else "failed", answer, answer.error)
        with self.snapshot.store.read() as connection:
            reason = why_stale(connection, last, prepared)
        if not self.update:
            return standing("stale", last, reason)
        outcome = execute(prepared.job)
        with self.snapshot.store.write() as connection:
            ran = record(connection, self.snapshot, known.id, definition, prepared, outcome)
        if not ran.run.succeeded:
            return standing("failed", ran.run, ran.run.error, ran.new)
        return standing("updated", ran.run, reason, new=True) if ran.new else standing("current", ran.run)
