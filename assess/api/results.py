"""Reading, tracing, replaying and accepting runs."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import sqlalchemy as sa

from assess.api.base import Connected, log
from assess.errors import AssessError, choices
from assess.imported import find_jumps
from assess.store import runs
from assess.store.moments import AsOf
from assess.store.runs import Run
from assess.store.schema.results import analysis as analysis_table
from assess.store.stocks import get_stock
from assess.tables import decode_table, typed_frame
from assess.workflow import provenance
from assess.workflow.history import history, in_unit, pivoted
from assess.workflow.job import Job

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RUN = {"run": "int", "stock": "text", "analysis": "text", "method": "text", "version": "int"}
_GROUP = {"year": "int", "sex": "text"}
_ESTIMATE = {"quantity": "text", **_GROUP, "label": "text", **dict.fromkeys(("value", "se", "lower", "upper"), "float")}
_ESTIMATE |= {"unit": "text"}
_RUN_STATE = {"status": "text", "accepted": "bool", "user": "text", "time": "time", "error": "text"}
_SETTING = {**_GROUP, "setting": "text", "value": "text", "se": "float", "source": "text", "detail": "text"}
_SETTING |= {"from_load": "int", "from_run": "int"}
PARTS = ("estimates", "run", "settings", "diagnostics", "tables", "software")


class Results(Connected):
    def history(
        self,
        stock: str | None = None,
        *,
        quantity: str | None = None,
        method: str | None = None,
        analysis: str | None = None,
        year: int | None = None,
        sex: str | None = None,
        all_versions: bool = False,
        accepted: bool = False,
        as_of: AsOf = None,
        table: str | None = None,
        unit: str | None = None,
        plot: str | Path | None = None,
    ) -> pd.DataFrame:
        """Each analysis's latest successful estimates, and imported ones.

        `table` is "version" or "method". Estimates that can be converted to `unit` are shown in it. `plot` is a file
        for their figure.
        """
        with self._store.read() as connection:
            rows = history(
                connection,
                stock=stock,
                quantity=quantity,
                method=method,
                analysis=analysis,
                year=year,
                sex=sex,
                all_versions=all_versions or table == "version",
                accepted=accepted,
                as_of=as_of,
            )
        rows = _flagged(in_unit(rows, unit) if unit else rows)
        if plot:
            from assess.report.across_years import save_history_figure

            save_history_figure(rows, Path(plot), keep_units=unit is not None)
        return pivoted(rows[rows["status"] != "unconverged"], table) if table else rows

    def runs(self, stock: str | None = None) -> pd.DataFrame:
        """Every run, failures too."""
        with self._store.read() as connection:
            of_stock = analysis_table.c.stock_id == get_stock(connection, stock).id if stock else sa.true()
            return run_rows(connection, runs.runs_where(connection, of_stock))

    def show(self, run: int, part: str = "estimates") -> pd.DataFrame:
        """One part of a run: estimates, run, settings, diagnostics, tables or software."""
        if part not in PARTS:
            raise AssessError(f"A run has no part {part!r}. {choices(part, PARTS)}")
        with self._store.read() as connection:
            found = runs.get_run(connection, run)
            if part == "estimates":
                return estimate_rows(connection, found)
            if part == "run":
                return run_rows(connection, [found])
            if part == "diagnostics":
                rows = [tuple(row.values()) for row in runs.diagnostics_of(connection, found.id)]
                return typed_frame(rows, _GROUP | dict.fromkeys(("level", "code", "message"), "text"))
            if part == "tables":
                rows = [
                    (role, name, sha256)
                    for role in ("input", "fitted")
                    for name, sha256 in runs.table_hashes(connection, found.id, role).items()
                ]
                return typed_frame(rows, dict.fromkeys(("role", "table", "sha256"), "text"))
            details = runs.details_of(connection, found.id)
        if part == "software":
            versions = {**details["software"], found.method: str(found.method_version)}
            return typed_frame(versions.items(), {"software": "text", "version": "text"})
        return _setting_rows(Job.from_json(details["job"], {}), details["definition"]["settings"])

    def table(self, run: int, name: str) -> pd.DataFrame:
        """A table that a run fitted or read. Where both have one name, `input:NAME` is the one that it read."""
        with self._store.read() as connection:
            run_id = runs.get_run(connection, run).id
            inputs, fitted = (runs.tables_of(connection, run_id, role) for role in ("input", "fitted"))
        tables = inputs | fitted | {f"input:{key}": inputs[key] for key in inputs.keys() & fitted.keys()}
        if name not in tables:
            raise AssessError(f"Run {run} has no table {name!r}. {choices(name, tables)}")
        return decode_table(tables[name])

    def plot(self, run: int, file: str | Path | None = None, *, figure: str | None = None) -> "Figure":
        """A run's standard figure, or the one named, drawn from what it stored."""
        from assess.report.figures import run_figure, save_figure

        with self._store.read() as connection:
            drawn = run_figure(connection, runs.get_run(connection, run), figure)
        if file:
            save_figure(drawn, Path(file))
        return drawn

    def trace(self, run: int) -> pd.DataFrame:
        """The run, and all the tables, files and runs that it rests on, with their hashes."""
        with self._store.read() as connection:
            return typed_frame(provenance.trace(connection, run), provenance.TRACE_COLUMNS)

    def replay(self, run: int) -> pd.DataFrame:
        """Computes a run again from its stored inputs, and stores nothing. `attrs["identical"]` is the verdict."""
        with self._store.read() as connection:
            replayed = provenance.replay(connection, runs.get_run(connection, run))
        return replay_rows(replayed)

    def accept(self, run: int, *, note: str | None = None) -> None:
        """Records that a run is the version of its analysis to use."""
        with self._store.write() as connection:
            accepted = runs.accept_run(connection, run, note)
        log.info("Run %d is accepted, as version %d of %s.", accepted.id, accepted.version, accepted.analysis)


