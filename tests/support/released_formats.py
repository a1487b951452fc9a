"""Databases as each release left them, from the dumps in tests/promises/."""

import sqlite3
from contextlib import closing

import sqlalchemy as sa
from reference import ROOT

from assess.store.connection import Store
from assess.store.copying import copy_database

DUMPS = sorted((ROOT / "tests" / "promises").glob("format_*.sql"))


def restore(dump, path, url=None):
    """Makes a SQLite file, and copies it in its own format to PostgreSQL if there is a `url`. Returns the last."""
    with closing(sqlite3.connect(path)) as raw:
        raw.executescript(dump.read_text(encoding="utf-8"))
    if url:
        with closing(Store(path)) as source, closing(Store(url)) as target:
            copy_database(source, target)
    return url or path


def rows_in(location, like=None):
    """By table, its columns and its rows. `like` is an earlier result, whose tables and columns are read again."""
    with closing(Store(location)) as store, store.read() as connection:
        found = sa.inspect(connection).get_multi_columns()
        columns = {name: [column["name"] for column in own] for (_, name), own in found.items()}
        columns = {name: names for name, (names, _) in like.items()} if like else columns
        return {
            name: (names, sorted(connection.execute(sa.table(name, *map(sa.column, names)).select()), key=repr))
            for name, names in columns.items()
            if name != "alembic_version"
        }
