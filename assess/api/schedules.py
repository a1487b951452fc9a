"""Scheduled reassessment."""

import threading
from dataclasses import astuple
from pathlib import Path

import pandas as pd
import sqlalchemy as sa

from assess.api.analyses import STANDING_COLUMNS, Analyses, standing_rows
from assess.api.base import log
from assess.api.reports import Reports
from assess.errors import AssessError, choices
from assess.store.loads import LARGEST_ID
from assess.store.schema.schedules import firing, schedule
from assess.tables import typed_frame
from assess.workflow.fitting.workers import Capacity
from assess.workflow.scheduling import firings, schedules
from assess.workflow.scheduling.digest import entries_of, summary_of

POLL_SECONDS = 5.0

_SCHEDULE_COLUMNS = {"name": "text", "state": "text", "cron": "text", "time_zone": "text", "stock": "text"}
_SCHEDULE_COLUMNS |= {"last_fired": "time", "last_status": "text", "next_due": "time", "timeout": "float"}
_SCHEDULE_COLUMNS |= {"threshold": "float", "webhook": "bool", "inbox": "text", "report": "text"}
_LOG_COLUMNS = {"firing": "int", "schedule": "text", "status": "text", "due": "time", "started": "time"}
_LOG_COLUMNS |= {"finished": "time", "host": "text", "takeovers": "int", "delivery": "text", "delivery_error": "text"}
_LOG_COLUMNS |= {"summary": "text"}
_DIGEST_COLUMNS = {"event": "text", "stock": "text", "analysis": "text", "run": "int", "load": "int"}
_DIGEST_COLUMNS |= {"quantity": "text", "year": "int", "sex": "text", "old": "float", "new": "float", "unit": "text"}
_DIGEST_COLUMNS |= {"message": "text"}


class Schedules(Analyses, Reports):
    def add_schedule(
        self,
        name: str,
        cron: str,
        *,
        stock: str | None = None,
        time_zone: str | None = None,
        inbox: str | Path | None = None,
        timeout: float = 3600,
        threshold: float = 10,
        webhook: str | None = None,
        report: str | Path | None = None,
    ) -> None:
        """Orders reassessment at once, and then whenever the cron expression falls due.

        The archive `inbox` is loaded first. A fit is stopped after `timeout` seconds. The digest lists estimates that
        moved by more than `threshold` percent, and is posted to `webhook`: a URL, or `env:NAME`. `report` is
        an .html file for the stock's report, or a folder for one on each stock.
        """
        schedules.add_schedule(
            self._store,
            name,
            cron,
            stock_code=stock,
            time_zone=time_zone,
            inbox=inbox,
            timeout=timeout,
            threshold=threshold,
            webhook=webhook,
            report=report,
        )

    def pause_schedule(self, name: str) -> None:
        schedules.set_state(self._store, name, "paused")

    def resume_schedule(self, name: str) -> None:
        """If any firings were missed, one is due at once."""
        schedules.set_state(self._store, name, "active")

    def remove_schedule(self, name: str) -> None:
        """Its log stays, and its name is free again."""
        schedules.set_state(self._store, name, "removed")

    def schedules(self) -> pd.DataFrame:
        """Times are in UTC. `webhook` says only whether there is one."""
        with self._store.read() as connection:
            found = schedules.all_schedules(connection)
        rows = [
            [bool(s.webhook) if name == "webhook" else getattr(s, name) for name in _SCHEDULE_COLUMNS] for s in found
        ]
        return typed_frame(rows, _SCHEDULE_COLUMNS)

    def schedule_log(self, name: str | None = None, *, limit: int | None = None) -> pd.DataFrame:
        """The firings of one schedule or of all, newest first."""
        if limit is not None and limit < 1:
            raise AssessError(f"--limit is a number of firings, 1 or more, not {limit}.")
        times = firing.c["status", "due_at", "started_at", "finished_at"]
        rest = firing.c["host", "takeovers", "delivery", "delivery_error", "summary"]
        statement = sa.select(firing.c.id, schedule.c.name, *times, *rest).join(schedule).order_by(firing.c.id.desc())
        with self._store.read() as connection:
            if name is not None:
                if name not in (known := set(connection.scalars(sa.select(schedule.c.name)))):
                    raise AssessError(f"There is no schedule {name!r}. {choices(name, known)}")
                statement = statement.where(schedule.c.name == name)
            return typed_frame(connection.execute(statement.limit(limit and min(limit, LARGEST_ID))), _LOG_COLUMNS)

    def digest(self, firing: int) -> pd.DataFrame:
        """What a firing loaded, reran and found, the most pressing first. It is empty until the firing ends."""
        with self._store.read() as connection:
            _check_firing(connection, int(firing))
            return typed_frame(map(astuple, entries_of(connection, int(firing))), _DIGEST_COLUMNS)

    def run_due(
        self, *, jobs: int = 1, cluster: str | None = None, stop: threading.Event | None = None
    ) -> pd.DataFrame:
        """Fires the schedules that are due. Returns what `reassess` does, with each row's schedule.

        A failure of the firing itself, such as a refused inbox, is a row with no analysis. Setting `stop` interrupts.
        """
        fired = firings.run_due(self._store, Capacity(jobs, cluster), stop or threading.Event(), self.report)
        parts = [self._report_firing(done) for done in fired]
        if not parts:
            log.info("No schedule was fired.")
        return pd.concat(parts or [typed_frame([], {"schedule": "text"} | STANDING_COLUMNS)], ignore_index=True)

    def serve_schedules(
        self, *, jobs: int = 1, cluster: str | None = None, stop: threading.Event | None = None
    ) -> None:
        """Fires schedules as they fall due, until `stop` is set. It outlasts a database that is away for a while."""
        capacity, stop = Capacity(jobs, cluster), stop or threading.Event()
        log.info("Watching the schedules of %s.", self.location)
        last_error = None
        while not stop.is_set():
            try:
                for done in firings.run_due(self._store, capacity, stop, self.report):
                    self._report_firing(done)
                last_error = None
            except AssessError as error:
                if str(error) != last_error:
                    log.warning("%s Trying again every %g s.", error, POLL_SECONDS)
                last_error = str(error)
            stop.wait(POLL_SECONDS)
        log.info("Stopped.")

    def _report_firing(self, done: firings.Firing) -> pd.DataFrame:
        rows = self._report_reassessment(done.standings) if done.standings else standing_rows([])
        for entry in done.entries:
            if entry.event in ("crossed", "failed", "vanished", "warning"):
                log.warning("%s", entry.line)
        log.info("Firing %d, of %s, %s: %s.", done.id, done.schedule.name, done.status, summary_of(done.entries))
        own = [entry.message for entry in done.entries if entry.event == "failed" and entry.analysis is None]
        if own:
            failures = [(None, None, None, "failed", None, None, message) for message in own]
            rows = pd.concat([typed_frame(failures, STANDING_COLUMNS), rows], ignore_index=True)
        rows.insert(0, "schedule", done.schedule.name)
        return rows


def _check_firing(connection: sa.Connection, firing_id: int) -> None:
    if not (0 < firing_id <= LARGEST_ID and connection.scalar(sa.select(firing.c.id).filter_by(id=firing_id))):
        raise AssessError(f"There is no firing {firing_id}. `assess schedule log` lists them.")
