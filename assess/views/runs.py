"""What a run stored, as the tables that users see."""

import json
from collections.abc import Callable, Sequence

import pandas as pd
import sqlalchemy as sa

from assess.runs.job import Job
from assess.store import runs
from assess.store.runs import Run
from assess.store.schema.results import analysis
from assess.store.stocks import get_stock
from assess.support.errors import AssessError, choices
from assess.support.tables import decode_table, typed_frame

_RUN = {"run": "int", "stock": "text", "analysis": "text", "method": "text", "version": "int"}
_GROUP = {"year": "int", "sex": "text"}
_RUN_STATE = {"status": "text", "accepted": "bool", "user": "text", "time": "time", "error": "text"}
_SETTING = {**_GROUP, "setting": "text", "value": "text", "se": "float", "source": "text", "detail": "text"}
_SETTING |= {"from_load": "int", "from_run": "int"}
ESTIMATE_COLUMNS = {"quantity": "text", **_GROUP, "label": "text"}
ESTIMATE_COLUMNS |= {"value": "float", "se": "float", "lower": "float", "upper": "float", "unit": "text"}


def _identity(run: Run) -> tuple[object, ...]:
    return run.id, run.stock, run.analysis, run.method, run.version


def run_rows(connection: sa.Connection, found: Sequence[Run]) -> pd.DataFrame:
    accepted = runs.accepted_run_ids(connection)
    rows = [(*_identity(r), r.status, r.id in accepted, r.user_name, r.finished_at, r.error) for r in found]
    return typed_frame(rows, _RUN | _RUN_STATE)


def all_run_rows(connection: sa.Connection, stock: str | None) -> pd.DataFrame:
    of_stock = analysis.c.stock_id == get_stock(connection, stock).id if stock else sa.true()
    return run_rows(connection, runs.runs_where(connection, of_stock))


def estimate_rows(connection: sa.Connection, run: Run) -> pd.DataFrame:
    rows = [(*_identity(run), *row.values()) for row in runs.estimates_of(connection, run.id)]
    return typed_frame(rows, _RUN | ESTIMATE_COLUMNS)


def _setting_rows(connection: sa.Connection, run: Run) -> pd.DataFrame:
    def text(value: object) -> str | None:
        return value if value is None or isinstance(value, str) else json.dumps(value)

    details = runs.details_of(connection, run.id)
    job, given = Job.from_json(details["job"], {}), details["definition"]["settings"]
    rows: list[tuple[object, ...]] = [
        (group.year, group.sex, name, text(s.value), s.se, s.source, s.detail, s.load_id, s.run_id)
        for group in job.groups
        for name, s in group.settings.items()
    ]
    resolved = {name for group in job.groups for name in group.settings}
    shared = {name: value for name, value in given.items() if name not in resolved} | {"seed": job.seed}
    rows += [(None, None, name, text(value), None, "given", None, None, None) for name, value in shared.items()]
    return typed_frame(rows, _SETTING)


def _diagnostic_rows(connection: sa.Connection, run: Run) -> pd.DataFrame:
    rows = [tuple(row.values()) for row in runs.diagnostics_of(connection, run.id)]
    return typed_frame(rows, _GROUP | dict.fromkeys(("level", "code", "message"), "text"))


def _table_rows(connection: sa.Connection, run: Run) -> pd.DataFrame:
    rows = [
        (role, name, sha256)
        for role in ("input", "fitted")
        for name, sha256 in runs.table_hashes(connection, run.id, role).items()
    ]
    return typed_frame(rows, dict.fromkeys(("role", "table", "sha256"), "text"))


def _software_rows(connection: sa.Connection, run: Run) -> pd.DataFrame:
    versions = {**runs.details_of(connection, run.id)["software"], run.method: str(run.method_version)}
    return typed_frame(versions.items(), {"software": "text", "version": "text"})


_PARTS: dict[str, Callable[[sa.Connection, Run], pd.DataFrame]] = {
    "estimates": estimate_rows,
    "run": lambda connection, run: run_rows(connection, [run]),
    "settings": _setting_rows,
    "diagnostics": _diagnostic_rows,
    "tables": _table_rows,
    "software": _software_rows,
}


def part_rows(connection: sa.Connection, run: Run, part: str) -> pd.DataFrame:
    if part not in _PARTS:
        raise AssessError(f"A run has no part {part!r}. {choices(part, _PARTS)}")
    return _PARTS[part](connection, run)


def stored_table(connection: sa.Connection, run: Run, name: str) -> pd.DataFrame:
    """Where a fitted table and an input have one name, `input:NAME` is the input."""
    inputs, fitted = (runs.tables_of(connection, run.id, role) for role in ("input", "fitted"))
    tables = inputs | fitted | {f"input:{key}": inputs[key] for key in inputs.keys() & fitted.keys()}
    if name not in tables:
        raise AssessError(f"Run {run.id} has no table {name!r}. {choices(name, tables)}")
    return decode_table(tables[name])
