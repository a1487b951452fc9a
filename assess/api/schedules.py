"""Scheduled reassessment."""

import pandas as pd

from assess.api.analyses import Analyses, standing_rows
from assess.api.base import log
from assess.tables import typed_frame
from assess.workflow import schedules

_COLUMNS = {"name": "text", "cron": "text", "time_zone": "text", "stock": "text", "last_fired": "time"}
_COLUMNS |= {"next_due": "time"}


class Schedules(Analyses):
    def add_schedule(self, name: str, cron: str, *, stock: str | None = None, time_zone: str | None = None) -> None:
        """Orders reassessment at once, and then whenever the cron expression falls due."""
        schedules.add_schedule(self._store, name, cron, stock, time_zone)

    def schedules(self) -> pd.DataFrame:
        with self._store.read() as connection:
            found = schedules.all_schedules(connection)
        return typed_frame([(s.name, s.cron, s.time_zone, s.stock, s.last_fired, s.next_due) for s in found], _COLUMNS)

    def run_due(self) -> pd.DataFrame:
        """Fires the schedules that are due. Returns what `reassess` does, with each row's schedule."""
        fired = schedules.run_due(self._store)
        if not fired:
            log.info("No schedule is due.")
        parts = [self._report_reassessment(standings).assign(schedule=name) for name, standings in fired.items()]
        return pd.concat(parts or [standing_rows([]).assign(schedule=None)], ignore_index=True)
