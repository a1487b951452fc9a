"""The demo command."""

from typing import Annotated

import typer

from assess.cli.app import Session, command


@command("demo")
def demo(
    session: Session, study: Annotated[str | None, typer.Argument(metavar="[STUDY]", help="Only this one.")] = None
) -> None:
    """Load and assess the bundled studies, and print computed beside published values."""
    database = session.open(create=True)
    session.table(database.demo(study), hide=("study",))
    session.say(f"\nThe studies are in {database.location}. Try `assess history --quantity Z --table method`.")
