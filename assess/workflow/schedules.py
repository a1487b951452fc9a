"""Standing orders to reassess."""

from dataclasses import dataclass
from datetime import UTC, datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import sqlalchemy as sa
from cronsim import CronSim, CronSimError
from tzlocal import get_localzone_name

from assess.errors import AssessError
from assess.store.connection import Store, user_name, utc_now
from assess.store.schema.catalog import stock
from assess.store.schema.schedules import firing, schedule
from assess.store.stocks import get_stock
from assess.workflow.reassess import Standing, review


@dataclass(frozen=True)
class Schedule:
    id: int
    name: str
    cron: str
    time_zone: str
    stock: str | None
    added_at: datetime
    last_fired: datetime | None

    @property
    def next_due(self) -> datetime:
        """A new schedule is due at once, so that a mistake in it shows while its author is still there."""
        return next_time(self.cron, self.time_zone, self.last_fired) if self.last_fired else self.added_at


def next_time(cron: str, time_zone: str, after: datetime) -> datetime:
    try:
        local = after.replace(tzinfo=UTC).astimezone(ZoneInfo(time_zone))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise AssessError(f"{time_zone!r} is not a time zone. Use a name such as Europe/Oslo or UTC.") from None
    try:
        return next(CronSim(cron, local)).astimezone(UTC).replace(tzinfo=None)
    except (CronSimError, StopIteration) as error:
        raise AssessError(
            f"{cron!r} is not a cron expression that ever falls due ({error}). "
            'Give minute, hour, day, month and weekday, such as "0 2 * * 1" for Mondays at 02:00.'
        ) from None


def add_schedule(store: Store, name: str, cron: str, stock_code: str | None, time_zone: str | None) -> None:
    time_zone = time_zone or get_localzone_name() or "UTC"
    next_time(cron, time_zone, utc_now())
    with store.write() as connection:
        if connection.scalar(sa.select(schedule.c.id).where(schedule.c.name == name)):
            raise AssessError(f"There is already a schedule {name!r}. Give this one another name.")
        stock_id = get_stock(connection, stock_code).id if stock_code else None
        new = {"name": name, "cron": cron, "time_zone": time_zone, "stock_id": stock_id}
        connection.execute(schedule.insert(), new | {"user_name": user_name(), "added_at": utc_now()})


def all_schedules(connection: sa.Connection) -> list[Schedule]:
    last_fired = sa.select(sa.func.max(firing.c.started_at)).where(firing.c.schedule_id == schedule.c.id)
    columns = (*schedule.c["id", "name", "cron", "time_zone", "added_at"], stock.c.code.label("stock"))
    statement = sa.select(*columns, last_fired.label("last_fired")).outerjoin(stock).order_by(schedule.c.name)
    return [Schedule(**row) for row in connection.execute(statement).mappings()]


def run_due(store: Store, now: datetime | None = None) -> dict[str, list[Standing]]:
    """Fires each due schedule once, however many firings it has missed."""
    now = now or utc_now()
    fired: dict[str, list[Standing]] = {}
    while claim := _claim_one(store, now):
        due, firing_id = claim
        status = "failed"
        try:
            fired[due.name] = review(store, due.stock, update=True)
            if not any(standing.state in ("failed", "blocked") for standing in fired[due.name]):
                status = "succeeded"
        finally:
            with store.write() as connection:
                connection.execute(firing.update().filter_by(id=firing_id).values(status=status, finished_at=utc_now()))
    return fired


def _claim_one(store: Store, now: datetime) -> tuple[Schedule, int] | None:
    with store.write() as connection:
        for due in all_schedules(connection):
            if due.next_due <= now:
                claim = {"schedule_id": due.id, "due_at": due.next_due, "status": "running", "started_at": now}
                return due, connection.execute(firing.insert().returning(firing.c.id), claim).scalar_one()
    return None
