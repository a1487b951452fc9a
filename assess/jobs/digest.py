"""What a firing did and found."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass

import sqlalchemy as sa

from assess.store.schema.schedules import digest_entry

EVENTS = ("crossed", "failed", "blocked", "vanished", "moved", "warning", "loaded", "rerun")
"""The most pressing first."""
_COLUMN_NAMES = {"run": "run_id", "load": "load_id"}


@dataclass(frozen=True, kw_only=True)
class Entry:
    event: str
    stock: str | None = None
    analysis: str | None = None
    run: int | None = None
    load: int | None = None
    quantity: str | None = None
    year: int | None = None
    sex: str | None = None
    old: float | None = None
    new: float | None = None
    unit: str | None = None
    message: str

    @property
    def line(self) -> str:
        subject = " ".join(part for part in (self.event, self.stock, self.analysis) if part)
        return f"{subject}: {self.message}"


def has_failures(entries: Iterable[Entry]) -> bool:
    return any(entry.event in ("failed", "blocked") for entry in entries)


def summary_of(entries: Iterable[Entry]) -> str:
    counts = Counter(entry.event for entry in entries)
    words = {"warning": "warning" if counts["warning"] == 1 else "warnings"}
    parts = [f"{counts[event]} {words.get(event, event)}" for event in EVENTS if counts[event]]
    return ", ".join(parts) or "nothing changed"


def save_entries(connection: sa.Connection, firing_id: int, entries: Sequence[Entry]) -> None:
    rows = [
        {_COLUMN_NAMES.get(name, name): value for name, value in asdict(entry).items()}
        | {"firing_id": firing_id, "position": position}
        for position, entry in enumerate(sorted(entries, key=lambda entry: EVENTS.index(entry.event)))
    ]
    if rows:
        connection.execute(digest_entry.insert(), rows)


def entries_of(connection: sa.Connection, firing_id: int) -> list[Entry]:
    columns = [digest_entry.c[_COLUMN_NAMES.get(name, name)].label(name) for name in Entry.__dataclass_fields__]
    statement = sa.select(*columns).where(digest_entry.c.firing_id == firing_id).order_by(digest_entry.c.position)
    return [Entry(**row) for row in connection.execute(statement).mappings()]
