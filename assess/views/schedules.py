"""Schedules, their firings and digests, as the tables that users see."""

from collections.abc import Sequence
from dataclasses import astuple

import pandas as pd
import sqlalchemy as sa

from assess.jobs.digest import entries_of
from assess.jobs.firings import Firing
from assess.jobs.schedules import all_schedules
from assess.runs.reassess import STANDING_COLUMNS, standing_row
from assess.store.loads import LARGEST_ID
from assess.store.schema.schedules import firing, schedule
from assess.support.errors import AssessError, NotFound, choices
from assess.support.tables import typed_frame

_SCHEDULE_COLUMNS = {"schedule": "text", "state": "text", "cron": "text", "time_zone": "text", "stock": "text"}
_SCHEDULE_COLUMNS |= {"last_fired": "time", "last_status": "text", "next_due": "time", "timeout": "float"}
_SCHEDULE_COLUMNS |= {"threshold": "float", "webhook": "bool", "inbox": "text", "report": "text"}
_LOG_COLUMNS = {"firing": "int", "schedule": "text", "status": "text", "due": "time", "started": "time"}
_LOG_COLUMNS |= {"finished": "time", "host": "text", "takeovers": "int", "delivery": "text", "delivery_error": "text"}
_LOG_COLUMNS |= {"summary": "text"}
_DIGEST_COLUMNS = {"event": "text", "stock": "text", "analysis": "text", "run": "int", "load": "int"}
_DIGEST_COLUMNS |= {"quantity": "text", "year": "int", "sex": "text", "old": "float", "new": "float", "unit": "text"}
_DIGEST_COLUMNS |= {"message": "text"}


def schedule_rows(connection: sa.Connection) -> pd.DataFrame:
    """A webhook's address may hold a secret, so the table says only whether there is one."""
    rows = [
        vars(order) | {"schedule": order.name, "next_due": order.next_due, "webhook": bool(order.webhook)}
        for order in all_schedules(connection)
    ]
    return typed_frame([[row[name] for name in _SCHEDULE_COLUMNS] for row in rows], _SCHEDULE_COLUMNS)


def log_rows(connection: sa.Connection, name: str | None, limit: int | None) -> pd.DataFrame:
    if limit is not None and limit < 1:
        raise AssessError(f"--limit is a number of firings, 1 or more, not {limit}.")
    times = firing.c["status", "due_at", "started_at", "finished_at"]
    rest = firing.c["host", "takeovers", "delivery", "delivery_error", "summary"]
    statement = sa.select(firing.c.id, schedule.c.name, *times, *rest).join(schedule).order_by(firing.c.id.desc())
    if name is not None:
        if name not in (known := set(connection.scalars(sa.select(schedule.c.name)))):
            raise NotFound(f"There is no schedule {name!r}. {choices(name, known)}")
        statement = statement.where(schedule.c.name == name)
    return typed_frame(connection.execute(statement.limit(limit and min(limit, LARGEST_ID))), _LOG_COLUMNS)


def digest_rows(connection: sa.Connection, firing_id: int) -> pd.DataFrame:
    if not (0 < firing_id <= LARGEST_ID and connection.scalar(sa.select(firing.c.id).filter_by(id=firing_id))):
        raise NotFound(f"There is no firing {firing_id}. `assess schedule log` lists them.")
    return typed_frame(map(astuple, entries_of(connection, firing_id)), _DIGEST_COLUMNS)


def fired_rows(fired: Sequence[Firing]) -> pd.DataFrame:
    """Each firing's own failures, and then its analyses that were not current."""
    rows: list[tuple[object, ...]] = []
    for done in fired:
        own = [entry.message for entry in done.entries if entry.event == "failed" and entry.analysis is None]
        rows += [(done.schedule.name, None, None, None, "failed", None, None, message) for message in own]
        rows += [(done.schedule.name, *standing_row(s)) for s in done.standings if s.state != "current"]
    return typed_frame(rows, {"schedule": "text"} | STANDING_COLUMNS)
