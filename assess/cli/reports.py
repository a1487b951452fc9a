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


@command("serve")
def serve(
    session: Session,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Any but a loopback address needs a token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None, typer.Option(envvar="ASSESS_TOKEN", help="What readers must give. Safer set as ASSESS_TOKEN.")
    ] = None,
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A name by which readers reach the site. Repeatable.")
    ] = None,
) -> None:
    """Serve a read-only site, with a JSON API, until Ctrl+C."""
    from assess.web import server
    from assess.web.access import Access

    access = Access(host, allow_host or (), token)
    server.serve(session.open(), access, port)
