"""A database of every released format opens whole. docs/extending.md says how a format is frozen."""

import hashlib
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from reference import ROOT

import assess
from assess.store.migrate import known_formats
from assess.store.schema import metadata

FOLDER = ROOT / "tests" / "promises"
each_format = pytest.mark.parametrize("released", sorted(FOLDER.glob("format_*.sql")), ids=lambda path: path.stem)


def rows_in(path, columns):
    with closing(sqlite3.connect(path)) as raw:
        return {
            table: sorted(raw.execute(f"""SELECT "{'", "'.join(names)}" FROM "{table}" """), key=repr)
            for table, names in columns.items()
        }


def restore(released, path):
    """Returns each table's columns."""
    with closing(sqlite3.connect(path)) as raw:
        raw.executescript(released.read_text(encoding="utf-8"))
        tables = {name for (name,) in raw.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
        tables -= {"alembic_version", "sqlite_sequence"}
        return {table: [column[1] for column in raw.execute(f'PRAGMA table_info("{table}")')] for table in tables}


def test_every_format_is_frozen():
    assert sorted(path.stem for path in FOLDER.glob("format_*.sql")) == [f"format_{name}" for name in known_formats()]


@each_format
def test_its_migrations_are_unedited(released):
    listed = [line.split() for line in released.with_suffix(".sha256").read_text(encoding="utf-8").splitlines()]
    edited = [
        name
        for sha256, name in listed
        if hashlib.sha256((ROOT / name).read_text(encoding="utf-8").encode()).hexdigest() != sha256
    ]
    assert listed
    assert edited == [], "Users' databases were made by these files. Put the change in a new revision."


@each_format
def test_its_database_opens_whole_and_goes_on_working(released, tmp_path, write):
    columns = restore(released, path := tmp_path / "old.db")
    before = rows_in(path, columns)
    assert all(before.values())
    assess.upgrade(path)
    assert rows_in(path, columns) == before

    with assess.open(path, create=False) as db:
        with db._store.read() as connection:
            assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        assert set(db.check()["state"]) == {"ok"}
        assert (db.export(output=tmp_path / "all.xlsx")["rows"] > 0).all()
        assert db.data("lengths", "cod")[["year", "length", "count"]].values.tolist() == [[2020, 30, 8]]
        assert db.schedule_log()["status"].tolist() == ["succeeded"]

        # Beverton and Holt's Z is K (Linf - mean) / (mean - Lc), and the mean length is 6,165 / 193.
        z = 0.15 * (110 - 6165 / 193) / (6165 / 193 - 20)
        assert db.history("øresund", quantity="Z", accepted=True)["value"].tolist() == pytest.approx([z])
        assert db.replay(1).query("quantity == 'Z'")["replayed"].tolist() == pytest.approx([z])
        assert db.trace(2).query("role == 'load'")["file"].tolist() == ["port.csv", "growth.csv"]
        assert "revised data" in set(db.explain(1, 3)["cause"])
        assert db.plot(1).axes

        db.load("parameters", write("growth.csv", "name,value\nlinf,110\nk,0.3\n"), stock="øresund", replace=True)
        assert db.reassess()[["state", "version"]].values.tolist() == [["updated", 3]] * 2
