import shutil
from pathlib import Path

import pandas as pd
import pytest
from command_line import Cli

import assess
from assess.examples import simulated_crab


@pytest.fixture(scope="session")
def crab_database(empty_database, tmp_path_factory):
    path = shutil.copy(empty_database, tmp_path_factory.mktemp("crab") / "crab.db")
    with assess.open(path) as database:
        database.add_stock("crab", length_unit="mm")
        for kind, name in simulated_crab.FILES.items():
            database.load(kind, simulated_crab.HERE / name, stock="crab")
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
        name = simulated_crab.FILES[kind]
        path = Path(self.location).with_name(name)
        edit(pd.read_csv(simulated_crab.HERE / name)).to_csv(path, index=False)
        self(f"load {kind} --stock crab --replace", path)


@pytest.fixture
def crab(crab_database, tmp_path):
    return Crab(shutil.copy(crab_database, tmp_path / "crab.db"))
