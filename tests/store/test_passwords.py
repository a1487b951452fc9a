"""A database password reaches no message, log, record or bundle."""

import logging
import zipfile

import pytest
import sqlalchemy as sa
from command_line import Cli
from small_stock import assessed, contents

import assess
from assess.support.passwords import without_passwords

SECRET = "Hunter2Kelp"


@pytest.fixture
def url(postgresql):
    """Of a new database on the tests' own server, which takes any password."""
    return sa.make_url(postgresql.new_database()).set(password=SECRET)


def text(url):
    return url.render_as_string(hide_password=False)


@pytest.mark.slow
def test_ordinary_work_never_shows_it(url, write, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    with assess.open(text(url)) as db:
        assessed(db, write)
        with zipfile.ZipFile(db.bundle(3, output=tmp_path / "run.zip")) as bundle:
            seen = [repr(db), db.location, contents(db), [bundle.read(name) for name in bundle.namelist()]]
    seen += [Cli(text(url))(command).output for command in ("init", "trace 3", "db upgrade")]
    assert "***" in db.location
    assert SECRET not in repr(seen) + caplog.text


def test_mistakes_never_show_it(url, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    good, absent = text(url), url.set(database="absent")
    for wrong in (
        text(absent),
        text(absent.set(password="").update_query_dict({"password": SECRET})),
        text(url.update_query_dict({"no_such_option": "1"})),
        good.replace(SECRET, f"at@{SECRET}"),
        good.replace("://", ":/"),
        good.replace("postgresql://", ""),
        good.replace("postgresql", "oracle"),
        f"dbname=fish password={SECRET}",
    ):
        assert SECRET not in Cli(wrong).refused("init") + cli.refused("db copy", wrong)
    statuses = {"": 2, "show": 2, "loads 1": 2, "db backup": 2, "db backup --output": 1, "replay": 1, "plan add": 1}
    for misplaced, status in statuses.items():
        assert SECRET not in cli(misplaced, good, status=status).output


def test_other_text_is_left_alone():
    for plain in ("C:\\data\\a@b.db", "postgresql://ann@host:5432/fish", "Mail ann@lab.example at 12:30."):
        assert without_passwords(plain) == plain
