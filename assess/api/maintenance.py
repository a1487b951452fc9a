"""Backing up, checking, copying and upgrading the database."""

from contextlib import closing
from pathlib import Path

import pandas as pd

from assess.api.base import Connected, log
from assess.results.checks import all_checks
from assess.store import backups
from assess.store.checks import run_checks
from assess.store.connection import Store
from assess.store.copying import copy_to
from assess.store.migrate import known_formats
from assess.support.errors import AssessError
from assess.views.table import Table


class Maintenance(Connected):
    def backup(self, *, output: str | Path | None = None) -> Path:
        """Writes one state of the database to a new SQLite file, while others go on using it. Returns the file."""
        if "://" in str(output):
            raise AssessError("A backup is a file. To fill another database, use `assess db copy`.")
        saved = backups.back_up(self._store, Path(output) if output else None)
        log.info("The backup is %s.", saved)
        return saved

    def check(self) -> pd.DataFrame:
        """Verifies the database and every stored hash. A row's state is ok, note or failed."""
        return Table("", check=str, state=str, detail=str).frame(run_checks(self._store, all_checks(self._store)))

    def copy(self, target: str | Path) -> pd.DataFrame:
        """Copies everything to an empty PostgreSQL database, or a new SQLite file. Returns each table's rows."""
        with closing(Store(target or Path())) as store:
            counts = copy_to(self._store, store)
        log.info("Copied to %s. Use it with --db or ASSESS_DB.", store.name)
        return Table("", table=str, rows=int).frame(counts.items())


def upgrade_database(location: str | Path | None, backup: str | Path | None) -> Path | None:
    with closing(Store(location)) as store:
        saved = backups.upgrade(store, Path(backup) if backup else None)
    if saved:
        log.info("%s is upgraded to format %s. The database as it was is %s.", store.name, known_formats()[-1], saved)
    else:
        log.info("%s has the latest format, %s. Nothing changed.", store.name, known_formats()[-1])
    return saved
