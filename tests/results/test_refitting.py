"""Retrospectives and sensitivity analyses, which refit a run and all that it draws on."""

from statistics import fmean

import pytest
from toy_stock import AVERAGE, SERIES

from assess.report.refits import retrospective_figure, sensitivity_figure
from assess.results.explaining.retrospective import Peel, comparisons
from assess.results.records import Key

COUNTS = {2001: 10, 2002: 20, 2003: 60, 2004: 110}

# Southern hake's F from 2009 on, in the full fit and five peels: the example of the ICES (2018) guidelines.
SOUTHERN_HAKE = [
    [0.96, 0.72, 0.82, 0.80, 0.67, 0.74, 0.63, 0.57],
    [0.95, 0.71, 0.79, 0.75, 0.62, 0.66, 0.52],
    [0.94, 0.70, 0.78, 0.73, 0.61, 0.63],
    [0.92, 0.67, 0.73, 0.66, 0.51],
    [0.89, 0.63, 0.67, 0.54],
    [0.86, 0.59, 0.60],
]


@pytest.fixture
def linked(toy):
    """N is each year's count plus the mean of all years, 50, which another analysis supplies."""
    toy.load(COUNTS)
    toy.run("average")
    return toy.run("series", level={"from": "average"}, totals={"from": "average"})


def test_mohns_rho_equals_that_of_icesadvice():
    fits = [{Key("F", year, None, None, None): f for year, f in enumerate(fit, 2009)} for fit in SOUTHERN_HAKE]
    peels = [Peel(number, 2016 - number, fit) for number, fit in enumerate(fits)]
    (rho,) = {row.mohn_rho for row in comparisons(list(fits[0]), fits[0], peels)}
    assert rho == pytest.approx(-0.2310701, abs=5e-8)


def test_later_years_do_not_leak_through_upstream_runs(linked, cli):
    rows = cli.rows("retro --peels 2 --quantity N", linked)
    assert [(row["peel"], row["year"], row["value"], row["full"]) for row in rows] == [
        (0, 2004, 160, 160),
        (1, 2003, 60 + 30, 110),
        (2, 2002, 20 + 15, 70),
    ]
    assert rows[0]["mohn_rho"] == pytest.approx(fmean([-20 / 110, -35 / 70]))
    assert [row["value"] for row in cli.rows("retro --peels 2 --quantity total", linked)] == [200, 90, 30]
    assert len(cli.rows("runs")) == 2


def test_a_peel_equals_the_assessment_made_that_year(linked, toy):
    peeled = toy.db.retro(linked, peels=1, all_years=True).query("peel == 1")
    toy.load({year: count for year, count in COUNTS.items() if year < 2004})
    toy.db.reassess()
    assert peeled["value"].tolist() == toy.db.history(analysis="series").sort_values("quantity")["value"].tolist()


def test_years_that_are_fitted_apart_have_no_retrospective_pattern(toy, cli):
    toy.load({2001: 10, 2005: 20, 2006: 30})
    rows = cli.rows("retro --peels 2", toy.run("series", by="year"))
    assert [(row["last_year"], row["mohn_rho"]) for row in rows] == [(2006, 0), (2005, 0), (2001, 0)]


def test_a_peel_that_fails_is_reported_and_left_out_of_rho(linked, toy, cli):
    def needing_three_years(case, settings):
        result = AVERAGE.fit(case, settings)
        result.converged = case.tables["lengths"]["year"].nunique() >= 3
        return result

    toy.install(AVERAGE, fit=needing_three_years)
    assert "Peel 2 (to 2002) gave no estimate. It draws on average" in cli("retro --peels 2", linked).stderr
    rows = cli.rows("retro --peels 2 --quantity N", linked)
    assert (rows[2]["value"], rows[2]["mohn_rho"]) == (None, pytest.approx(-20 / 110))


def test_changed_code_is_not_taken_for_an_effect(linked, toy, cli):
    toy.install(SERIES, fit=lambda case, settings: SERIES.fit(case, settings.model_copy(update={"scale": 2})))
    assert "does not give its stored estimates" in cli("sensitivity --vary limit=[999]", linked).stderr
    assert {row["relative"] for row in cli.rows("sensitivity --vary limit=[999]", linked)} == {0}


def test_each_setting_is_varied_alone_and_upstream_ones_reach_the_run(linked, cli):
    rows = cli.rows("sensitivity --year 2001 --vary scale=[1,3] --vary level=0,5 --vary average.scale=2", linked)
    assert [(row["setting"], row["setting_value"], row["value"]) for row in rows] == [
        ("scale", 1, 60),
        ("scale", 3, 80),
        ("level", 0, 10),
        ("level", 5, 15),
        ("average.scale", 2, 110),
    ]
    assert (rows[1]["base"], rows[1]["relative"]) == (60, pytest.approx(1 / 3))


def test_a_parameter_gives_way_to_a_varied_setting_as_it_would_in_a_run(toy, write):
    toy.install(SERIES, parameter_yields_to={"level": "scale"})
    toy.load({2001: 10})
    toy.db.load("parameters", write("level.csv", "name,value\nlevel,7\n"), stock="toy")
    rows = toy.db.sensitivity(toy.run("series"), {"scale": [2]})
    assert (rows["base"][0], rows["value"][0]) == (17, 20)
    assert toy.db.show(toy.run("series", scale=2))["value"][0] == 20


def test_a_value_that_cannot_be_fitted_stops_no_other(linked, cli):
    assert "limit=5 gave no estimate" in cli("sensitivity --vary limit=[5,500]", linked).stderr
    assert [row["value"] for row in cli.rows("sensitivity --year 2001 --vary limit=[5,500]", linked)] == [None, 60]


def test_figures(linked, db, tmp_path):
    series, total = retrospective_figure(
        db.retro(linked, peels=2, all_years=True, plot=tmp_path / "retro.svg"), ""
    ).axes
    assert series.get_title() == "N, Mohn's rho -0.341"
    assert [list(line.get_ydata()) for line in series.lines] == [[60, 70, 110, 160], [40, 50, 90], [25, 35]]
    assert total.get_xlabel() == "Last year of data"
    trials = db.sensitivity(linked, {"limit": [5], "scale": [2]}, quantity="N", plot=tmp_path / "vary.svg")
    (axes,) = sensitivity_figure(trials, "").axes
    assert [text.get_text() for text in axes.texts] == ["no estimate", "+68.8%"]
    assert len(list(tmp_path.glob("*.svg"))) == 2


def test_refusals(linked, cli):
    assert "Give --peels from 1 to 3" in cli.refused("retro", linked)
    cli("retro --peels 0", linked, status=2)
    for vary, message in {
        "scal=[1]": "Did you mean 'scale'",
        "scale=[1,-1]": "greater than 0",
        "scale=[]": "a list of values",
        "quarter=[1]": "chooses rows",
        "other.scale=[1]": "does not draw on",
        "level={from=average}": "not links",
    }.items():
        assert message in cli.refused("sensitivity --vary", vary, linked)
    cli("run pauly-m --stock toy --set linf=80 --set k=0.2 --set temperature=9")
    assert "nothing to peel" in cli.refused("retro 3")
