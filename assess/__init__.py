"""Fisheries data and stock assessments in one database.

The public interface is `open`, the `Database` that it returns, and `AssessError`. Modules below this one are internal.
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from assess.errors import AssessError

if TYPE_CHECKING:
    from assess.api import Database

__all__ = ["AssessError", "Database", "open"]


def open(database: str | Path | None = None, *, create: bool = True) -> "Database":
    """Opens a SQLite file or a PostgreSQL URL; by default ASSESS_DB, else ./assess.db."""
    from assess.api import Database

    return Database(database or os.environ.get("ASSESS_DB") or "assess.db", create=create)


def __getattr__(name: str) -> Any:
    # Imported on demand, so that `assess --help` need not wait for pandas.
    if name == "Database":
        from assess.api import Database

        return Database
    raise AttributeError(f"module 'assess' has no attribute {name!r}")
