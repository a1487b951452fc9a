import re

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import assess
from assess.store.connection import Store
from assess.store.migrate import open_store
from assess.store.schema import metadata


@pytest.fixture
def store(location):
    store = open_store(location)
    yield store
    store.close()


def described(store):
    """What the database itself says of its constraints, which Alembic does not compare."""
    with store.read() as connection:
        inspector = sa.inspect(connection)
        return {
            name: (
                inspector.get_pk_constraint(name)["constrained_columns"],
                {check["name"]: re.sub(r"\s", "", check["sqltext"]) for check in inspector.get_check_constraints(name)},
            )
            for name in metadata.tables
        }


def test_the_migrations_make_what_the_models_declare(store, request, tmp_path):
    with store.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    declared = Store(tmp_path / "models.db" if store.path else request.getfixturevalue("postgresql").new_database())
    with declared.write() as connection:
        metadata.create_all(connection)
    assert described(store) == described(declared)
    declared.close()


def test_every_table_and_column_is_described():
    parts = [part for table in metadata.tables.values() for part in (table, *table.columns)]
    assert [str(part) for part in parts if not part.comment] == []


@pytest.mark.parametrize(
    "statement",
    [
        "INSERT INTO stock (code, length_unit, season_start) VALUES ('x', 'inch', 1)",
        "INSERT INTO stock_area (stock_id, area) VALUES (99, 'no such stock')",
    ],
)
def test_the_database_enforces_its_constraints(store, statement):
    with pytest.raises(sa.exc.IntegrityError), store.write() as connection:
        connection.exec_driver_sql(statement)


def test_a_failed_transaction_leaves_nothing(store):
    def interrupted():
        with store.write() as connection:
            connection.exec_driver_sql("CREATE TABLE half_made (x INTEGER)")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    with store.read() as connection:
        assert "half_made" not in sa.inspect(connection).get_table_names()


def test_a_newer_database_is_refused(store, location):
    with store.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(assess.AssessError, match=r"newer version.*Upgrade the fishery-assess package"):
        assess.open(location)


def test_another_programs_database_is_left_alone(location):
    other = Store(location)
    with other.write() as connection:
        connection.exec_driver_sql("CREATE TABLE invoices (x INTEGER)")
    other.close()
    with pytest.raises(assess.AssessError, match="another program's tables"):
        assess.open(location)


def test_a_file_that_is_no_database_is_left_alone(write):
    path = write("lengths.csv", "year,length\n" * 50)
    with pytest.raises(assess.AssessError, match="not a database"):
        assess.open(path)
    assert path.read_text() == "year,length\n" * 50
