"""The demo command."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import assess
from assess.cli.app import Session, command
from assess.progress import report_progress
from assess.workflow.report_files import report_name


@command("demo")
def demo(
    session: Session, study: Annotated[str | None, typer.Argument(metavar="[STUDY]", help="Only this one.")] = None
) -> None:
    """Load and assess the bundled studies, print computed beside published values, and write their reports."""
    database = session.open(create=True)
    compared = database.demo(study)
    session.table(compared, hide=("study",))
    folder = (Path.cwd() if "://" in database.location else Path(database.location).parent) / "assess-reports"
    # The stock with the most results takes longest, so it starts first.
    written = _write_reports(session.location, list(compared["stock"].value_counts().index), folder)
    session.say("\nOpen a report in your browser:\n" + "\n".join(f"  {path}" for path in sorted(written)))
    where = f' --db "{database.location}"' if session.location else ""
    session.say(f"The studies are in {database.location}. To browse them, run\n  assess serve{where}")
    session.say("and open http://127.0.0.1:8000/")


def _write_reports(location: str | None, stocks: Sequence[str], folder: Path) -> list[Path]:
    """On several cores, since drawing the figures takes as long as the assessments."""
    import joblib

    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise assess.AssessError(f"The folder {folder} cannot be made for the reports: {error.strerror}.") from None
    tasks = (joblib.delayed(_write_report)(location, stock, folder / report_name(stock)) for stock in stocks)
    written: list[Path] = []
    report_progress("Reports", 0, len(stocks))
    for path in joblib.Parallel(min(len(stocks), joblib.cpu_count()), return_as="generator", batch_size=1)(tasks):
        written.append(path)
        report_progress("Reports", len(written), len(stocks))
    return written


def _write_report(location: str | None, stock: str, path: Path) -> Path:
    from assess.examples.study import quietly

    with quietly(), assess.open(location, create=False) as database:
        database.report(stock, path)
    return path