def _flagged(rows: pd.DataFrame) -> pd.DataFrame:
    flags = pd.Series([None] * len(rows), index=rows.index, dtype=object)
    for jump in find_jumps(rows):
        log.warning(jump.message)
        flags[jump.rows] = jump.flag
    return rows.assign(flag=flags)


def _identity(run: Run) -> tuple[object, ...]:
    return run.id, run.stock, run.analysis, run.method, run.version


def estimate_rows(connection: sa.Connection, run: Run) -> pd.DataFrame:
    rows = [(*_identity(run), *row.values()) for row in runs.estimates_of(connection, run.id)]
    return typed_frame(rows, _RUN | _ESTIMATE)


def replay_rows(replayed: provenance.Replay) -> pd.DataFrame:
    for remark in replayed.remarks:
        log.warning(remark)
    columns = _ESTIMATE | {"replayed": "float", "identical": "bool"}
    rows = typed_frame([[row[name] for name in columns] for row in replayed.rows], columns)
    rows.attrs["identical"] = replayed.identical
    return rows


def run_rows(connection: sa.Connection, found: list[Run]) -> pd.DataFrame:
    accepted = runs.accepted_run_ids(connection)
    rows = [(*_identity(r), r.status, r.id in accepted, r.user_name, r.finished_at, r.error) for r in found]
    return typed_frame(rows, _RUN | _RUN_STATE)


def _setting_rows(job: Job, given: dict[str, object]) -> pd.DataFrame:
    def text(value: object) -> str | None:
        return value if value is None or isinstance(value, str) else json.dumps(value)

    rows: list[tuple[object, ...]] = [
        (group.year, group.sex, name, text(s.value), s.se, s.source, s.detail, s.load_id, s.run_id)
        for group in job.groups
        for name, s in group.settings.items()
    ]
    resolved = {name for group in job.groups for name in group.settings}
    shared = {name: value for name, value in given.items() if name not in resolved} | {"seed": job.seed}
    rows += [(None, None, name, text(value), None, "given", None, None, None) for name, value in shared.items()]
    return typed_frame(rows, _SETTING)


def log_diagnostics(connection: sa.Connection, run: Run, subject: str = "", *, notes: bool = True) -> None:
    for found in runs.diagnostics_of(connection, run.id):
        where = " ".join(str(part) for part in (subject, found["year"], found["sex"]) if part)
        message = f"{where}: {found['message']}" if where else found["message"]
        if found["level"] != "note":
            log.warning("%s%s", message, " No estimate was made." if found["level"] == "error" else "")
        elif notes:
            log.info(message)
