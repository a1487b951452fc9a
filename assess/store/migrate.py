"""Creates a database, and checks that an existing one has the format this version reads."""

from pathlib import Path

import sqlalchemy as sa

from assess.errors import AssessError
from assess.resources import resource_folder
from assess.store.connection import Store


def known_formats() -> list[str]:
    """Oldest first. Read from the revisions' file names, since importing Alembic would slow every command."""
    return sorted(path.name.split("_")[0] for path in (resource_folder("migrations") / "versions").glob("[0-9]*.py"))


def stored_format(store: Store) -> str | None:
    """None for an empty database."""
    with store.read() as connection:
        tables = sa.inspect(connection).get_table_names()
        if "alembic_version" in tables and "dataset" in tables:
            return str(connection.scalar(sa.text("SELECT version_num FROM alembic_version")))
    if tables:
        raise AssessError(f"{store.name} holds another program's tables. Name another database with --db.")
    return None


def upgrade(store: Store) -> None:
    from alembic import command
    from alembic.config import Config

    store.use_write_ahead_log()
    with store.write() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(resource_folder("migrations")).replace("%", "%%"))
        command.upgrade(config, "head")


def open_store(location: str | Path, *, create: bool = True) -> Store:
    store = Store(location)
    try:
        _make_ready(store, create)
    except BaseException:
        store.close()
        raise
    return store


def _make_ready(store: Store, create: bool) -> None:
    if store.path and create and not store.path.parent.is_dir():
        raise AssessError(f"There is no folder {store.path.parent}. Create it, or name another database with --db.")
    found = None if store.path and not store.path.exists() else stored_format(store)
    formats = known_formats()
    if found is None and create:
        upgrade(store)
    elif found is None:
        raise AssessError(f"There is no database at {store.name}. Name one with --db, or start one with `assess init`.")
    elif found not in formats:
        raise AssessError(
            f"{store.name} has format {found}, written by a newer version of assess; this one reads up to "
            f"{formats[-1]}. Upgrade the fishery-assess package. The database was not changed."
        )
    elif found != formats[-1]:
        raise AssessError(f"{store.name} has the older format {found}. Run `assess db upgrade`.")
