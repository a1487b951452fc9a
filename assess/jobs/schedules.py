"""Standing orders to reassess."""

import math
import re
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import sqlalchemy as sa
from tzlocal import get_localzone_name

from assess.jobs.webhook import check_webhook
from assess.runs.fitting.capacity import check_timeout
from assess.store.connection import Store, user_name, utc_now
from assess.store.schema.catalog import stock
from assess.store.schema.schedules import firing, schedule
from assess.store.stocks import get_stock
from assess.support.cron import next_time
from assess.support.errors import AssessError, NotFound, choices
from assess.support.report_files import is_report_name

UNFINISHED = ("running", "interrupted")


@dataclass(frozen=True)
class Schedule:
    id: int
    name: str
    state: str
    cron: str
    time_zone: str
    stock: str | None
    inbox: str | None
    report: str | None
    timeout: float
    threshold: float
    webhook: str | None = field(repr=False)
    added_at: datetime
    last_firing: int | None
    last_fired: datetime | None
    last_status: str | None

    @property
    def next_due(self) -> datetime | None:
        """Counted from the last firing, so that all the times missed since then make one.

        A new schedule is due at once, so that a mistake in it shows while its author is still there.
        """
        if self.state != "active":
            return None
        return next_time(self.cron, self.time_zone, self.last_fired) if self.last_fired else self.added_at

    def wants_firing(self, now: datetime) -> bool:
        due = self.next_due
        return due is not None and (due <= now or self.last_status in (None, *UNFINISHED))


def add_schedule(
    store: Store,
    name: str,
    cron: str,
    *,
    stock_code: str | None,
    time_zone: str | None,
    inbox: str | Path | None,
    report: str | Path | None,
    timeout: float,
    threshold: float,
    webhook: str | None,
) -> None:
    if not name.strip() or name != name.strip() or re.search(r"[\x00-\x1f]", name):
        raise AssessError(f"{name!r} cannot name a schedule. Use a short name such as nightly.")
    time_zone = time_zone or _local_time_zone()
    next_time(cron, time_zone, utc_now())
    check_timeout(timeout)
    if not (math.isfinite(threshold) and threshold >= 0):
        raise AssessError(f"--threshold is a percentage, zero or more, not {threshold:g}.")
    if webhook is not None:
        check_webhook(webhook)
    new = {"name": name, "state": "active", "cron": " ".join(cron.split()), "time_zone": time_zone}
    options = {"inbox": _inbox_path(inbox), "timeout": timeout, "threshold": threshold, "webhook": webhook}
    options["report"] = _report_path(report, stock_code)
    with store.write() as connection:
        if any(other.name == name for other in all_schedules(connection)):
            raise AssessError(f"There is already a schedule {name!r}. Remove it first, or give this one another name.")
        stock_id = get_stock(connection, stock_code).id if stock_code else None
        authorship = {"user_name": user_name(), "added_at": utc_now()}
        connection.execute(schedule.insert(), {**new, **options, **authorship, "stock_id": stock_id})


def _local_time_zone() -> str:
    try:
        if name := get_localzone_name():
            return name
    except (LookupError, ValueError, OSError):
        pass
    raise AssessError("This computer's time zone has no known name. Give one, such as --time-zone Europe/Oslo.")


def _inbox_path(inbox: str | Path | None) -> str | None:
    if inbox is None:
        return None
    # Absolute, since a scheduler starts in a folder of its own.
    path = Path(inbox).expanduser().absolute()
    if not str(inbox).strip() or not path.exists():
        raise AssessError(f"The inbox {str(inbox)!r} does not exist. Create the folder, or give the archive's path.")
    return str(path)


def _report_path(report: str | Path | None, stock_code: str | None) -> str | None:
    if report is None:
        return None
    path = Path(report).expanduser().absolute()
    if is_report_name(path) and not stock_code:
        raise AssessError(f"{path.name} can hold one stock's report. Give --stock, or give --report a folder.")
    if not (folder := path.parent if is_report_name(path) else path).is_dir():
        raise AssessError(f"There is no folder {folder} for the report. Create it, or name an .html file in another.")
    return str(path)


def all_schedules(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[Schedule]:
    """Those that have not been removed."""
    any_firing = firing.alias()
    last = sa.select(sa.func.max(any_firing.c.due_at)).where(any_firing.c.schedule_id == schedule.c.id)
    is_last = (firing.c.schedule_id == schedule.c.id) & (firing.c.due_at == last.scalar_subquery())
    statement = sa.select(
        *(schedule.c[name] for name in Schedule.__dataclass_fields__ if name in schedule.c),
        stock.c.code.label("stock"),
        firing.c.id.label("last_firing"),
        firing.c.started_at.label("last_fired"),
        firing.c.status.label("last_status"),
    ).select_from(schedule.outerjoin(stock).outerjoin(firing, is_last))
    statement = statement.where(schedule.c.state != "removed", *conditions).order_by(schedule.c.name)
    return [Schedule(**row) for row in connection.execute(statement).mappings()]


def set_state(store: Store, name: str, state: str) -> None:
    """A firing that is under way goes on to its end."""
    with store.write() as connection:
        known = {found.name: found.id for found in all_schedules(connection)}
        if name not in known:
            raise NotFound(f"There is no schedule {name!r}. {choices(name, known)}")
        connection.execute(schedule.update().filter_by(id=known[name]).values(state=state))
        if state == "removed":
            connection.execute(schedule.update().filter_by(id=known[name]).values(webhook=None))
            its_firings = firing.update().filter_by(schedule_id=known[name])
            unposted = its_firings.filter_by(delivery="pending")
            connection.execute(unposted.values(delivery="abandoned", delivery_due_at=None))
            connection.execute(its_firings.filter_by(status="running").values(status="interrupted"))
