"""The runner's carrying of draws, on methods small enough to know every answer."""

from dataclasses import replace

import numpy as np
import pytest
from command_line import headline
from growth_support import codes_of
from hypothesis import given
from hypothesis import strategies as st
from pydantic import Field

from assess.estimators.core import NotEstimable, Value
from assess.estimators.inference.draws import values_at, with_percentiles
from assess.methods.contract import Method, Result, Settings
from assess.methods.registry import all_methods


class Source(Settings):
    count: int = 200
    centre: float = 1.0


def source(case, settings):
    """a and b vary widely, but their product does not."""
    a, result = settings.centre * np.random.default_rng(case.seed).lognormal(0, 0.3, settings.count), Result()
    result.add("a", settings.centre, "1", draws=a)
    result.add("b", 6 / settings.centre, "1", draws=6 / a)
    return result


class Product(Settings):
    a: float = Field(lt=100)
    b: float = 1.0
    least: float = 0.0
    se: float | None = None


def product(case, settings):
    if settings.a < settings.least:
        raise NotEstimable("a is too small.", "small")
    result = Result()
    result.add("a", Value(settings.a * settings.b, settings.se), "1")
    return result


@pytest.fixture
def run(cli, monkeypatch):
    shared = {"version": 1, "summary": "", "citation": "", "quantities": {"a": "", "b": ""}, "plots": ()}
    for method in (
        Method(name="source", settings=Source, fit=source, **shared),
        Method(name="product", settings=Product, fit=product, **shared),
    ):
        monkeypatch.setitem(all_methods(), method.name, method)
    cli("stock add fish")

    def run_named(name, method="product", flags="", **settings):
        link = """'{}={{from="{}", quantity="{}"}}'"""
        written = [link.format(k, *v.split(".")) if isinstance(v, str) else f"{k}={v}" for k, v in settings.items()]
        return cli.rows(f"run {method} --stock fish --name {name} {flags} " + " ".join(f"--set {w}" for w in written))

    run_named("source", "source")
    return run_named


def draws_of(db, rows, quantity="a"):
    table = db.show(rows[0]["run"], table="draws")
    return table.loc[table["quantity"] == quantity, "value"].to_numpy()


def test_a_linked_analysis_gets_the_percentiles_of_its_draws(run, db):
    rows = run("doubled", a="source.a", b=2)
    expected = 2 * draws_of(db, run("source", "source"))
    assert draws_of(db, rows) == pytest.approx(expected)
    assert (rows[0]["value"], rows[0]["lower"], rows[0]["upper"]) == pytest.approx(
        (2, *np.quantile(expected, [0.025, 0.975]))
    )


def test_draws_stay_paired_when_two_paths_meet(run, db):
    run("left", a="source.a", b=2)
    run("further-left", a="left.a")
    run("right", a="source.b")
    assert draws_of(db, run("meeting", a="further-left.a", b="right.a")) == pytest.approx(np.full(200, 12))


def test_a_methods_own_error_is_added_and_stays_paired(run, db):
    rows = run("noisy", a="source.a", b="source.b", se=0.5)
    assert rows[0]["se"] == pytest.approx(0.5, rel=0.15)
    assert draws_of(db, run("copy", a="noisy.a")) == pytest.approx(draws_of(db, rows))


def test_a_setting_with_only_an_error_is_drawn_alike_for_all_who_use_it(run, db):
    run("plain", a=2, se=0.2)
    a, b = (draws_of(db, run("source", "source"), name) for name in "ab")
    one = draws_of(db, run("one", a="source.a", b="plain.a")) / a
    assert one.std() == pytest.approx(0.2, rel=0.15)
    assert draws_of(db, run("other", a="source.b", b="plain.a")) / b == pytest.approx(one)


def test_failed_draws_are_counted_and_keep_their_places(run, db, cli):
    small = draws_of(db, run("source", "source")) < 0.8
    rows = run("picky", a="source.a", least=0.8)
    assert f"{small.sum()} of 200 draws failed" in codes_of(cli, rows)["failed-draws"]
    later = run("later", a="picky.a", b="source.b")
    assert "earlier analysis" in codes_of(cli, later)["failed-draws"]
    assert draws_of(db, later) == pytest.approx(np.where(small, np.nan, 6), nan_ok=True)


def test_a_draw_outside_a_settings_range_fails_alone(run, cli):
    run("large", a="source.a", b=80)
    assert "a would not do" in codes_of(cli, run("limited", a="large.a"))["failed-draws"]


def test_groups_keep_their_own_draws(run, db):
    run("source", "source", "--by sex --set 'centre={male=1, female=10}'")
    rows = run("sexes", flags="--by sex", a="source.a")
    assert headline(rows, "a", sex="male")["upper"] < 3 < headline(rows, "a", sex="female")["lower"]


def test_sources_of_unequal_size_use_the_fewer_draws(run, db):
    run("short", "source", count=30)
    assert len(draws_of(db, run("both", a="source.a", b="short.a"))) == 30


def test_new_draws_alone_make_an_analysis_stale_and_mixed_versions_are_flagged(run, cli):
    first = run("left", a="source.a")
    run("source", "source", "--seed 2")
    assert "unpaired-draws" in codes_of(cli, run("meeting", a="left.a", b="source.b"))
    assert {row["analysis"] for row in cli.rows("reassess")} == {"left", "meeting"}
    assert "unpaired-draws" not in codes_of(cli, run("meeting", a="left.a", b="source.b"))
    pair = f"{first[0]['run']} {run('left', a='source.a')[0]['run']}"
    assert [row["name"] for row in cli.rows(f"diff {pair}") if row["part"] == "input"] == ["setting_draws"]


def test_a_run_over_draws_replays_and_is_explained_by_its_settings(run, cli):
    first = run("noisy", a="source.a", se=0.1)[0]["run"]
    assert all(row["identical"] for row in cli.rows(f"replay {first}"))
    run("source", "source", centre=2)
    second = run("noisy", a="source.a", se=0.1)[0]["run"]
    assert {row["cause"] for row in cli.rows(f"explain {first} {second}")} - {"start"} == {"upstream run"}


def test_a_costly_method_predicts_the_draws_that_it_does_not_fit(run, db, monkeypatch):
    exact, calls = draws_of(db, run("exact", a="source.a", b=3)), []

    def counted(case, settings):
        calls.append(case.refit)
        return product(case, settings)

    monkeypatch.setitem(all_methods(), "product", replace(all_methods()["product"], fit=counted, most_refits=10))
    assert draws_of(db, run("costly", a="source.a", b=3)) == pytest.approx(exact)
    assert sum(calls) == 11


def test_there_is_no_interval_if_most_draws_failed():
    assert with_percentiles(1, np.array([1, 2, np.nan, np.nan, np.nan])) == Value(1)


@given(st.floats(0.1, 10), st.floats(0.01, 0.99), st.floats(0.01, 5))
def test_draws_reproduce_an_interval(value, below, above):
    estimate = Value(value, 1.0, value * (1 - below), value * (1 + above))
    drawn = values_at(estimate, np.array([-1.959964, 0, 1.959964]))
    assert drawn == pytest.approx([estimate.lower, value, estimate.upper], rel=1e-5)
