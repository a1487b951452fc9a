"""The small stock's databases, each built once and cloned for every test."""

import shutil
from contextlib import ExitStack
from functools import cache

import pytest
import sqlalchemy as sa
from small_stock import assessed, loaded

import assess

ENGINES = ("sqlite", "postgresql")


@pytest.fixture(scope="session")
def template(request, tmp_path_factory):
    @cache
    def built(engine, fill):
        folder = tmp_path_factory.mktemp("template")
        location = folder / "cod.db" if engine == "sqlite" else request.getfixturevalue("postgresql").new_database()

        def write(name, text):
            (folder / name).write_text(text, encoding="utf-8")
            return folder / name

        with assess.open(location) as db:
            fill(db, write)
        return location

    return built


@pytest.fixture
def clone(template, request, tmp_path):
    with ExitStack() as opened:

        def cloned(engine, fill):
            source = template(engine, fill)
            if engine == "sqlite":
                location = shutil.copy(source, tmp_path / "cod.db")
            else:
                location = request.getfixturevalue("postgresql").new_database(sa.make_url(source).database)
            return opened.enter_context(assess.open(location, create=False))

        yield cloned


@pytest.fixture(params=ENGINES)
def any_loaded(request, clone):
    return clone(request.param, loaded)


@pytest.fixture(params=ENGINES)
def any_assessed(request, clone):
    return clone(request.param, assessed)
