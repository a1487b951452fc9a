"""Commands for scheduled reassessment."""

from typing import Annotated

import typer

from assess.cli.analyses import finish_reassessment
from assess.cli.app import AnyStock, Session, command, group

schedule_commands = group("schedule", "Reassess on a schedule.")


@command("add", schedule_commands)
def add_schedule(
    session: Session,
    name: Annotated[str, typer.Argument(metavar="NAME")],
    cron: Annotated[str, typer.Option(metavar="EXPR", help='Such as "0 2 * * 1" for Mondays at 02:00.')],
    stock: AnyStock = None,
    time_zone: Annotated[str | None, typer.Option(help="Such as Europe/Oslo. Default: this computer's.")] = None,
) -> None:
    """Add a schedule. It is due at once, and then as its cron expression says."""
    database = session.open()
    database.add_schedule(name, cron, stock=stock, time_zone=time_zone)
    schedules = database.schedules()
    session.table(schedules[schedules["name"] == name])


@command("list", schedule_commands)
def list_schedules(session: Session) -> None:
    """List the schedules."""
    session.table(session.open().schedules())


@command("run-due", schedule_commands)
def run_due(session: Session) -> None:
    """Fire the schedules that are due, then exit."""
    finish_reassessment(session, session.open().run_due())
