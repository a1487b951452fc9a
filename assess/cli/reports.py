"""Commands for those who read results rather than make them."""

from pathlib import Path
from typing import Annotated

import typer

from assess.cli.app import AsOfOption, Session, StockOption, command


@command("report")
def report(
    session: Session,
    stock: StockOption,
    output: Annotated[Path, typer.Option(metavar="FILE", help="The .html file to write.")],
    as_of: AsOfOption = None,
    accepted: Annotated[bool, typer.Option("--accepted", help="Only accepted runs.")] = False,
) -> None:
    """Write a stock's report, as one HTML file that works offline."""
    session.open().report(stock, output, as_of=as_of, accepted=accepted)
