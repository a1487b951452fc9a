"""Inputs that would give a plausible but wrong number are refused, or named."""

import numpy as np
import pytest

from assess.support.errors import AssessError

CATCH = {"length_mid": [85, 95, 105, 115, 125], "count": [400, 900, 1500, 800, 200]}
GROWTH = {"linf": 178.4, "k": 1.68}


def test_a_catch_of_unknown_unit_is_not_compared_with_one_in_kg(prawn):
    prawn.load("effort", "old", year=2000, catch=[1, 2], effort=[1, 2])
    prawn.load("effort", "new", year=2001, catch=[1000, 2000], catch_unit="kg", effort=[1, 2])
    with pytest.raises(AssessError, match="unlike units"):
        prawn.run("cpue-index")


def test_the_stock_keeps_the_whole_width_of_a_z_from_few_classes(prawn):
    prawn.load("lengths", year=2000, **CATCH)
    prawn.run("length-catch-curve", **GROWTH, from_length=100)
    z = prawn.row("Z")
    prawn.run("standing-stock", z={"from": "length-catch-curve"}, m=1, catch=5, catch_unit="tonnes")
    assert prawn.row("F")["upper"] == pytest.approx(z["upper"] - 1)
    assert prawn.row("annual_stock")["unit"] == "t"
    with pytest.raises(AssessError, match="catch_unit"):
        prawn.run("standing-stock", z=2, m=1, catch=5, catch_unit="cm")


def test_a_published_line_has_the_units_given(prawn):
    line = {"intercept": 1.62, "slope": -0.0018}
    prawn.run("equilibrium-production", **line, catch_unit="t", effort_unit="thousand-hour")
    assert prawn.rows["unit"].tolist() == ["t", "thousand-hour"]
    prawn.run("equilibrium-production", **line)
    assert "catch_unit" in prawn.diagnostics["no-unit"]


def test_a_forecast_from_one_groups_sample_names_the_group_and_the_sample(prawn):
    prawn.load("lengths", year=2000, sex="male", **CATCH)
    prawn.run("length-cohort", by="year,sex", **GROWTH, m=2.4, weight_a=1e-5, weight_b=3)
    assert "3,800 animals" in prawn.diagnostics["unraised"]
    assert ("yield", 2000, "male") in prawn.run("thompson-bell", cohort={"from": "length-cohort"})
    assert prawn.drawn()


def test_widrig_names_the_sex_of_its_z_and_the_years_that_have_none(prawn):
    effort = np.array([10.0, 30, 20])
    z = 1.5 + 0.02 * effort
    prawn.load("lengths", year=[2000, 2001, 2003], sex="female", length=(50 * z + 200) / (z + 1), count=500)
    prawn.load("effort", year=[2000, 2001, 2003, 2002], effort=[*effort, 40])
    prawn.run("beverton-holt-z", by="year,sex", linf=200, k=1, lc=50)
    assert prawn.run("widrig", z={"from": "beverton-holt-z"})["M", "female"] == pytest.approx(1.5)
    assert "2002" in prawn.diagnostics["no-z"]


def test_an_index_of_numbers_is_not_taken_for_one_of_biomass_unseen(prawn):
    harvest, biomass = np.r_[np.linspace(0.05, 0.4, 6), np.linspace(0.3, 0.05, 4)], [5000.0]
    for rate in harvest[:-1]:
        biomass.append(biomass[-1] * (1 + 0.4 * (1 - biomass[-1] / 5000) - rate))
    years = np.arange(2000, 2010)
    prawn.load("effort", year=years, catch=harvest * biomass, catch_unit="kg")
    prawn.load("hauls", year=years, haul=1, hours=1)
    prawn.load("catches", year=years, haul=1, count=biomass)
    prawn.run("survey-index", total_area=5)
    assert "total_area" in prawn.diagnostics["no-swept-area"]
    prawn.run("production", index={"from": "survey-index"})
    assert "The index is in number and the catch in kg" in prawn.diagnostics["unlike-units"]


def test_a_cut_off_inside_a_plus_group_is_not_passed_over(prawn):
    prawn.load("hauls", year=[2000], haul=1, hours=1)
    prawn.load("lengths", year=2000, haul=1, length_from=[80, 90, 100], length_to=[90, 100, None], count=5)
    prawn.run("survey-index", max_length=120)
    assert "plus group" in prawn.diagnostics["split-class"]
    prawn.load("lengths", "measured", year=2000, length=[110, 130], count=5)
    with pytest.raises(AssessError, match="inside a plus group"):
        prawn.run("beverton-holt-z", **GROWTH, lc=105)


def test_counts_raised_before_loading_do_not_weigh_the_years(prawn):
    years, means = [2000, 2001, 2002], [100, 110, 120]
    prawn.load("lengths", year=years, length=means, count=[1e6, 1e6, 9e6])
    assert prawn.run("mean-length-z", **GROWTH, lc=80)["Z"] == pytest.approx(1.68 * (178.4 - 110) / 30)
    assert "equal" in prawn.diagnostics["no-sample-size"]


def test_lengths_of_another_type_than_the_stocks_are_named(db, write, caplog):
    db.add_stock("cod", length_type="total")
    db.load("lengths", write("fork.csv", "year,length\n2000,30\n"), stock="cod", length_type="fork")
    db.data("lengths", "cod")
    assert "measured as total length, but its lengths are fork" in caplog.text
