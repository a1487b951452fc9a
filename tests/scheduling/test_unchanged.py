"""A reassessment skips what has not changed, and misses nothing that has."""

import shutil
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import Field
from tally import TALLY, Lab, drawing_on, states

import assess
from assess.methods.contract import Amendment
from assess.methods.registry import all_methods
from assess.runs import fingerprints
from assess.runs.prepare import Preparer
from assess.store.schema.catalog import stock_alias
from assess.store.schema.schedules import known_fingerprint

CHAIN = {"base": "", "next": drawing_on("base")}


@pytest.fixture
def prepared(monkeypatch):
    """The stock of each job that has been prepared."""
    stocks, prepare = [], Preparer.prepare
    monkeypatch.setattr(
        Preparer, "prepare", lambda self, *a: stocks.append(self.snapshot.stock.code) or prepare(self, *a)
    )
    return stocks


def test_only_a_corrected_stock_is_read_and_only_its_affected_analyses_run(any_lab, prepared):
    for code in ("cod", "sole"):
        any_lab.add_stock(code, {2020: 50, 2021: 60}, **CHAIN, early="year = 2020")
    any_lab.db.reassess()
    prepared.clear()
    assert any_lab.db.reassess().empty
    assert set(any_lab.db.status()["state"]) == {"current"}
    assert prepared == []

    any_lab.load("cod", {2020: 50, 2021: 70})
    assert states(any_lab.db.reassess()) == {("cod", "base"): "updated", ("cod", "next"): "updated"}
    assert set(prepared) == {"cod"}


def test_a_file_of_several_stocks_reaches_each(lab):
    for code in ("cod", "sole"):
        lab.add_stock(code)
    lab.db.reassess()
    lab.load_text("parameters", None, "stock,name,value\ncod,m,0.2\nsole,m,0.1\n")
    assert [row[-1] for row in lab.results()] == [0.5, 0.5]
    lab.db.reassess()
    assert [row[-1] for row in lab.results()] == [0.5, 0.7, 0.5, 0.6]


def test_strata_and_other_codes_can_reach_any_stock(lab, prepared):
    for code in ("cod", "sole"):
        lab.add_stock(code)
    lab.db.reassess()
    prepared.clear()
    lab.load_text("strata", None, "survey,stratum,area\nspring,north,10\n")
    lab.db.reassess()
    with lab.db._store.write() as connection:
        connection.execute(stock_alias.insert(), {"alias": "sole", "stock_id": 1})
    lab.db.reassess()
    lab.load_text("parameters", None, "stock,name,value\nsole,k,0.3\n")
    lab.db.reassess()
    assert prepared.count("cod") == 3


def test_new_code_is_looked_into_though_no_version_changed(lab, prepared, monkeypatch):
    lab.add_stock("cod")
    lab.db.reassess()
    monkeypatch.setattr(fingerprints, "code_hash", lambda: "another release")
    assert lab.db.reassess().empty
    assert prepared == ["cod", "cod"]


def test_a_passing_fault_in_reading_is_not_remembered(lab, monkeypatch):
    def unreadable(*_):
        raise assess.AssessError("The database cannot be used.")

    lab.add_stock("cod")
    with monkeypatch.context() as patch:
        patch.setattr(Preparer, "_observed", unreadable)
        assert states(lab.db.reassess()) == {("cod", "base"): "failed"}
    assert states(lab.db.reassess()) == {("cod", "base"): "updated"}


def _change(lab, kind, code, number):
    if kind == "data":
        lab.load(code, {2020: 50 + number})
    elif kind == "parameter":
        lab.load_text("parameters", code, f"name,value\nm,{number / 10}\n")
    elif kind == "retraction":
        loads = lab.db.loads().query("state == 'current' and stock == @code")
        for load in loads["load"].tail(1):
            lab.db.retract(load)
    elif kind == "plan":
        lab.plan(code, **CHAIN | {"base": f"m = {number}"})
    elif kind == "version":
        amendments = tuple(Amendment(version, "Mended.") for version in range(2, number + 2))
        all_methods()["tally"] = replace(TALLY, version=number + 1, amendments=amendments)
    elif "failed" not in set(lab.db.status(code)["state"]):
        lab.db.run("tally", code, name="base", by="year", settings={"m": number})


KINDS = ("data", "parameter", "retraction", "plan", "version", "run by hand")


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_change_is_noticed(lab, kind):
    lab.add_stock("cod", **CHAIN)
    lab.db.reassess()
    _change(lab, kind, "cod", 2)
    assert "current" not in set(lab.db.status()["state"])


@pytest.mark.slow
@settings(max_examples=4)
@given(
    st.lists(
        st.tuples(st.sampled_from(KINDS[:5]), st.sampled_from(["cod", "sole"]), st.integers(0, 2)),
        min_size=3,
        max_size=6,
    )
)
def test_the_cache_never_alters_a_verdict(empty_database, tmp_path_factory, changes):
    folder = tmp_path_factory.mktemp("lab")
    all_methods()["tally"] = TALLY
    with assess.open(shutil.copy(empty_database, folder / "lab.db")) as db:
        lab = Lab(db, folder)
        for code in ("cod", "sole"):
            lab.add_stock(code, **CHAIN)
        for change in changes:
            db.reassess()
            _change(lab, *change)
            cached = db.status()
            with db._store.write(keep=False) as connection:
                connection.execute(known_fingerprint.delete())
                assert db.status().equals(cached)


def test_a_new_upstream_run_is_noticed(lab):
    lab.add_stock("cod", other="m = 1")
    lab.db.run("tally", "cod", name="base", by="year")
    lab.plan("cod", next=drawing_on("base"))
    lab.db.reassess()
    lab.db.run("tally", "cod", name="base", by="year", settings={"m": 0.25})
    assert lab.db.reassess()["reason"].tolist() == ["m changed from 0.5 to 0.75, in base"]


def test_a_later_setting_at_its_default_leaves_runs_current(lab, monkeypatch):
    class LaterSettings(TALLY.settings):
        weight: float | None = Field(None, description="Was added after the run.")

    lab.add_stock("cod")
    lab.db.reassess()
    monkeypatch.setitem(all_methods(), TALLY.name, replace(TALLY, settings=LaterSettings))
    monkeypatch.setattr("assess.runs.fingerprints.code_hash", lambda: "of a later release")
    assert lab.db.status()["state"].tolist() == ["current"]
    assert lab.db.reassess().empty
    lab.plan("cod", base="weight = 2")
    assert lab.db.status()["state"].tolist() == ["stale"]
