"""Fisheries data and stock assessments in one database.

The public interface is `open`, the `Database` that it returns, `upgrade`, `replay` and `AssessError`. Modules below
this one are internal.
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from assess.errors import AssessError

if TYPE_CHECKING:
    import pandas as pd

    from assess.api import Database

__all__ = ["AssessError", "Database", "open", "replay", "upgrade"]


def open(database: str | Path | None = None, *, create: bool = True) -> "Database":
    """Opens a SQLite file or a PostgreSQL URL; by default ASSESS_DB, else ./assess.db."""
    from assess.api import Database

    return Database(_location(database), create=create)


def upgrade(database: str | Path | None = None, *, backup: str | Path | None = None) -> Path | None:
    """Backs a database up and brings it to this version's format. Returns the backup, or None if none was needed."""
    from assess.api.maintenance import upgrade_database

    return upgrade_database(_location(database), backup)


def replay(bundle: str | Path) -> "pd.DataFrame":
    """Computes the runs in a bundle again, with no database. `attrs["identical"]` is the verdict."""
    from assess.api.bundles import replay_bundle

    return replay_bundle(Path(bundle))


def _location(database: str | Path | None) -> str | Path:
    return database or os.environ.get("ASSESS_DB") or "assess.db"


def __getattr__(name: str) -> Any:
    # Imported on demand, so that `assess --help` need not wait for pandas.
    if name == "Database":
        from assess.api import Database

        return Database
    raise AttributeError(f"module 'assess' has no attribute {name!r}")
