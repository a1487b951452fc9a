"""A method that can be worked by hand and made to misbehave, and a lab of stocks that use it."""

import os
import time
from pathlib import Path

import numpy as np
import psutil
from pydantic import Field

from assess.estimators.core import Value
from assess.inputs.lengths import LENGTHS
from assess.methods.contract import Method, Result, Settings


class TallySettings(Settings):
    m: float = Field(0.0, description="Is added to F.")
    noise: float = Field(0.0, description="Scatter, drawn from the run's seed.")
    fault: str = Field("", description="raise, die, hang or unstorable.")
    gate: str = Field("", description="A folder. The fit signs in there, and waits for a file named open.")


def _fit(case, settings):
    if settings.gate:
        Path(settings.gate, f"{os.getpid()}.fit").touch()
        print("A library's chatter must not reach the parent.", flush=True)
        wait_for(Path(settings.gate, "open").exists)
    if settings.fault == "raise":
        raise ZeroDivisionError("as asked")
    if settings.fault == "die":
        os._exit(9)
    if settings.fault == "hang":
        time.sleep(600)
    result = Result()
    for year, count in case.tables["lengths"].groupby("year")["count"].sum().items():
        f = count / 100 + settings.m + settings.noise * np.random.default_rng(case.seed).normal()
        result.add("F", Value(f, -1.0 if settings.fault == "unstorable" else None), "1/year", year=year)
    return result


TALLY = Method(
    name="tally",
    version=1,
    summary="A toy.",
    citation="None.",
    settings=TallySettings,
    inputs={"lengths": LENGTHS},
    fit=_fit,
    quantities={"F": "count / 100 + m"},
    basis="selected",
    plots=(),
)


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def lengths_csv(counts):
    return "year,length_from,length_to,count\n" + "".join(f"{year},10,11,{n}\n" for year, n in counts.items())


class Gate:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        self.setting = f"gate = '{folder}'"

    def fits(self):
        """The id of each process that has arrived."""
        return [int(path.stem) for path in sorted(self.folder.glob("*.fit"))]

    def open(self):
        (self.folder / "open").touch()


class Lab:
    def __init__(self, db, folder):
        self.db, self.folder = db, folder

    def add_stock(self, code, counts=None, **analyses):
        self.db.add_stock(code)
        self.load(code, counts or {2020: 50})
        self.plan(code, **analyses or {"base": ""})

    def load(self, code, counts):
        self.load_text("lengths", code, lengths_csv(counts))

    def load_text(self, kind, code, text):
        path = self.folder / f"{kind}.csv"
        path.write_text(text)
        return int(self.db.load(kind, path, stock=code, replace=True)["load"].iloc[0])

    def plan(self, code, **analyses):
        """Each analysis is a tally by year, with the lines of TOML given."""
        tables = [f'[analysis.{name}]\nmethod = "tally"\nby = ["year"]\n{lines}\n' for name, lines in analyses.items()]
        path = self.folder / "plan.toml"
        path.write_text(f'stock = "{code}"\n' + "".join(tables))
        self.db.add_plan(path)

    def results(self):
        rows = self.db.history(all_versions=True)
        return rows[["stock", "analysis", "version", "year", "value"]].to_numpy().tolist()


def states(rows):
    return {(row.stock, row.analysis): row.state for row in rows.itertuples()}


def drawing_on(analysis):
    return f'm = {{ from = "{analysis}", quantity = "F" }}'
