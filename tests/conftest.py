import gc
import os
import shutil
import textwrap

import pytest
from command_line import Cli
from hypothesis import HealthCheck, settings
from postgresql_server import find_pg_ctl, throwaway_server
from programs import installed

import assess

# Tests run in parallel already, and threaded linear algebra only slows small problems down.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    # Every full collection would otherwise walk all that pandas, SciPy and the rest have imported.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "empty.db"
    assess.open(path).close()
    return path


@pytest.fixture
def db(empty_database, tmp_path):
    """A new SQLite database."""
    with assess.open(shutil.copy(empty_database, tmp_path / "assess.db")) as database:
        yield database


@pytest.fixture(scope="session")
def postgresql():
    installed("PostgreSQL", find_pg_ctl())
    with throwaway_server() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def location(request, tmp_path):
    """Where a database can be made, once on each engine."""
    return tmp_path / "any.db" if request.param == "sqlite" else request.getfixturevalue("postgresql").new_database()


@pytest.fixture
def any_db(location):
    """A new database, once on each engine."""
    with assess.open(location) as database:
        yield database


@pytest.fixture
def cli(db):
    """Runs commands on `db`."""
    return Cli(db.location)


@pytest.fixture
def write(tmp_path):
    """Writes a text file in the test's folder, and returns its path."""

    def write_file(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write_file
