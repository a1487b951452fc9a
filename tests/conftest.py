import gc
import os
import shutil
import textwrap
from contextlib import ExitStack
from functools import cache
from unittest import mock

import pytest
import sqlalchemy as sa
import typer.main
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


@pytest.fixture(scope="session", autouse=True)
def commands_built_once():
    """Typer's runner would otherwise build every command again for each call."""
    with mock.patch("typer.testing._get_command", cache(typer.main.get_command)):
        yield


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


@pytest.fixture(scope="session")
def template(request, tmp_path_factory):
    """Builds each kind of database once, since migrating and filling it take longer than most tests."""

    @cache
    def built(engine, fill):
        folder = tmp_path_factory.mktemp("template")
        location = folder / "any.db" if engine == "sqlite" else request.getfixturevalue("postgresql").new_database()

        def write(name, text):
            (folder / name).write_text(text, encoding="utf-8")
            return folder / name

        with assess.open(location) as db:
            if fill:
                fill(db, write)
        return location

    return built


@pytest.fixture
def clone(template, request, tmp_path):
    with ExitStack() as opened:

        def cloned(engine, fill=None):
            source = template(engine, fill)
            if engine == "sqlite":
                location = shutil.copy(source, tmp_path / "any.db")
            else:
                location = request.getfixturevalue("postgresql").new_database(sa.make_url(source).database)
            return opened.enter_context(assess.open(location, create=False))

        yield cloned


@pytest.fixture(params=["sqlite", pytest.param("postgresql", marks=pytest.mark.slow)])
def engine(request):
    return request.param


@pytest.fixture
def location(engine, request, tmp_path):
    """Where a database can be made, once on each engine."""
    return tmp_path / "new.db" if engine == "sqlite" else request.getfixturevalue("postgresql").new_database()


@pytest.fixture
def any_db(engine, clone):
    """A new database, once on each engine."""
    return clone(engine)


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
