"""Commands that look after the database."""

from pathlib import Path
from typing import Annotated

import typer

import assess
from assess.cli.app import Session, command, group

db_commands = group("db", "Back up, check, copy and upgrade the database.")


@command("backup", db_commands)
def backup(
    session: Session,
    output: Annotated[str | None, typer.Option(metavar="FILE", help="Default: a name with the date.")] = None,
) -> None:
    """Write the database to a new SQLite file. Others can go on using it."""
    session.open().backup(output=output)


@command("check", db_commands)
def check(session: Session) -> None:
    """Verify the database and every stored hash. Exits 1 if anything is wrong."""
    findings = session.open().check()
    session.table(findings)
    if (findings["state"] == "failed").any():
        raise assess.AssessError("The database is damaged. Keep this copy, and go back to a backup that passes.")


@command("copy", db_commands)
def copy(session: Session, target: Annotated[str, typer.Argument(metavar="PATH_OR_URL")]) -> None:
    """Copy everything to an empty PostgreSQL database, or to a new SQLite file."""
    session.table(session.open().copy(target))


@command("upgrade", db_commands)
def upgrade(
    session: Session,
    backup: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: a name with the date.")] = None,
) -> None:
    """Back the database up, then bring it to the format that this version reads."""
    assess.upgrade(session.location, backup=backup)
