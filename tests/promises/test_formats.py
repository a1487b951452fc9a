"""A database of every released format opens whole. docs/extending.md says how a format is frozen."""

import hashlib

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from reference import ROOT
from released_formats import DUMPS, restore, rows_in

import assess
from assess.methods.contract import CARRIED_ERRORS
from assess.store.migrate import known_formats
from assess.store.schema import metadata

each_format = pytest.mark.parametrize("released", DUMPS, ids=lambda path: path.stem)


@pytest.fixture
def restored(released, engine, location, tmp_path):
    return restore(released, tmp_path / "old.db", location if engine == "postgresql" else None)


def test_every_format_is_frozen():
    assert [path.stem for path in DUMPS] == [f"format_{name}" for name in known_formats()]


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


@pytest.mark.slow
@each_format
def test_its_database_opens_whole_and_goes_on_working(released, restored, tmp_path, write):
    before = rows_in(restored)
    assert all(rows for _, rows in before.values())
    assess.upgrade(restored, backup=tmp_path / "backup.db")
    assert rows_in(restored, like=before) == before

    with assess.open(restored, create=False) as db:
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

        # Only a correction that touches a run makes it stale, and then says why.
        corrected = db.status().query("state != 'current'")
        assert corrected["method"].tolist() == ["exploitation"] * (released.stem == "format_0001")
        assert corrected["reason"].str.contains(CARRIED_ERRORS.reason.rstrip("."), regex=False).all()
        assert len(db.reassess()) == len(corrected)
        rate = db.verdicts("øresund").query("aspect == 'fishing'").iloc[0]
        assert (rate["quantity"], rate["year"], rate["verdict"]) == ("E", 2001, "beyond-target")
        for change in ("UPDATE estimate SET value = 1", "DELETE FROM acceptance", "UPDATE run SET version = 9"):
            with pytest.raises(sa.exc.IntegrityError, match="cannot be changed"), db._store.write() as connection:
                connection.exec_driver_sql(change)

        db.load("parameters", write("growth.csv", "name,value\nlinf,110\nk,0.3\n"), stock="øresund", replace=True)
        assert db.reassess()[["state", "version"]].values.tolist() == [["updated", 3], ["updated", 3 + len(corrected)]]
