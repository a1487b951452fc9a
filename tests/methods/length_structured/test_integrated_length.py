import pandas as pd
import pytest
from command_line import headline

TIMING = ("fishery_time=0.25", "mating_time=0.6")
BASE = ("integrated-length", "m=0.3", "last_year=2000", *TIMING)


def biomass(rows):
    return headline(rows, "SSB", year=2000)["value"]


def test_the_settings_that_the_real_stock_leaves_alone_take_effect(crab):
    base = biomass(crab.run(*BASE))
    assert "2001, 2002" in crab.diagnostics()["after-last-year"]
    for setting in ("recruit_sd=0.2", "catch_weights={trawl=50}", "fixed={sel_l50=75}", "bounds={ret_l50=[60,80]}"):
        assert biomass(crab.run(*BASE, setting)) != pytest.approx(base, rel=1e-7), setting
    assert crab.table("convergence", 5)[0]["on_bounds"] == "ret_l50"
    assert "ret_l50" in crab.diagnostics(5)["on-bounds"]


def test_settings_fill_what_the_catch_file_lacks(crab):
    crab.change("fleet-catch", lambda rows: rows.assign(cv=rows.cv.mask(rows.kind == "retained")))
    assert "The catch of pots has no cv in 1991" in crab.fails(*BASE)
    filled = biomass(crab.run(*BASE, "catch_cv=0.05"))
    crab.change(
        "fleet-catch", lambda rows: rows.assign(discard_mortality=rows.discard_mortality.where(rows.fleet == "trawl"))
    )
    assert "set discard_mortality" in crab.fails(*BASE)
    assert biomass(crab.run(*BASE, "discard_mortality=0.2")) == pytest.approx(filled, rel=1e-9)


def test_finer_compositions_are_merged_and_short_animals_reported(crab):
    base = biomass(crab.run(*BASE))

    def halves(rows):
        parts = [rows.assign(length_mid=rows.length_mid + shift, proportion=rows.proportion / 2) for shift in (-2, 2)]
        short = rows[rows.length_mid == 54].assign(length_mid=48, proportion=0.25)
        return pd.concat([*parts, short]).assign(sample_size=375)

    crab.change("compositions", halves)
    assert biomass(crab.run(*BASE)) == pytest.approx(base, rel=1e-6)
    assert "up to 20.0%" in crab.diagnostics(2)["below-first-class"]
    crab.change("compositions", lambda rows: rows.assign(length_mid=rows.length_mid + 1))
    assert "spans two classes" in crab.fails(*BASE)


def test_years_beyond_a_cut_model_are_cut_too_and_a_fixed_m_can_be_profiled(crab):
    rows = crab.run(*BASE, "selectivity_breaks=[2005]", "recruitment_years=[1992,2008]", "profile=[0.25,0.35]")
    assert "recruitment of 1992 to 2000" in crab.diagnostics()["reference-points"]
    m = headline(rows, "M", label="if estimated")
    assert m["lower"] < 0.3 < m["upper"]
    assert {row["m"] for row in crab.table("profile")} == {0.25, 0.35}


def test_a_fit_that_did_not_converge_is_stored_but_is_not_the_history(crab):
    crab.run(*BASE)
    # No fishing precedes 1991, so nothing can determine the first of these two selectivity curves.
    assert "did not converge" in crab.fails(*BASE, "first_year=1988", "selectivity_breaks=[1990]")
    (evidence,) = crab.table("convergence", 2)
    assert (evidence["converged"], evidence["positive_definite"]) == (False, False)
    assert {row["run"] for row in crab.rows("history")} == {1}


def test_two_sexes_are_never_pooled(crab):
    crab.change("fleet-catch", lambda rows: pd.concat([rows.assign(sex="male"), rows.assign(sex="female")]))
    assert "Give --sex or --by sex" in crab.fails(*BASE)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (TIMING, "estimate_m=true"),
        (("m=0.3",), "no fishery_time for 1991"),
        (("m=0.3", *TIMING, "catch_weights={retianed=4}"), "'retianed', which the data lack"),
        (("m=0.3", *TIMING, "last_year=2011"), "The catch ends in 2010"),
        (("m=0.3", *TIMING, "start={sel50=70}"), "no parameter sel50"),
    ],
)
def test_mistakes_are_explained(crab, settings, message):
    assert message in crab.fails("integrated-length", *settings)
