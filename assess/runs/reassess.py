"""Finds the analyses that are out of date, and brings them up to date.

This process reads the inputs and stores the results. Only the fitting goes to workers.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import sqlalchemy as sa

from assess.inputs.snapshot import Snapshot
from assess.runs.definition import Definition
from assess.runs.fingerprints import KnownFingerprints
from assess.runs.fitting.fitting_process import Fitted, crashed
from assess.runs.fitting.workers import Workers
from assess.runs.plans import in_dependency_order
from assess.runs.prepare import Prepared, Preparer
from assess.runs.runner import Ran, record, standing_run
from assess.runs.staleness import why_stale
from assess.store import runs
from assess.store.analyses import Analysis, analyses_of
from assess.store.connection import Store
from assess.store.loads import latest_change
from assess.store.runs import Run
from assess.store.schema.results import analysis, run
from assess.store.stocks import all_stocks, get_stock
from assess.support.errors import AssessError
from assess.support.progress import report_progress
from assess.support.tables import typed_frame

STANDING_COLUMNS = {"stock": "text", "analysis": "text", "method": "text", "state": "text"}
STANDING_COLUMNS |= {"run": "int", "version": "int", "reason": "text"}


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


@dataclass(frozen=True)
class _Stale:
    name: str
    prepared: Prepared
    reason: str


def standing_row(standing: Standing) -> tuple[object, ...]:
    last = (standing.run.id, standing.run.version) if standing.run else (None, None)
    return standing.stock, standing.analysis, standing.method, standing.state, *last, standing.reason


def standing_rows(standings: Sequence[Standing]) -> pd.DataFrame:
    return typed_frame(map(standing_row, standings), STANDING_COLUMNS)


def review(store: Store, stock_codes: str | Sequence[str] | None) -> list[Standing]:
    """Every active analysis, in dependency order, against one state of the data. Nothing is run or written."""
    stocks, _ = _stock_reviews(store, stock_codes)
    for done, stock in enumerate(stocks):
        report_progress("Checking", done, len(stocks))
        while stale := stock.next_stale():
            stock.leave(stale)
        stock.release_data()
    return [standing for stock in stocks for standing in stock.standings()]


def reassess(
    store: Store, stock_code: str | None, workers: Workers, checkpoint: Callable[[], None] = lambda: None
) -> list[Standing]:
    """As `review`, but runs what is stale. `checkpoint` is called between steps, and stops the work by raising."""
    stocks, fingerprints = _stock_reviews(store, stock_code)
    unfinished = deque(stocks)
    fitting: dict[Future[Fitted], tuple[_StockReview, _Stale]] = {}
    while unfinished:
        report_progress("Reassessing", len(stocks) - len(unfinished), len(stocks))
        ready = _ready_to_fit(unfinished, checkpoint)
        while len(fitting) < workers.room and (task := next(ready, None)):
            fitting[workers.submit(task[1].prepared.job)] = task
        for future in workers.finished(fitting) if fitting else ():
            checkpoint()
            stock, stale = fitting.pop(future)
            stock.record(stale, workers.result(future))
        checkpoint()
    if fingerprints.unsaved:
        with store.write() as connection:
            fingerprints.save(connection)
    return [standing for stock in stocks for standing in stock.standings()]


def _ready_to_fit(
    unfinished: "deque[_StockReview]", checkpoint: Callable[[], None]
) -> Iterator[tuple["_StockReview", _Stale]]:
    """Earlier stocks come first, so that few have their data in memory at once. Drops the stocks that are done."""
    for stock in list(unfinished):
        checkpoint()
        while stale := stock.next_stale():
            yield stock, stale
        if stock.done:
            stock.release_data()
            unfinished.remove(stock)


def _stock_reviews(store: Store, codes: str | Sequence[str] | None) -> tuple[list["_StockReview"], KnownFingerprints]:
    named = [codes] if codes and isinstance(codes, str) else codes
    with store.read() as connection:
        stocks = [get_stock(connection, code) for code in named] if named else all_stocks(connection)
        as_of, fingerprints = latest_change(connection), KnownFingerprints(connection, stocks)
        latest = _latest_runs(connection, analysis.c.stock_id.in_([s.id for s in stocks]) if named else sa.true())
        reviews = [
            _StockReview(Snapshot(store, stock, as_of), analyses_of(connection, stock.id), latest, fingerprints)
            for stock in stocks
        ]
    return reviews, fingerprints


def _latest_runs(connection: sa.Connection, condition: sa.ColumnElement[bool]) -> dict[int, list[Run]]:
    """By analysis and oldest first: its last run of each status."""
    ids = sa.select(sa.func.max(run.c.id)).join(analysis).where(condition).group_by(run.c.analysis_id, run.c.status)
    latest: dict[int, list[Run]] = {}
    for version in runs.runs_where(connection, run.c.id.in_(ids.correlate(None))):
        latest.setdefault(version.analysis_id, []).append(version)
    return latest


class _StockReview:
    """Settles each of one stock's analyses as soon as those that it draws on are settled."""

    def __init__(
        self,
        snapshot: Snapshot,
        analyses: dict[str, Analysis],
        latest_runs: dict[int, list[Run]],
        fingerprints: KnownFingerprints,
    ) -> None:
        self._snapshot, self._fingerprints = snapshot, fingerprints
        self._analyses = {name: known for name, known in analyses.items() if known.active}
        self._versions = {name: latest_runs.get(known.id, []) for name, known in self._analyses.items()}
        self._definitions = {name: Definition.from_json(known.definition) for name, known in self._analyses.items()}
        self._found: dict[str, Standing] = {}
        try:
            self._order = in_dependency_order(self._definitions)
        except AssessError as circle:
            self._order = list(self._definitions)
            for name in self._order:
                self._settle(name, "blocked", str(circle))
        self._waiting = [name for name in self._order if name not in self._found]

    @property
    def done(self) -> bool:
        return len(self._found) == len(self._order)

    def standings(self) -> Sequence[Standing]:
        return [self._found[name] for name in self._order]

    def release_data(self) -> None:
        vars(self).pop("_preparer", None)

    def next_stale(self) -> _Stale | None:
        """The next analysis that can be fitted now, which the caller must `record` or `leave`."""
        for name in list(self._waiting):
            if all(other in self._found or other not in self._analyses for other in self._definitions[name].upstream):
                self._waiting.remove(name)
                try:
                    if stale := self._examine(name):
                        return stale
                except AssessError as error:
                    self._settle(name, "blocked", str(error))
                except Exception as error:
                    # A fault that one stock's data bring out must not stop the other stocks.
                    self._settle(name, "blocked", f"its inputs could not be prepared: {type(error).__name__}: {error}")
        return None

    def leave(self, stale: _Stale) -> None:
        self._settle(stale.name, "stale", stale.reason)

    def record(self, stale: _Stale, fitted: Fitted) -> None:
        try:
            ran = self._store(stale, fitted)
        except (sa.exc.IntegrityError, sa.exc.DataError) as error:
            why = f"{stale.prepared.job.method} gave results that cannot be stored: {str(error.orig).splitlines()[0]}"
            ran = self._store(stale, crashed(why))
        if ran is None:
            self._settle(stale.name, "stale", "its plan or its last run changed during this reassessment")
        elif not ran.run.succeeded:
            self._settle(stale.name, "failed", ran.run.error, ran)
        elif ran.new:
            self._settle(stale.name, "updated", stale.reason, ran)
        else:
            self._settle(stale.name, "current", None, ran)

    @cached_property
    def _preparer(self) -> Preparer:
        # A snapshot of its own, so that the tables that it holds are freed with it.
        return Preparer(Snapshot(self._snapshot.store, self._snapshot.stock, self._snapshot.as_of))

    def _settle(self, name: str, state: str, reason: str | None, ran: Ran | None = None) -> None:
        shown = ran.run if ran else next(reversed(self._versions[name]), None)
        code, method = self._snapshot.stock.code, self._definitions[name].method
        self._found[name] = Standing(code, name, method, state, shown, reason, bool(ran and ran.new))

    def _examine(self, name: str) -> _Stale | None:
        """Settles the analysis, unless it needs fitting."""
        known, versions = self._analyses[name], self._versions[name]
        upstream = self._upstream_runs(name)
        if upstream is None:
            return None
        basis = self._fingerprints.basis(self._snapshot.stock, self._definitions[name], upstream)
        if (recalled := self._fingerprints.recall(known.id, basis)) and self._already_answered(name, recalled):
            return None

        prepared = self._preparer.prepare(self._definitions[name], upstream)
        fingerprint = prepared.job.fingerprint()
        # A problem may be a passing one, such as a lost connection, so it is looked into afresh each time.
        if not prepared.job.problem:
            self._fingerprints.learn(known.id, basis, fingerprint)
        if self._already_answered(name, fingerprint):
            return None
        with self._snapshot.store.read() as connection:
            return _Stale(name, prepared, why_stale(connection, next(reversed(versions), None), prepared))

    def _upstream_runs(self, name: str) -> dict[str, Run] | None:
        """Settles the analysis instead, if one that it draws on has no up-to-date result."""
        upstream = {}
        for other in sorted(self._definitions[name].upstream):
            source = self._found.get(other)
            if source and source.state == "stale":
                reason = f"it draws on {other}, which is stale" if self._versions[name] else "never run"
                self._settle(name, "stale", reason)
                return None
            if source is None or source.run is None or source.state in ("failed", "blocked"):
                self._settle(name, "blocked", f"it draws on {other}, which has no up-to-date result")
                return None
            upstream[other] = source.run
        return upstream

    def _already_answered(self, name: str, fingerprint: str) -> bool:
        if answer := standing_run(self._versions[name], fingerprint):
            self._settle(name, "current" if answer.succeeded else "failed", answer.error, Ran(answer, new=False))
        return answer is not None

    def _store(self, stale: _Stale, fitted: Fitted) -> Ran | None:
        known, definition = self._analyses[stale.name], self._definitions[stale.name]
        with self._snapshot.store.write() as connection:
            if self._overtaken(connection, known, stale.prepared.job.fingerprint()):
                return None
            return record(
                connection, self._snapshot, known.id, definition, stale.prepared, fitted.outcome, fitted.software
            )

    def _overtaken(self, connection: sa.Connection, known: Analysis, fingerprint: str) -> bool:
        """A slow reassessment must not bury, under its own result, one made from newer data or a newer plan."""
        stored = connection.scalar(sa.select(analysis.c.definition).where(analysis.c.id == known.id))
        seen = max((version.id for version in self._versions[known.name]), default=0)
        newer = sa.select(run.c.fingerprint).where(
            run.c.analysis_id == known.id, run.c.id > seen, run.c.data_as_of > self._snapshot.as_of
        )
        return stored != known.definition or any(other != fingerprint for other in connection.scalars(newer))
