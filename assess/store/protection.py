"""The triggers that keep published loads and finished runs as they are. The migrations create them."""

from collections.abc import Iterator
from contextlib import contextmanager

import sqlalchemy as sa

from assess.store.schema import metadata

_RECORDS = ("load", "dataset", "content", "plan", "acceptance", "run")
_RUN_PARTS = ("run_table", "run_load", "run_upstream", "diagnostic")
_PREFIX = "protect_"


def observation_tables() -> list[sa.Table]:
    """Those whose rows belong to a load, parents first."""
    return [t for t in metadata.sorted_tables if ("id" in t.c and "load_id" in t.c) or "sample_id" in t.c]


def trigger_states(connection: sa.Connection) -> dict[str, bool]:
    """Whether each is there and switched on."""
    if connection.dialect.name == "sqlite":
        listing = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
    else:
        listing = "SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)"
    growing = [*_RUN_PARTS, *(table.name for table in observation_tables())]
    expected = {f"{_PREFIX}{table}_{event}" for table in (*_RECORDS, *growing) for event in ("update", "delete")}
    expected |= {f"{_PREFIX}{table}_insert" for table in growing}
    present = set(connection.scalars(sa.text(listing)))
    return {name: name in present for name in sorted(expected)}


@contextmanager
def inserts_unchecked(connection: sa.Connection, table: str) -> Iterator[None]:
    """Lifts one table's insert trigger within a write transaction, so no other connection ever sees it gone.

    After an error it is left to the rollback to bring the trigger back.
    """
    quote, name = connection.dialect.identifier_preparer.quote, f"{_PREFIX}{table}_insert"
    if connection.dialect.name == "sqlite":
        found = connection.scalar(sa.text("SELECT sql FROM sqlite_master WHERE name = :name"), {"name": name})
        lift, restore = f"DROP TRIGGER {quote(name)}", found
    else:
        listing = sa.text("SELECT 1 FROM pg_trigger WHERE tgname = :name AND pg_table_is_visible(tgrelid)")
        found = connection.scalar(listing, {"name": name})
        lift, restore = (f"ALTER TABLE {quote(table)} {verb} TRIGGER {quote(name)}" for verb in ("DISABLE", "ENABLE"))
    if found:
        connection.exec_driver_sql(lift)
    yield
    if found:
        connection.exec_driver_sql(restore)
