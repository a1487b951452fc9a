import shutil
from pathlib import Path

import pandas as pd
import pytest
from command_line import Cli

import assess
from assess.examples import simulated_crab
from assess.inputs.snapshot import Snapshot
from assess.methods.contract import Case
from assess.methods.registry import method_named
from assess.store.moments import moment_of
from assess.store.stocks import get_stock


@pytest.fixture(scope="session")
def crab_database(empty_database, tmp_path_factory):
    path = shutil.copy(empty_database, tmp_path_factory.mktemp("crab") / "crab.db")
    with assess.open(path) as database:
        database.add_stock("crab", length_unit="mm")
        for kind, name in simulated_crab.STUDY.files.items():
            database.load(kind, simulated_crab.STUDY.folder / name, stock="crab")
    return path


def _options(settings):
    """Of two values for one name, the later stands."""
    return [f"--set={setting}" for setting in {setting.split("=")[0]: setting for setting in settings}.values()]


class Crab(Cli):
    """The command line on a database that holds the demo's simulated tables, as the stock `crab`."""

    def run(self, method, *settings, stock="crab"):
        return self.rows(f"run {method} --stock {stock}", *_options(settings))

    def fails(self, method, *settings):
        return self.refused(f"run {method} --stock crab", *_options(settings))

    def diagnostics(self, run=1):
        return {row["code"]: row["message"] for row in self.rows(f"show {run} --part diagnostics")}

    def table(self, name, run=1):
        return self.rows(f"show {run} --table {name}")

    def change(self, kind, edit):
        """Replaces one of the tables with `edit` of it."""
        name = simulated_crab.STUDY.files[kind]
        path = Path(self.location).with_name(name)
        edit(pd.read_csv(simulated_crab.STUDY.folder / name)).to_csv(path, index=False)
        self(f"load {kind} --stock crab --replace", path)


@pytest.fixture
def crab(crab_database, tmp_path):
    return Crab(shutil.copy(crab_database, tmp_path / "crab.db"))


class Direct:
    """A method's own part of a run, on tables read once. It spares the database where a test needs many fits."""

    def __init__(self, snapshot, method):
        self.method = method_named(method)
        self.tables = {name: source.reduce(source.read(snapshot)) for name, source in self.method.inputs.items()}

    def arguments(self, edits, settings):
        tables = self.tables | {name: edit(self.tables[name]) for name, edit in edits.items()}
        return Case(tables, "mm", 1, None, None, 1, {}), self.method.settings(**settings)

    def fit(self, edits=None, **settings):
        return self.method.fit(*self.arguments(edits or {}, settings))


@pytest.fixture(scope="session")
def direct(crab_database):
    with assess.open(crab_database) as database, database._store.read() as connection:
        snapshot = Snapshot(database._store, get_stock(connection, "crab"), moment_of(connection, None))
        return {name: Direct(snapshot, name) for name in ("integrated-length", "length-tag-m", "tag-simulation")}
