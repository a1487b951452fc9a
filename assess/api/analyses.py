"""Running methods, plans and reassessments."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd

from assess.api.base import Connected, log
from assess.api.results import estimate_rows, log_diagnostics
from assess.errors import AssessError
from assess.methods.manual import method_table, setting_table
from assess.tables import typed_frame
from assess.workflow.definition import define
from assess.workflow.fitting.workers import Capacity
from assess.workflow.plans import add_plan, retire_analysis
from assess.workflow.reassess import Standing, reassess, review
from assess.workflow.runner import run_by_hand

STANDING_COLUMNS = {"stock": "text", "analysis": "text", "method": "text", "state": "text"}
STANDING_COLUMNS |= {"run": "int", "version": "int", "reason": "text"}


class Analyses(Connected):
    def methods(self, method: str | None = None) -> pd.DataFrame:
        """The methods, or one method's settings."""
        return setting_table(method) if method else method_table()

    def run(
        self,
        method: str,
        stock: str,
        *,
        name: str | None = None,
        by: str | Sequence[str] = (),
        year: int | Sequence[int] | None = None,
        sex: str | None = None,
        settings: Mapping[str, Any] | None = None,
        seed: int | None = None,
    ) -> pd.DataFrame:
        """Runs a method and returns its estimates. A run that fails is stored, and then raises AssessError."""
        definition = define(method, by=by, year=year, sex=sex, settings=settings, seed=seed)
        ran = run_by_hand(self._store, stock, name or method, definition)
        run = ran.run
        for warning in (*ran.warnings, *self._outdated(stock, definition.upstream)):
            log.warning(warning)
        with self._store.read() as connection:
            if run.status not in ("failed", "crashed"):
                news = "" if ran.new else "Nothing has changed since this run. "
                log.info("%sRun %d is version %d of %s.", news, run.id, run.version, run.analysis)
                log_diagnostics(connection, run)
            if not run.succeeded:
                raise AssessError(f"Run {run.id} ({run.analysis}) failed. {run.error}")
            return estimate_rows(connection, run)

    def _outdated(self, stock: str, upstream: set[str]) -> list[str]:
        states = {standing.analysis: standing.state for standing in review(self._store, stock)} if upstream else {}
        return [
            f"This run draws on the last result of {name}, which may not match the present data: {name} is "
            f"{states.get(name, 'retired')}. See `assess status`, and run `assess reassess`."
            for name in sorted(upstream)
            if states.get(name) != "current"
        ]

    def add_plan(self, file: str | Path) -> pd.DataFrame:
        """Stores a plan's analyses. `reassess` runs them."""
        changes = [(c.stock, c.analysis, c.method, c.change) for c in add_plan(self._store, Path(file))]
        return typed_frame(changes, dict.fromkeys(("stock", "analysis", "method", "change"), "text"))

    def retire(self, analysis: str, stock: str) -> None:
        """Stops keeping an analysis up to date. Its runs stay in the history."""
        retire_analysis(self._store, stock, analysis)

    def status(self, stock: str | None = None) -> pd.DataFrame:
        """Whether each analysis is current, stale, failed or blocked, and why."""
        return standing_rows(review(self._store, stock))

    def reassess(
        self, stock: str | None = None, *, jobs: int = 1, cluster: str | None = None, timeout: float | None = None
    ) -> pd.DataFrame:
        """Runs what is stale. Returns the analyses that were updated, failed or are blocked.

        Fitting is spread over `jobs` local processes, or over the Dask cluster at the address `cluster`. An analysis
        that takes more than `timeout` seconds to fit is stopped.
        """
        with closing(Capacity(jobs, cluster).workers(timeout)) as workers:
            standings = reassess(self._store, stock, workers)
        return self._report_reassessment(standings)

    def _report_reassessment(self, standings: Sequence[Standing]) -> pd.DataFrame:
        with self._store.read() as connection:
            for standing in standings:
                if standing.run and standing.state == "updated":
                    log_diagnostics(connection, standing.run, f"{standing.stock} {standing.analysis}", notes=False)
        states = [standing.state for standing in standings]
        counts = [f"{states.count(state)} {state}" for state in dict.fromkeys(states)]
        log.info("Analyses: %s.", ", ".join(counts) or "none; add some with `assess plan add`")
        return standing_rows([standing for standing in standings if standing.state != "current"])


def standing_rows(standings: Sequence[Standing]) -> pd.DataFrame:
    rows = [
        (s.stock, s.analysis, s.method, s.state, s.run and s.run.id, s.run and s.run.version, s.reason)
        for s in standings
    ]
    return typed_frame(rows, STANDING_COLUMNS)
