"""A load's life: written unseen, published in one step, perhaps retracted."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import pyarrow as pa
import sqlalchemy as sa

from assess.store.actor import user_name
from assess.store.bulk import ROWS_PER_LOAD, Batch, keyed
from assess.store.connection import Store, utc_now
from assess.store.protection import inserts_unchecked
from assess.store.queries import with_current_loads
from assess.store.schema import metadata
from assess.store.schema.catalog import content, dataset, load, load_warning, rejected_row, stock
from assess.store.schema.results import run_table
from assess.store.schema.surveys import haul, length_count, survey
from assess.store.stocks import with_stock_ids
from assess.support.errors import AssessError, NotFound
from assess.vocabulary.finding import Finding

BEFORE_ANY_LOAD = datetime.fromisoformat("1900-01-01")
LARGEST_ID = 2**31 - 1
MANY_ROWS = 5000
_UNCODED = "uncoded"
_CATALOGUE = {"load", "dataset", "stock", "stock_alias", "stock_survey", "stock_area"}


@dataclass(frozen=True)
class Load:
    id: int
    kind: str
    scope: str
    dataset: str
    version: int
    file_name: str
    sha256: str
    options: dict[str, Any]
    notes: list[Finding]
    row_counts: dict[str, int]
    totals: dict[str, dict[str, float]]
    user_name: str
    published_at: datetime
    retracted_at: datetime | None
    retraction_reason: str | None

    def state_among(self, current: Container[int]) -> str:
        return "current" if self.id in current else "retracted" if self.retracted_at else "replaced"


@dataclass(frozen=True)
class Identity:
    """Columns that name one real thing, which two current loads must not both hold."""

    table: str
    columns: tuple[str, ...]
    things: str
    """The plural noun for messages."""
    optional_columns: tuple[str, ...] = ()
    """Further columns, in which null matches null."""
    refuse: bool = True
    """False where a repeat may be honest, and earns only a warning."""


@dataclass(frozen=True)
class Overlap:
    load_id: int
    rows: int
    example: str


def latest_change(connection: sa.Connection) -> datetime:
    """The moment of the last publication or retraction. Reading as of it gives one consistent state of the data."""
    latest = [sa.select(sa.func.max(column)).scalar_subquery() for column in (load.c.published_at, load.c.retracted_at)]
    return max((moment for moment in connection.execute(sa.select(*latest)).one() if moment), default=BEFORE_ANY_LOAD)


def next_change(connection: sa.Connection) -> datetime:
    """Now, but always after the last change, even if a clock has been set back."""
    return max(utc_now(), latest_change(connection) + timedelta(microseconds=1))


def published_loads(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[Load]:
    own = [load.c[name] for name in Load.__dataclass_fields__ if name in load.c]
    statement = sa.select(*own, dataset.c.kind, dataset.c.scope, dataset.c.name.label("dataset")).join(dataset)
    rows = connection.execute(statement.where(*conditions).order_by(load.c.id)).mappings()
    return [Load(**{**row, "notes": list(map(_stored_note, row["notes"]))}) for row in rows]


def _stored_note(note: str | dict[str, Any]) -> Finding:
    """Format 0001 stored sentences, and marked the serious ones in their words."""
    if not isinstance(note, str):
        return Finding.from_json(note)
    if "VANISHED" in note:
        return Finding("warning", "vanished", note)
    message = note.removeprefix("Warning: ")
    return Finding("note" if message == note else "warning", _UNCODED, message)


def current_load_ids(connection: sa.Connection, as_of: datetime | None = None) -> set[int]:
    statement = with_current_loads("SELECT id FROM current_load")
    return set(connection.scalars(statement, {"as_of": as_of or latest_change(connection)}))


def current_loads(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[Load]:
    current = current_load_ids(connection)
    return [found for found in published_loads(connection, *conditions) if found.id in current]


def get_load(connection: sa.Connection, load_id: int) -> Load:
    if 0 < load_id <= LARGEST_ID and (found := published_loads(connection, load.c.id == load_id)):
        return found[0]
    raise NotFound(f"There is no load {load_id}. `assess loads` lists them.")


def rejected_rows(connection: sa.Connection, load_id: int) -> Sequence[sa.Row[Any]]:
    columns = [rejected_row.c[name] for name in ("line", "column_name", "value", "reason")]
    return connection.execute(sa.select(*columns).filter_by(load_id=load_id).order_by(rejected_row.c.id)).all()


def save_warnings(connection: sa.Connection, load_id: int, warnings: Sequence[Finding]) -> None:
    if rows := [found.to_json() | {"load_id": load_id, "position": at} for at, found in enumerate(warnings)]:
        connection.execute(load_warning.insert(), rows)


def findings_of(connection: sa.Connection, loaded: Load) -> list[Finding]:
    """What was found in the file, and then on setting it beside the data in force."""
    columns = (sa.func.coalesce(load_warning.c.code, _UNCODED).label("code"), *load_warning.c["message", "remedy"])
    rows = connection.execute(sa.select(*columns).filter_by(load_id=loaded.id).order_by(load_warning.c.position))
    return loaded.notes + [Finding.from_json({**row, "level": "warning"}) for row in rows.mappings()]


def versions_of(connection: sa.Connection, one: Load) -> list[Load]:
    """Every load of the same dataset, oldest first."""
    same = (dataset.c.kind == one.kind, dataset.c.scope == one.scope, dataset.c.name == one.dataset)
    return sorted(published_loads(connection, *same), key=lambda version: version.version)


def replaced_by(connection: sa.Connection, new: Load) -> Load | None:
    """The version of its dataset that was in force until it came."""
    before = current_load_ids(connection, new.published_at - timedelta(microseconds=1))
    return next((old for old in versions_of(connection, new) if old.id in before), None)


def stocks_in(connection: sa.Connection, loaded: Load) -> set[str]:
    """The codes of the stocks that its rows name."""
    tables = [table for name in loaded.row_counts if "stock_id" in (table := metadata.tables[name]).c]
    named = (stock.c.id.in_(sa.select(table.c.stock_id).where(table.c.load_id == loaded.id)) for table in tables)
    return set(connection.scalars(sa.select(stock.c.code).where(sa.or_(sa.false(), *named))))


def begin_load(connection: sa.Connection, file_name: str, sha256: str, options: Mapping[str, Any], claim: int) -> int:
    pending: dict[str, Any] = {"file_name": file_name, "sha256": sha256, "options": options, "notes": []}
    pending |= {"row_counts": {}, "totals": {}, "user_name": user_name(), "started_at": utc_now(), "claim": claim}
    return int(connection.execute(load.insert().returning(load.c.id), pending).scalar_one())


def append_rows(
    store: Store,
    load_id: int,
    chunks: Iterable[tuple[str, pa.Table]],
    report: Callable[[int], None] = lambda _rows: None,
) -> dict[str, int]:
    """Writes each chunk of a pending load in a transaction of its own. Returns the number of rows in each table."""
    numbered: Counter[str] = Counter()

    def keyed_chunks() -> Iterator[tuple[sa.Table, pa.Table]]:
        for name, rows in chunks:
            if len(rows):
                if "stock" in rows.column_names:
                    with store.write() as connection:
                        rows = with_stock_ids(connection, rows)
                yield metadata.tables[name], keyed(metadata.tables[name], rows, load_id, numbered[name])
                numbered[name] += len(rows)

    written, coming, dialect = 0, keyed_chunks(), store.engine.dialect
    with ThreadPoolExecutor(1) as helper:
        prepared = (first := next(coming, None)) and helper.submit(Batch, dialect, *first)
        while prepared:
            batch, following = prepared.result(), next(coming, None)
            with _transaction_for(store, load_id, batch) as connection:
                batch.write(connection)
                # Making a batch and writing one both need the GIL. The commit does not, so the next is made then.
                prepared = following and helper.submit(Batch, dialect, *following)
            report(written := written + len(batch.rows))
    return dict(numbered)


def refresh_statistics(connection: sa.Connection, row_counts: Iterable[Mapping[str, int]]) -> None:
    """Until PostgreSQL has sampled a large load and the catalogue, it reads the whole load for any one stock."""
    grown = {name for counts in row_counts for name, count in counts.items() if count >= MANY_ROWS}
    if grown and connection.dialect.name == "postgresql":
        quote = connection.dialect.identifier_preparer.quote
        connection.exec_driver_sql(f"ANALYZE {', '.join(map(quote, sorted(grown | _CATALOGUE)))}")


@contextmanager
def _transaction_for(store: Store, load_id: int, batch: Batch) -> Iterator[sa.Connection]:
    # SQLite's trigger and foreign keys would ask the same of each row, so a large batch is checked as a whole.
    as_a_whole = store.path is not None and len(batch.rows) >= MANY_ROWS
    with store.write(foreign_keys=not as_a_whole) as connection:
        _require_pending(connection, load_id)
        if batch.table is haul:
            known = set(connection.scalars(sa.select(survey.c.code)))
            for code in set(batch.rows["survey"].unique().to_pylist()) - known:
                connection.execute(survey.insert(), {"code": code})
        with inserts_unchecked(connection, batch.table.name) if as_a_whole else nullcontext():
            yield connection


def _require_pending(connection: sa.Connection, load_id: int) -> None:
    if connection.scalar(sa.select(load.c.id).where(load.c.id == load_id, load.c.published_at.is_(None))) is None:
        raise AssessError("The load lost its hold on the database and was cleared. Nothing changed; load it again.")


def publish_load(
    connection: sa.Connection, load_id: int, name: Mapping[str, str], moment: datetime, **columns: Any
) -> Load:
    """`name` is the dataset's kind, scope and name. `columns` are the load's notes, row counts and totals."""
    _require_pending(connection, load_id)
    dataset_id = connection.scalar(sa.select(dataset.c.id).filter_by(**name))
    if dataset_id is None:
        dataset_id = connection.execute(dataset.insert().returning(dataset.c.id), name).scalar_one()
    last = connection.scalar(sa.select(sa.func.max(load.c.version)).where(load.c.dataset_id == dataset_id))
    published = {"dataset_id": dataset_id, "version": (last or 0) + 1, "published_at": moment, **columns}
    connection.execute(load.update().where(load.c.id == load_id).values(published))
    return get_load(connection, load_id)


def discard_load(connection: sa.Connection, load_id: int) -> None:
    """Removes a load that was never published, and its file unless something else holds the same bytes."""
    sha256 = connection.scalar(sa.select(load.c.sha256).where(load.c.id == load_id, load.c.published_at.is_(None)))
    if sha256 is None:
        return
    first = load_id * ROWS_PER_LOAD
    connection.execute(length_count.delete().where(length_count.c.sample_id.between(first, first + ROWS_PER_LOAD - 1)))
    for table in reversed(metadata.sorted_tables):
        if "load_id" in table.c and "id" in table.c:
            connection.execute(table.delete().where(table.c.load_id == load_id))
    connection.execute(load.delete().where(load.c.id == load_id))
    unused = (~sa.exists().where(holder.c.sha256 == sha256) for holder in (load, run_table))
    connection.execute(content.delete().where(content.c.sha256 == sha256, *unused))
    connection.execute(survey.delete().where(~sa.exists().where(haul.c.survey == survey.c.code)))


def mark_retracted(connection: sa.Connection, load_id: int, reason: str | None, moment: datetime | None = None) -> None:
    moment = moment or next_change(connection)
    retraction = {"retracted_at": moment, "retracted_by": user_name(), "retraction_reason": reason}
    connection.execute(load.update().where(load.c.id == load_id).values(retraction))


def overlaps(connection: sa.Connection, load_id: int, identity: Identity, others: Sequence[int]) -> list[Overlap]:
    """Which of the other loads hold things that this load holds too."""
    table = metadata.tables[identity.table]
    key = [table.c[name] for name in (*identity.columns, *identity.optional_columns)]
    named = [table.c[name].is_not(None) for name in identity.columns]
    own = {tuple(row) for row in connection.execute(sa.select(*key).where(table.c.load_id == load_id, *named))}
    if not own:
        return []
    # Sets in Python, since neither database can use an index for a join in which null matches null.
    likely = key[0].in_(sa.select(key[0]).where(table.c.load_id == load_id).correlate(None))
    candidates = sa.select(table.c.load_id, *key).where(table.c.load_id != load_id, likely, *named).distinct()
    wanted = set(others)
    shared: dict[int, list[str]] = {}
    for other, *values in connection.execute(candidates):
        if other in wanted and tuple(values) in own:
            parts = zip(key, values, strict=True)
            words = [
                f"{column.name} {value}" for column, value in parts if value is not None and not column.foreign_keys
            ]
            shared.setdefault(other, []).append(", ".join(words))
    return [Overlap(other, len(examples), min(examples)) for other, examples in sorted(shared.items())]
