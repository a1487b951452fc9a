"""Loads a schedule's inbox, and says what came of it."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from assess.jobs.digest import Entry
from assess.loading.archives import load_archive
from assess.loading.publishing import Published, changes_by_year
from assess.store import loads
from assess.store.connection import Store
from assess.store.loads import Load
from assess.store.schema.catalog import dataset, load


def load_inbox(store: Store, path: Path, data_before: datetime) -> list[Entry]:
    """What was published after `data_before` counts as loaded, even if a scheduler that has since died did it."""
    if path.is_dir() and not any(path.iterdir()):
        return []
    published = load_archive(store, path, unattended=True).published
    return [entry for item in published if item.load.published_at > data_before for entry in _entries(store, item)]


def _entries(store: Store, item: Published) -> Iterator[Entry]:
    new, old = item.load, item.replaced or _version_before(store, item.load)
    changes = changes_by_year(old.totals, new.totals) if old else []
    what = f"{new.file_name} is version {new.version} of {new.dataset} ({new.kind})."
    findings = [("loaded", " ".join([what, *(line for line in changes if "VANISHED" not in line)]))]
    findings += [("vanished", f"{new.file_name}: {line}") for line in (*changes, *new.notes) if "VANISHED" in line]
    findings += [("warning", warning) for warning in item.warnings]
    for event, message in findings:
        yield Entry(event=event, stock=new.scope or None, load=new.id, message=message)


def _version_before(store: Store, new: Load) -> Load | None:
    same = (dataset.c.kind == new.kind, dataset.c.scope == new.scope, dataset.c.name == new.dataset)
    with store.read() as connection:
        earlier = loads.published_loads(connection, *same, load.c.version < new.version, load.c.retracted_at.is_(None))
    return max(earlier, key=lambda version: version.version, default=None)
