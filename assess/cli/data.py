"""Commands for stocks, loads and observations."""

from pathlib import Path
from typing import Annotated

import typer

from assess.cli.app import (
    AsOfOption,
    RegionOption,
    SearchOption,
    Session,
    SexOption,
    SpeciesOption,
    YearOption,
    command,
    group,
    pairs,
)
from assess.cli.output import Format
from assess.support.errors import AssessError

stock_commands = group("stock", "Define and list stocks.")
LoadArgument = Annotated[int, typer.Argument(metavar="LOAD", help="The load's number.")]


@command("init")
def init(session: Session) -> None:
    """Create the database, if it does not exist."""
    session.say(f"The database {session.open(create=True).location} is ready.")


@command("add", stock_commands)
def add_stock(
    session: Session,
    code: Annotated[str, typer.Argument(metavar="CODE", help="A short name, such as baltic-cod.")],
    species: Annotated[str | None, typer.Option(metavar="NAME", help="Scientific or common name.")] = None,
    aphia: Annotated[int | None, typer.Option(help="WoRMS AphiaID, to pick rows from archives.")] = None,
    tsn: Annotated[int | None, typer.Option(help="ITIS serial number, which older archives use.")] = None,
    survey: Annotated[list[str] | None, typer.Option(help="Pick from this survey only. Repeatable.")] = None,
    area: Annotated[list[str] | None, typer.Option(help="Pick from this area only. Repeatable.")] = None,
    length_unit: Annotated[str, typer.Option(metavar="mm|cm", help="For typing and showing lengths.")] = "cm",
    length_type: Annotated[str | None, typer.Option(help="How it is measured, such as total or carapace.")] = None,
    season_start: Annotated[int, typer.Option(metavar="MONTH", help="The month in which a season starts.")] = 1,
) -> None:
    """Define a stock."""
    database = session.open(create=True)
    database.add_stock(
        code,
        species=species,
        aphia=aphia,
        tsn=tsn,
        survey=survey or (),
        area=area or (),
        length_unit=length_unit,
        length_type=length_type,
        season_start=season_start,
    )
    stocks = database.stocks()
    session.table(stocks[stocks["stock"] == code])


@command("alias", stock_commands)
def alias(
    session: Session,
    code: Annotated[str, typer.Argument(metavar="CODE", help="The stock.")],
    others: Annotated[list[str], typer.Argument(metavar="ALIAS...", help="Other codes that it has been known by.")],
    remove: Annotated[bool, typer.Option("--remove", help="Undo these aliases.")] = False,
) -> None:
    """Give a stock other codes, so that its history runs through a change of code."""
    database = session.open()
    database.alias_stock(code, *others, remove=remove)
    stocks = database.stocks()
    session.table(stocks[stocks["stock"].isin([code, *others])])


@command("suggest-aliases", stock_commands)
def suggest_aliases(session: Session) -> None:
    """List the codes under which imported stocks seem to have been assessed before. Nothing is changed."""
    session.table(rows := session.open().suggest_aliases())
    if len(rows) and session.format is Format.table:
        session.say("Save these with --format csv, check them, and give the file to `assess stock load-aliases`.")


@command("load-aliases", stock_commands)
def load_aliases(session: Session, file: Annotated[Path, typer.Argument(metavar="FILE")]) -> None:
    """Add the aliases in a table with the columns stock and alias: all of them, or none."""
    session.open().load_aliases(file)


@command("list", stock_commands)
def list_stocks(
    session: Session, search: SearchOption = None, species: SpeciesOption = None, region: RegionOption = None
) -> None:
    """List the stocks."""
    session.table(session.open().stocks(search=search, species=species, region=region), hide=("management_plan",))


@command("load")
def load(
    session: Session,
    kind: Annotated[str, typer.Argument(metavar="KIND", help="lengths, datras, archive, sag and so on.")],
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    stock: Annotated[str | None, typer.Option(metavar="CODE", help="The stock, if no column names it.")] = None,
    dataset: Annotated[str | None, typer.Option(metavar="NAME", help="Default: the file's name.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Load it as the dataset's next version.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check and report, but store nothing.")] = False,
    map: Annotated[list[str] | None, typer.Option(metavar="FIELD=COLUMN", help="Name a field's column.")] = None,
    unit: Annotated[str | None, typer.Option(metavar="mm|cm", help="Of the file's lengths.")] = None,
    class_width: Annotated[float | None, typer.Option(help="Width of the file's length classes.")] = None,
    length_type: Annotated[str | None, typer.Option(help="How the file's lengths were measured.")] = None,
    survey: Annotated[str | None, typer.Option(help="The survey, if the file does not name it.")] = None,
    constant: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=VALUE", help="As if a column held this in every row.")
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Only such rows. Repeat it for more values.")
    ] = None,
    recode: Annotated[
        list[str] | None, typer.Option(metavar="FIELD:CODE=VALUE", help="What a code means, such as sex:1=male.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet, or the file within a zip.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="Of a text file, such as cp1250.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar="point|comma", help="The decimal mark, if in doubt.")] = None,
    date_order: Annotated[str | None, typer.Option(metavar="dmy|mdy|ymd", help="Of dates, if in doubt.")] = None,
    layout: Annotated[str | None, typer.Option(metavar="long|down|across|raw", help="Of lengths, if in doubt.")] = None,
    first_year: Annotated[
        int | None, typer.Option(metavar="YEAR", help="Of a length table with no header and a column a year.")
    ] = None,
    midpoints: Annotated[bool, typer.Option("--midpoints", help="The lengths are midpoints of classes.")] = False,
    measure: Annotated[
        str | None, typer.Option(metavar="count|proportion", help="What the numbers at length are, if in doubt.")
    ] = None,
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="Load the sound rows, and keep the faults with the load.")
    ] = False,
) -> None:
    """Load files: all of them, or none."""
    loaded = session.open(create=True).load(
        kind,
        *files,
        stock=stock,
        dataset=dataset,
        replace=replace,
        dry_run=dry_run,
        map=pairs(map, "--map"),
        unit=unit,
        class_width=class_width,
        length_type=length_type,
        survey=survey,
        constant=pairs(constant, "--constant"),
        where=_accepted_values(where),
        recode=_codes(recode),
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        layout=layout,
        first_year=first_year,
        midpoints=midpoints,
        measure=measure,
        skip_bad_rows=skip_bad_rows,
    )
    session.table(loaded, hide=("sha256", "user", "time"))


