"""Running methods, plans and reassessments."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd

from assess.api.base import Connected, log
from assess.api.messages import log_diagnostics, log_reassessment
from assess.methods.manual import method_table, setting_table
from assess.results.outdated import upstream_warnings
from assess.runs.definition import define
from assess.runs.fitting.capacity import Capacity
from assess.runs.plans import add_plan, retire_analysis
from assess.runs.reassess import reassess, review, standing_rows
from assess.runs.runner import run_by_hand
from assess.support.errors import AssessError
from assess.support.tables import typed_frame
from assess.views.runs import estimate_rows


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
        """Runs a method as the analysis `name`, and returns its estimates. `settings` is the command's `--set`.

        A run that fails is stored, and then raises AssessError.
        """
        definition = define(method, by=by, year=year, sex=sex, settings=settings, seed=seed)
        ran = run_by_hand(self._store, stock, name or method, definition)
        run = ran.run
        for warning in (*ran.warnings, *upstream_warnings(self._store, stock, definition.upstream)):
            log.warning(warning)
        with self._store.read() as connection:
            if run.status not in ("failed", "crashed"):
                news = "" if ran.new else "Nothing has changed since this run. "
                log.info("%sRun %d is version %d of %s.", news, run.id, run.version, run.analysis)
                log_diagnostics(connection, run)
            if not run.succeeded:
                raise AssessError(f"Run {run.id} ({run.analysis}) failed. {run.error}")
            return estimate_rows(connection, run)

    def add_plan(self, file: str | Path) -> pd.DataFrame:
        """Stores a plan's analyses. `reassess` runs them."""
        changes = [(c.stock, c.analysis, c.method, c.change) for c in add_plan(self._store, Path(file))]
        return typed_frame(changes, dict.fromkeys(("stock", "analysis", "method", "change"), "text"))

    def retire(self, analysis: str, stock: str) -> None:
        """Stops keeping an analysis up to date. Its runs stay in the history."""
        retire_analysis(self._store, stock, analysis)
        log.info("%s is retired. Its runs stay in the history.", analysis)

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
        log_reassessment(self._store, standings)
        return standing_rows([standing for standing in standings if standing.state != "current"])
