"""Format 0001: the triggers by which the database refuses changes to published loads and finished runs.

Written by hand, and run last. Observation tables are found by their columns, so none can be forgotten.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sqlalchemy as sa
from alembic import op

RUN_PARTS = ("run_table", "run_load", "run_upstream", "estimate", "diagnostic")
RETRACTION = ("retracted_at", "retracted_by", "retraction_reason")
_LOADS = "A published load cannot be changed. Load a correction with --replace, or retract it."
_RUNS = "A finished run cannot be changed. Run the analysis again to make its next version."
_RECORDS = "This record cannot be changed once it is written."


@dataclass(frozen=True)
class Rule:
    """The conditions under which each kind of statement is refused."""

    table: str
    message: str
    insert: str | None = None
    update: str = "true"
    delete: str = "true"
    clash: str | None = None
    """Finds the row that SQLite's INSERT OR REPLACE would delete, which fires no delete trigger."""


def _published(load_id: str) -> str:
    return f"EXISTS (SELECT 1 FROM load AS l WHERE l.id = {load_id} AND l.published_at IS NOT NULL)"


def _sealed(run_id: str) -> str:
    return f"EXISTS (SELECT 1 FROM run AS r WHERE r.id = {run_id} AND r.seal IS NOT NULL)"


def _owned_rows(table: str, columns: set[str]) -> Rule | None:
    """The upper half of an observation's id is its load's id, and that of an estimate's is minus its run's."""
    if table == "estimate":
        frozen = f"{_sealed('{row}.run_id')} OR {_published('{row}.load_id')}"
        stray, message = " OR (NEW.id >> 32) <> COALESCE(NEW.load_id, -NEW.run_id)", f"{_RUNS} {_LOADS}"
    elif table in RUN_PARTS:
        frozen, stray, message = _sealed("{row}.run_id"), "", _RUNS
    elif {"id", "load_id"} <= columns:
        frozen, stray, message = _published("{row}.load_id"), " OR (NEW.id >> 32) <> NEW.load_id", _LOADS
    elif "sample_id" in columns:
        frozen, stray, message = _published("({row}.sample_id >> 32)"), "", _LOADS
    else:
        return None
    old, new = frozen.format(row="OLD"), frozen.format(row="NEW") + stray
    return Rule(table, message, insert=new, update=f"{old} OR {new}", delete=old)


def _rules(columns: dict[str, list[str]], differs: str) -> Iterator[Rule]:
    yield from (rule for table, names in columns.items() if (rule := _owned_rows(table, set(names))))
    fixed = [name for name in columns["load"] if name not in RETRACTION]
    edited = " OR ".join(f'CAST(OLD."{name}" AS TEXT) {differs} CAST(NEW."{name}" AS TEXT)' for name in fixed)
    yield Rule(
        "load",
        _LOADS,
        insert="NEW.published_at IS NOT NULL",
        update=f"OLD.published_at IS NOT NULL AND (OLD.retracted_at IS NOT NULL OR {edited})",
        delete="OLD.published_at IS NOT NULL",
        clash="id = NEW.id",
    )
    yield Rule(
        "run",
        _RUNS,
        update="OLD.seal IS NOT NULL",
        clash="id = NEW.id OR (analysis_id = NEW.analysis_id AND version = NEW.version)",
    )
    yield Rule(
        "content",
        _RECORDS,
        delete="EXISTS (SELECT 1 FROM load AS l WHERE l.sha256 = OLD.sha256) "
        "OR EXISTS (SELECT 1 FROM run_table AS t WHERE t.sha256 = OLD.sha256)",
        clash="sha256 = NEW.sha256 AND part = NEW.part",
    )
    for table in ("dataset", "plan", "acceptance"):
        yield Rule(table, _RECORDS, clash="id = NEW.id")


def _on_sqlite(rule: Rule) -> Iterator[str]:
    clash = rule.clash and f'EXISTS (SELECT 1 FROM "{rule.table}" WHERE {rule.clash})'
    insert = " OR ".join(condition for condition in (rule.insert, clash) if condition)
    # AFTER spares SQLite a copy of each row, but a clash can only be seen before.
    events = {"insert": insert, "update": rule.update, "delete": rule.delete}
    for event, condition in events.items():
        moment = "AFTER" if event == "insert" and not clash else "BEFORE"
        yield (
            f'CREATE TRIGGER protect_{rule.table}_{event} {moment} {event.upper()} ON "{rule.table}" '
            f"WHEN {condition} BEGIN SELECT RAISE(ABORT, '{rule.message}'); END"
        )


def _on_postgresql(rule: Rule) -> Iterator[str]:
    """Inserts are checked once for each statement, so that COPY pays for one query and not for one a row."""
    events = [
        ("update", "BEFORE", "FOR EACH ROW", rule.update, "NEW"),
        ("delete", "BEFORE", "FOR EACH ROW", rule.delete, "OLD"),
        ("truncate", "BEFORE", "FOR EACH STATEMENT", "true", "NULL"),
    ]
    if rule.insert:
        any_row = f"EXISTS (SELECT 1 FROM added WHERE {rule.insert.replace('NEW.', 'added.')})"
        events.append(("insert", "AFTER", "REFERENCING NEW TABLE AS added FOR EACH STATEMENT", any_row, "NULL"))
    for event, moment, scope, condition, result in events:
        name = f"protect_{rule.table}_{event}"
        yield (
            f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off "
            f"AS $$ BEGIN IF {condition} THEN RAISE restrict_violation USING MESSAGE = '{rule.message}'; END IF; "
            f"RETURN {result}; END $$; "
            f'CREATE TRIGGER {name} {moment} {event.upper()} ON "{rule.table}" {scope} EXECUTE FUNCTION {name}()'
        )


def create() -> None:
    connection = op.get_bind()
    found = sa.inspect(connection).get_multi_columns()
    columns = {table: [column["name"] for column in own] for (_, table), own in found.items()}
    sqlite = connection.dialect.name == "sqlite"
    for rule in _rules(columns, "IS NOT" if sqlite else "IS DISTINCT FROM"):
        for statement in _on_sqlite(rule) if sqlite else _on_postgresql(rule):
            connection.exec_driver_sql(statement)