def _accepted_values(items: list[str] | None) -> dict[str, list[str]]:
    accepted: dict[str, list[str]] = {}
    for item in items or ():
        ((column, value),) = pairs([item], "--where").items()
        accepted.setdefault(column, []).append(value)
    return accepted


def _codes(items: list[str] | None) -> dict[str, dict[str, str]]:
    codes: dict[str, dict[str, str]] = {}
    for key, value in pairs(items, "--recode").items():
        name, colon, code = key.partition(":")
        if not colon:
            raise typer.BadParameter(f"{key}={value} is not of the form FIELD:CODE=VALUE.", param_hint="--recode")
        codes.setdefault(name, {})[code] = value
    return codes


@command("template")
def template(
    session: Session,
    kind: Annotated[str, typer.Argument(metavar="KIND", help="lengths, effort, releases, archive and so on.")],
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: standard output.")] = None,
) -> None:
    """Write a starter file, and describe the columns that it may have."""
    from assess.ingest.template import starter

    text, fields = starter(kind)
    if output is None:
        typer.echo(text, nl=False)
    else:
        if output.suffix.lower() in (".xlsx", ".xls", ".ods"):
            raise AssessError(f"A template is text, which Excel opens. Name it {output.with_suffix('.csv').name}.")
        try:
            with output.open("x", encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            raise AssessError(f"{output} cannot be written: {error.strerror}. Give another --output.") from None
    session.say(f"Replace the example with your own, then run `assess load {kind} {output or 'FILE'} --dry-run`.")
    for field in fields:
        session.say(f"  {field.name:<16} {field.description}{' (required)' * field.required}")


@command("loads")
def loads(
    session: Session,
    load: Annotated[int | None, typer.Argument(metavar="[LOAD]", help="Show this load's options and notes.")] = None,
    rejects: Annotated[bool, typer.Option("--rejects", help="Show the rows that the load skipped.")] = False,
) -> None:
    """List the loads."""
    if load is None and rejects:
        raise typer.BadParameter("name the load, as in `assess loads 3 --rejects`.", param_hint="--rejects")
    session.table(
        session.open().loads(load, rejects=rejects), hide=("sha256",) if load is None else () if rejects else ("level",)
    )


@command("retract")
def retract(
    session: Session, load: LoadArgument, reason: Annotated[str | None, typer.Option(help="Kept on record.")] = None
) -> None:
    """Withdraw a load. The version before it, if any, comes back into force."""
    session.open().retract(load, reason=reason)


@command("data")
def data(
    session: Session,
    kind: Annotated[str, typer.Argument(metavar="KIND", help="coverage, or lengths, effort, estimates and so on.")],
    stock: Annotated[str | None, typer.Option(metavar="CODE", help="The stock. Only coverage needs none.")] = None,
    year: YearOption = None,
    quarter: Annotated[int | None, typer.Option(min=1, max=4, help="Only this quarter.")] = None,
    sex: SexOption = None,
    bin: Annotated[float | None, typer.Option(metavar="WIDTH", help="Merge lengths into such classes.")] = None,
    as_of: AsOfOption = None,
    where: Annotated[list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Only such rows.")] = None,
) -> None:
    """Print a stock's observations, or with `coverage`, what the database holds."""
    if stock is None and kind != "coverage":
        raise typer.BadParameter("it is needed for every kind but coverage.", param_hint="--stock")
    chosen = pairs(where, "--where")
    rows = session.open().data(kind, stock, year=year, quarter=quarter, sex=sex, bin=bin, as_of=as_of, where=chosen)
    if stock is None and session.format is Format.table:
        from assess.views.coverage import with_years_as_spans

        rows = with_years_as_spans(rows)
    session.table(rows)
