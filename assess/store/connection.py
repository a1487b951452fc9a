"""Opens SQLite or PostgreSQL, and owns every transaction."""

import errno
import os
import re
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from filelock import FileLock, Timeout

from assess.support.errors import AssessError, DatabaseUnusable
from assess.support.passwords import without_passwords

WRITER_PATIENCE_SECONDS = 600
_POSTGRESQL_WRITER_LOCK = 0x617373657373
_UNREADABLE_URL = "The database URL cannot be read. Write it as postgresql://user@host/name."
_DISK_FULL, _NOT_PERMITTED = "53100", "42501"


def utc_now() -> datetime:
    """Times are stored in UTC without a zone, which both databases compare alike."""
    return datetime.now(UTC).replace(tzinfo=None)


def database_url(location: str | Path) -> sa.URL:
    if "://" not in str(location):
        if without_passwords(str(location)) != str(location) or re.match(r"[^\s:/\\]{2,}:[^/\\]*@", str(location)):
            raise AssessError(_UNREADABLE_URL)
        return sa.URL.create("sqlite", database=str(Path(location).expanduser().resolve()))
    if re.search(r"://[^:/]*:[^@]*@.*@", str(location)):
        # The rest of the password would be read as the host's name, and printed as such.
        raise AssessError("The database URL cannot be read. Write an @ within its password as %40.")
    try:
        url = sa.make_url(str(location))
    except (sa.exc.ArgumentError, ValueError):
        raise AssessError(_UNREADABLE_URL) from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database:
        return database_url(url.database)
    raise AssessError("The database must be a SQLite file or a postgresql:// URL.")


def _configure_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    # The driver's own BEGIN leaves DDL outside the transaction, so Store issues BEGIN itself.
    connection.isolation_level = None
    connection.execute("PRAGMA foreign_keys = ON")
    # Room for a chunk of a load, whose pages would otherwise be written several times.
    connection.execute("PRAGMA cache_size = -32000")


def _configure_postgresql(connection: Any, _record: object) -> None:
    # As other stocks grow, the planner would compile one stock's query and share it out, which costs more than it runs.
    connection.execute("SET jit = off; SET max_parallel_workers_per_gather = 0")
    connection.commit()


class Store:
    def __init__(self, location: str | Path | None) -> None:
        self.url = database_url(location or os.environ.get("ASSESS_DB") or "assess.db")
        self.path = Path(self.url.database or "") if self.url.get_backend_name() == "sqlite" else None
        arguments = {"timeout": 60} if self.path else {"connect_timeout": 15}
        # Reads nest, so threads that waited for a capped pool could each hold what the others need.
        self.engine = sa.create_engine(
            self.url, connect_args=arguments, hide_parameters=True, pool_pre_ping=True, max_overflow=-1
        )
        self._writer_lock: AbstractContextManager[Any] = nullcontext()
        self._open = threading.local()
        sa.event.listen(self.engine, "connect", _configure_sqlite if self.path else _configure_postgresql)
        if self.path:
            # SQLite before 3.51.3 has a rare race between concurrent WAL writers.
            self._writer_lock = FileLock(f"{self.path}.lock", timeout=WRITER_PATIENCE_SECONDS)

    @property
    def name(self) -> str:
        """Where the database is, with no password."""
        if self.path:
            return str(self.path)
        hidden = self.url.difference_update_query(["password", "sslpassword"]).set(drivername="postgresql")
        return hidden.render_as_string(hide_password=True)

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """One consistent view of the database. Inside `write`, it is that transaction's view."""
        if writing := getattr(self._open, "connection", None):
            yield writing
            return
        with self._explained(), self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN" if self.path else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield connection

    @contextmanager
    def write(self, *, keep: bool = True, foreign_keys: bool = True) -> Iterator[sa.Connection]:
        """A transaction that no other writer overlaps. A nested call joins it.

        `keep=False` rehearses and undoes it. `foreign_keys=False` is for a caller that checks SQLite's keys itself.
        """
        if writing := getattr(self._open, "connection", None):
            yield writing
            return
        with self._explained(), self._writer_lock, self.engine.connect() as connection:
            if self.path and connection.info.get("foreign_keys", True) != foreign_keys:
                connection.exec_driver_sql(f"PRAGMA foreign_keys = {foreign_keys}")
                connection.info["foreign_keys"] = foreign_keys
            lock = f"SELECT pg_advisory_xact_lock({_POSTGRESQL_WRITER_LOCK})"
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.path else lock)
            self._open.connection = connection
            try:
                yield connection
            finally:
                self._open.connection = None
            if keep:
                connection.commit()

    @contextmanager
    def session(self) -> Iterator[sa.Connection]:
        """A connection outside any transaction and never used again, for what must end when it does."""
        with self._explained(), self.engine.connect() as connection:
            try:
                yield connection.execution_options(isolation_level="AUTOCOMMIT")
            finally:
                connection.invalidate()

    def use_write_ahead_log(self) -> None:
        if self.path:
            with self._explained(), self._writer_lock, self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Timeout:
            raise AssessError(f"Another program is still writing to {self.name}. Try again when it is done.") from None
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise
            raise self._disk_full() from None
        except (sa.exc.DBAPIError, self.engine.dialect.loaded_dbapi.Error) as error:
            # COPY goes straight to the driver, so its errors come unwrapped.
            cause = getattr(error, "orig", error)
            state = getattr(cause, "sqlstate", None) or getattr(cause, "sqlite_errorname", None)
            if state in (_DISK_FULL, "SQLITE_FULL"):
                raise self._disk_full() from None
            dbapi = self.engine.dialect.loaded_dbapi
            outside_fault = isinstance(cause, dbapi.OperationalError) or type(cause) is dbapi.DatabaseError
            connecting = isinstance(error, sa.exc.ProgrammingError) and error.statement is None
            if not (outside_fault or connecting or state == _NOT_PERMITTED):
                raise
            hint = " Check that its disk is not full." if state == "SQLITE_IOERR_WRITE" else ""
            words = " ".join(str(cause).split()).rstrip(".")
            raise DatabaseUnusable(f"The database {self.name} cannot be used: {words}.{hint}") from None

    def _disk_full(self) -> AssessError:
        return AssessError(f"The disk of {self.name} is full. What was stored before is safe; free space and retry.")
