"""Runs the bundled studies, and sets their results beside the published ones."""

import csv
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from assess.discovery import declared_in
from assess.errors import AssessError, choices
from assess.progress import report_progress
from assess.tables import plain_records, typed_frame

if TYPE_CHECKING:
    from assess.api import Database

_KEY = ("analysis", "quantity", "year", "sex", "label")
_COLUMNS = {"study": "text", "stock": "text", "analysis": "text", "quantity": "text", "year": "int", "sex": "text"}
_COLUMNS |= {"label": "text", "computed": "float", "published": "float", "unit": "text", "note": "text"}


@dataclass(frozen=True)
class Study:
    name: str
    stock: str
    citation: str
    install: Callable[["Database"], None]
    """Defines the stock, loads its tables and adds its plan. Doing it twice must change nothing."""
    comparisons: Path
    """A CSV of analysis, quantity, year, sex, label, published and note."""


def run_studies(
    database: "Database", only: str | None = None, finished: Callable[[str], None] = lambda _stock: None
) -> pd.DataFrame:
    """`finished` is told of each stock once its last study is done."""
    studies = {study.name: study for study in declared_in("assess.examples", Study)}
    if only and only not in studies:
        raise AssessError(f"There is no study {only!r}. {choices(only, studies)}")
    chosen = [studies[only]] if only else list(studies.values())
    rows: list[tuple[object, ...]] = []
    for done, study in enumerate(chosen):
        logging.getLogger("assess").info("%s: %s", study.name, study.citation)
        report_progress("Studies", done, len(chosen))
        with quietly():
            study.install(database)
            database.reassess(study.stock)
        rows += _compared(database, study)
        if all(later.stock != study.stock for later in chosen[done + 1 :]):
            finished(study.stock)
    return typed_frame(rows, _COLUMNS)


@contextmanager
def quietly(level: int = logging.ERROR) -> Iterator[None]:
    """Holds back messages below a level. A study's warnings stay on record, for `assess show`."""
    log = logging.getLogger("assess")
    before = log.level
    log.setLevel(level)
    try:
        yield
    finally:
        log.setLevel(before)


def _compared(database: "Database", study: Study) -> Iterator[tuple[object, ...]]:
    history = plain_records(database.history(study.stock))
    computed = {tuple(str(row[name] or "") for name in _KEY): row for row in history if row["run"]}
    with study.comparisons.open(encoding="utf-8", newline="") as file:
        for published in csv.DictReader(file):
            found = computed.get(tuple(published[name] for name in _KEY))
            if found is None:
                raise AssessError(f"{published['analysis']} of {study.stock} gave no result. See `assess status`.")
            values = (found["value"], float(published["published"]), found["unit"], published["note"] or None)
            yield study.name, study.stock, *(found[name] for name in _KEY), *values
