"""Whenever a process dies or the disk fills, the database holds the old state or the new, never a mix."""

import itertools
import os
from contextlib import closing

import pytest
import sqlalchemy as sa
from released_formats import DUMPS, restore, rows_in
from small_stock import GROWTH, contents, lengths, loaded
from victim import FINISHED, KILLED, REFUSED, Victim, is_write

import assess
from assess.store import loads
from assess.store.connection import Store
from assess.store.migrate import format_in
from assess.store.protection import trigger_states


@pytest.fixture(scope="module")
def victim():
    if not hasattr(os, "fork"):
        pytest.skip("Each kill needs a new process, which is too slow without fork.")
    with closing(Victim()) as started:
        yield started


def smallest_counts(db):
    return db.data("lengths", "cod").query("length == 20")["count"].tolist()


def assert_sound_and_tidy(db):
    assert set(db.check()["state"]) == {"ok"}
    rows = contents(db)
    assert {part.sha256 for part in rows["content"]} == {row.sha256 for row in rows["load"] + rows["run_table"]}
    assert not db._store.path or not list(db._store.path.parent.glob("*.load-*"))


@pytest.mark.slow
def test_a_load_and_a_replacement_killed_at_many_points(any_loaded, victim, write):
    """One command replaces 2001 and 2002 and brings 2003, from two files. Both must arrive, or neither."""
    files = [write("lengths.csv", lengths(150)), write("more.csv", lengths(150, [2003]))]
    seen, left_behind = [], 0
    for point in itertools.count(step=3):
        end = victim("load", any_loaded.location, files=files, kill_at=point)
        seen.append(smallest_counts(any_loaded))
        if seen[-1] != [100, 100]:
            break
        assert end == KILLED
        left_behind += any(load.published_at is None for load in contents(any_loaded)["load"])
        # Loading an unchanged file writes nothing, but clears what the dead process left.
        any_loaded.load("parameters", write("growth.csv", GROWTH), stock="cod")
        assert len(contents(any_loaded)["load"]) == 2
    assert seen[-1] == [150, 150, 150]
    assert left_behind > 5
    assert victim("load", any_loaded.location, files=files) == FINISHED
    assert any_loaded.loads()["state"].tolist() == ["replaced", "current", "current", "current"]
    assert_sound_and_tidy(any_loaded)


@pytest.mark.slow
def test_a_run_killed_at_every_write(any_loaded, victim):
    before = contents(any_loaded)
    for point in itertools.count():
        assert victim("run", any_loaded.location, kill_at=point) == KILLED
        if contents(any_loaded) != before:
            break
    assert point > 5
    assert victim("run", any_loaded.location) == FINISHED
    assert any_loaded.runs()["version"].tolist() == [1]
    assert any_loaded.replay(int(any_loaded.runs()["run"][0]))["identical"].all()
    assert_sound_and_tidy(any_loaded)


def test_a_first_migration_killed_at_many_points(location, victim):
    for point in (1, 60, 140):
        assert victim("init", location, kill_at=point) == KILLED
        with closing(Store(location)) as store, store.read() as connection:
            assert sa.inspect(connection).get_table_names() == []
    with assess.open(location) as db:
        assert_sound_and_tidy(db)


