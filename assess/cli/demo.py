"""The demo command."""

import gc
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from pathlib import Path
from typing import Annotated

import typer

import assess
from assess.cli.app import Session, command
from assess.support.progress import report_progress
from assess.support.report_files import report_name

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""matplotlib makes so many objects that the usual 700 would spend much of the time collecting garbage."""


@command("demo")
def demo(
    session: Session, study: Annotated[str | None, typer.Argument(metavar="[STUDY]", help="Only this one.")] = None
) -> None:
    """Load and assess the bundled studies, print computed beside published values, and write their reports."""
    from assess.api.demo import run_studies

    database = session.open(create=True)
    folder = (Path.cwd() if "://" in database.location else Path(database.location).parent) / "assess-reports"
    writing: list[Future[Path]] = []
    with _report_writers(alone=study is not None) as writers:

        def begin_report(stock: str) -> None:
            writing.append(writers.submit(_write_report, session.location, stock, folder / report_name(stock)))

        session.table(run_studies(database, study, begin_report), hide=("study",))
        for done, report in enumerate(writing):
            report_progress("Reports", done, len(writing))
            report.result()
    session.say("\nOpen a report in your browser:\n" + "\n".join(f"  {report.result()}" for report in writing))
    where = f' --db "{database.location}"' if session.location else ""
    session.say(f"The studies are in {database.location}. To browse them, run\n  assess serve{where}")
    session.say("and open http://127.0.0.1:8000/")


def _report_writers(*, alone: bool) -> Executor:
    """Drawing takes as long as assessing, so another process draws each stock while this one assesses the next."""
    if alone:
        return ThreadPoolExecutor(1)
    from joblib.externals import loky

    writers: Executor = loky.ProcessPoolExecutor(
        1, initializer=gc.set_threshold, initargs=(_OBJECTS_BETWEEN_COLLECTIONS,)
    )
    return writers


def _write_report(location: str | None, stock: str, path: Path) -> Path:
    from assess.api.demo import quietly

    try:
        path.parent.mkdir(exist_ok=True)
    except OSError as error:
        raise assess.AssessError(f"The folder {path.parent} cannot be made: {error.strerror}.") from None
    with quietly(), assess.open(location, create=False) as database:
        database.report(stock, path)
    return path
