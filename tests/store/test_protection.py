"""The database itself refuses changes to published loads and finished runs, whoever asks."""

import pytest
import sqlalchemy as sa
from small_stock import contents

from assess.store.protection import observation_tables, trigger_states
from assess.store.schema import metadata

STATEMENTS = [
    "UPDATE length_count SET count = count + 1",
    "DELETE FROM length_count",
    "INSERT INTO length_count SELECT sample_id, length_mm + 0.5, width_mm, count FROM length_count",
    "UPDATE length_sample SET year = 1999",
    "UPDATE parameter SET value = 1",
    "DELETE FROM parameter",
    "INSERT INTO parameter (id, load_id, stock_id, name, value) SELECT id + 99, load_id, 1, 'm', 1 FROM parameter",
    "UPDATE load SET published_at = NULL, version = NULL, dataset_id = NULL WHERE id = 1",
    "UPDATE load SET options = '[]'",
    "UPDATE load SET retracted_at = NULL WHERE retracted_at IS NOT NULL",
    "DELETE FROM load",
    "UPDATE dataset SET name = name || 'x'",
    "UPDATE content SET size = 1",
    "DELETE FROM content",
    "UPDATE run SET status = 'failed'",
    "UPDATE run SET seal = NULL",
    "DELETE FROM run",
    "UPDATE estimate SET value = 0 WHERE run_id IS NOT NULL",
    "UPDATE estimate SET value = 0 WHERE load_id IS NOT NULL",
    "DELETE FROM estimate",
    "INSERT INTO estimate (id, stock_id, run_id, quantity, value) VALUES (-4294967000, 1, 1, 'Z', 1)",
    "INSERT INTO diagnostic (run_id, position, level, code, message) VALUES (1, 99, 'note', 'x', 'x')",
    "DELETE FROM run_table",
    "DELETE FROM run_load",
    "DELETE FROM run_upstream",
    "DELETE FROM acceptance",
    "UPDATE plan SET text = ''",
]
ONLY_ON = {
    "sqlite": [
        f"INSERT OR REPLACE INTO {name} SELECT * FROM {name}" for name in ("run", "load", "content", "estimate")
    ],
    "postgresql": [f"TRUNCATE {name} CASCADE" for name in ("length_count", "estimate", "content", "stock")],
}


def test_sql_cannot_change_the_record(any_assessed):
    store, before = any_assessed._store, contents(any_assessed)
    for statement in STATEMENTS + ONLY_ON[store.engine.dialect.name]:
        with pytest.raises(sa.exc.IntegrityError, match="cannot be changed"), store.write() as connection:
            connection.exec_driver_sql(statement)
    assert contents(any_assessed) == before


def test_every_table_that_a_load_fills_is_protected(any_db):
    guarded = {table.name for table in observation_tables()}
    owned = {t.name for t in metadata.sorted_tables for key in t.foreign_keys if key.column.table.name in guarded}
    assert {"haul", "length_count", "effort", "tag_release", "estimate"} | owned <= guarded
    with any_db._store.read() as connection:
        assert all(trigger_states(connection).values())