@pytest.mark.slow
def test_an_upgrade_killed_at_points_from_its_backup_to_its_commit(engine, location, request, victim, tmp_path):
    old = restore(DUMPS[0], tmp_path / "old.db", location if engine == "postgresql" else None)
    spare = request.getfixturevalue("postgresql").new_database() if engine == "postgresql" else None
    rehearsal, writes = restore(DUMPS[0], tmp_path / "rehearsal.db", spare), []

    def note(_connection, _cursor, statement, *_rest):
        writes.append(is_write(statement))

    sa.event.listen(sa.Engine, "before_cursor_execute", note)
    assess.upgrade(rehearsal, backup=tmp_path / "counted.db")
    sa.event.remove(sa.Engine, "before_cursor_execute", note)
    before, last = state_of(old), sum(writes)
    for point in (1, *range(last // 8, last, last // 8), last):
        backup = tmp_path / f"backup-{point}.db"
        assert victim("upgrade", old, backup=backup, kill_at=point) == KILLED
        assert state_of(old) == before
    assert rows_in(backup).keys() == before[1].keys()
    assert victim("upgrade", old, backup=tmp_path / "last.db") == FINISHED
    assert rows_in(old, like=before[1]) == before[1]
    with assess.open(old, create=False) as db:
        assert_sound_and_tidy(db)


def state_of(location):
    with closing(Store(location)) as store, store.read() as connection:
        return format_in(connection), rows_in(location), trigger_states(connection)


def test_a_load_in_progress_is_not_taken_for_abandoned(any_loaded, victim, write, monkeypatch):
    other, ends = write("more.csv", lengths(70, [2003])), []

    def between_transactions(_task, *_progress):
        ends.append(victim("load", any_loaded.location, files=[other]))

    monkeypatch.setattr("assess.loading.files.report_progress", between_transactions)
    any_loaded.load("lengths", write("lengths.csv", lengths(150)), stock="cod", replace=True)
    assert set(ends) == {FINISHED}
    assert smallest_counts(any_loaded) == [150, 150, 70]


@pytest.mark.slow
def test_files_that_cannot_grow(clone, victim, write, tmp_path):
    """The operating system refuses the write, at a later point each time."""
    db = clone("sqlite", loaded)
    files, ends = [write("lengths.csv", lengths(150))], []
    for room in itertools.count(35_000, 25_000):
        with db._store.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
        ends.append(victim("load", db.location, files=files, room=room))
        if ends[-1] != REFUSED:
            break
        assert smallest_counts(db) == [100, 100]
        db.load("parameters", write("growth.csv", GROWTH), stock="cod")
    assert ends[-1] == FINISHED
    assert len(ends) > 2
    assert smallest_counts(db) == [150, 150]
    assert_sound_and_tidy(db)
    assert victim("backup", db.location, backup=tmp_path / "saved.db", room=100_000) == REFUSED
    assert not list(tmp_path.glob("saved*"))


def fill_disk(db, table):
    """SQLite is held to its present size. PostgreSQL raises its own disk_full error at the next write to the table."""
    store = db._store

    def limit(connection, _record):
        connection.execute("PRAGMA max_page_count = 1")

    def free():
        if store.path:
            sa.event.remove(store.engine, "connect", limit)
            store.engine.dispose()
        else:
            with store.write() as connection:
                connection.exec_driver_sql("DROP FUNCTION no_room CASCADE")

    if store.path:
        with store.engine.connect() as connection:
            connection.exec_driver_sql("VACUUM")
        sa.event.listen(store.engine, "connect", limit)
        store.engine.dispose()
    else:
        with store.write() as connection:
            connection.exec_driver_sql(
                "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$; "
                f"CREATE TRIGGER no_room AFTER INSERT ON {table} EXECUTE FUNCTION no_room()"
            )
    return free


@pytest.mark.slow
def test_a_full_disk_is_explained_and_loses_nothing(any_loaded, write):
    # SQLite is full only once a write needs a new page.
    years = range(1903 if any_loaded._store.path else 2000, 2003)
    many = write("lengths.csv", lengths(150, years))
    steps = {
        "length_count": lambda: any_loaded.load("lengths", many, stock="cod", replace=True),
        "estimate": lambda: any_loaded.run("beverton-holt-z", "cod", name="total", by="year", settings={"lc": 20}),
    }
    for table, step in steps.items():
        before = smallest_counts(any_loaded), len(any_loaded.runs())
        free = fill_disk(any_loaded, table)
        with pytest.raises(assess.AssessError, match=r"disk of .* is full"):
            step()
        assert (smallest_counts(any_loaded), len(any_loaded.runs())) == before
        free()
        step()
    assert (smallest_counts(any_loaded), len(any_loaded.runs())) == ([150] * len(years), 1)
    assert_sound_and_tidy(any_loaded)


def test_a_load_that_was_cleared_under_its_loader_cannot_be_published(clone, write, monkeypatch):
    db = clone("sqlite", loaded)

    def clear(_task, *_progress):
        with db._store.write() as connection:
            loads.discard_load(connection, 3)

    monkeypatch.setattr("assess.loading.files.report_progress", clear)
    with pytest.raises(assess.AssessError, match="load it again"):
        db.load("lengths", write("lengths.csv", lengths(150)), stock="cod", replace=True)
    assert smallest_counts(db) == [100, 100]
