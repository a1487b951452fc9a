import numpy as np
import pandas as pd
import pytest
from command_line import headline

from assess.support.errors import AssessError

YEARS = np.arange(1990, 2010)
HARVEST = np.concatenate([np.linspace(0.05, 0.4, 11), np.linspace(0.3, 0.05, 9)])
DAYS = ["2000-06-01", "2000-06-02", "2000-06-03", "2000-06-04"]
MALES = {"linf": 178.4, "k": 1.68, "m": 2.4, "lc": 76}


def schaefer_biomass(depletion=1.0):
    biomass = [5000 * depletion]
    for rate in HARVEST[:-1]:
        biomass.append(biomass[-1] * (1 + 0.4 * (1 - biomass[-1] / 5000) - rate))
    return np.array(biomass)


def test_leslie_and_delury(prawn, cli):
    prawn.load("effort", date=DAYS, catch=[400, 200, 100, 50], effort=5, catch_unit="number", effort_unit="traps")
    rows = cli.rows("run leslie --stock prawn")
    assert (headline(rows, "N")["value"], headline(rows, "q")["unit"]) == (pytest.approx(800), "1/trap")
    assert prawn.run("leslie", ricker=True)["q"] == pytest.approx(2 / 15)
    assert prawn.drawn()
    assert prawn.run("delury")["q"] == pytest.approx(np.log(2) / 5)
    assert "catch-above-n" in prawn.diagnostics
    assert prawn.drawn()


def test_a_weak_decline_has_no_upper_limit_and_a_blank_catch_is_not_a_zero(prawn):
    prawn.load("effort", date=DAYS, catch=[100, 60, None, 80], effort=5)
    prawn.run("leslie")
    assert pd.isna(prawn.row("N")["upper"])
    assert "2000-06-03" in prawn.diagnostics["no-cpue"]
    assert "weak-decline" in prawn.diagnostics


@pytest.mark.parametrize(
    ("years", "catch", "effort"), [(8, np.arange(1, 9) ** 2, np.arange(1, 9)), (8, 5, 0), (8, 0, 5), (1, 5, 5)]
)
def test_hopeless_data_are_stored_as_not_estimable(prawn, years, catch, effort):
    prawn.load("effort", year=YEARS[:years], catch=catch, effort=effort)
    # A rising CPUE is a sound index, though it measures no depletion.
    methods = ["leslie", "delury", "equilibrium-production", "production"] + ["cpue-index"] * (np.ndim(catch) == 0)
    for method in methods:
        with pytest.raises(AssessError, match="Not estimable"):
            prawn.run(method)
    assert prawn.db.runs()["status"].tolist() == ["failed"] * len(methods)


def test_a_last_year_that_stops_early_is_flagged(prawn):
    months = [12] * 19 + [6]
    prawn.load("effort", year=YEARS, month=months, catch=HARVEST * schaefer_biomass(), effort=HARVEST)
    prawn.run("production")
    assert "2009-06-30" in prawn.diagnostics["incomplete-year"]


def test_widrig_takes_z_from_another_analysis(prawn):
    effort, years = np.array([10.0, 30, 20, 50]), np.arange(2000, 2004)
    z = np.concatenate([1.5 + 0.02 * effort, 1.0 + 0.03 * effort])
    lengths = {"year": np.tile(years, 2), "sex": np.repeat(["male", "female"], 4), "length": (50 * z + 200) / (z + 1)}
    prawn.load("lengths", **lengths, count=500)
    prawn.load("effort", year=years[:3], effort=effort[:3])
    prawn.run("beverton-holt-z", by="year,sex", linf=200, k=1, lc=50)
    found = prawn.run("widrig", by="sex", z={"from": "beverton-holt-z"})
    assert found == pytest.approx({("M", "male"): 1.5, ("q", "male"): 0.02, ("M", "female"): 1, ("q", "female"): 0.03})
    assert "2003" in prawn.diagnostics["no-effort"]
    assert prawn.drawn()
    with pytest.raises(AssessError, match="--by sex"):
        prawn.run("widrig", z={"from": "beverton-holt-z"})


def test_equilibrium_production_warns_of_its_assumption(prawn):
    effort = np.linspace(100, 400, 6)
    prawn.load("effort", year=YEARS[:6], catch=effort * (1.62 - 0.0018 * effort), catch_unit="t", effort=effort)
    found = prawn.run("equilibrium-production")
    assert (found["MSY"], found["effort_MSY"]) == pytest.approx((364_500, 450))
    assert prawn.diagnostics.keys() == {"equilibrium", "extrapolated"}
    assert prawn.drawn()
    assert prawn.run("equilibrium-production", model="fox")["effort_MSY"] > 600


@pytest.mark.slow
def test_production_takes_the_fisherys_cpue_or_a_loaded_index(prawn):
    biomass = schaefer_biomass(0.5)
    prawn.load("effort", year=YEARS, catch=HARVEST * biomass, effort=HARVEST * 1000)
    found = prawn.run("production", initial_depletion="estimate")
    assert (found["MSY"], found["r"], found["initial_depletion"]) == pytest.approx((500, 0.4, 0.5))
    assert (found["B/BMSY", 1990], found["F/FMSY", 2000]) == pytest.approx((1, 2))
    assert prawn.drawn()
    assert prawn.run("production", model="fox", initial_depletion=0.5)["r"] < 0.35

    prawn.load("index", year=np.tile(YEARS, 2), value=[*biomass * 3, *biomass], series=np.repeat(["a", "b"], 20))
    with pytest.raises(AssessError, match="series=NAME"):
        prawn.run("production")
    with pytest.raises(AssessError, match="no index 'c'"):
        prawn.run("production", series="c")
    assert prawn.run("production", series="a", initial_depletion=0.5)["q"] == pytest.approx(3)
    prawn.run("production", series="a")
    assert "0.50" in prawn.diagnostics["initial-depletion"]
    with pytest.raises(AssessError, match="catch of 1991 is unknown"):
        prawn.run("production", year=[1990, 1992], series="a")


def test_a_standardised_cpue_feeds_production(prawn):
    biomass, strong_share = schaefer_biomass(), np.linspace(0.1, 0.9, 20)
    catch = np.concatenate([HARVEST * biomass * strong_share, HARVEST * biomass * (1 - strong_share)])
    effort = catch / np.concatenate([3 * biomass, biomass])
    prawn.load("effort", year=np.tile(YEARS, 2), vessel=np.repeat(["new", "old"], 20), catch=catch, effort=effort)
    assert prawn.run("cpue-index", factors=[])["index", 2009] > 1.2 * biomass[-1] / biomass.mean()
    assert prawn.run("cpue-index")["index", 2009] == pytest.approx(biomass[-1] / biomass.mean())
    assert prawn.drawn()
    assert prawn.run("production", index={"from": "cpue-index"})["MSY"] == pytest.approx(500)


def test_cpue_index_settings(prawn):
    records = {"year": [2000] * 3 + [2001] * 2, "area": list("abbab"), "effort": 1, "catch": [9, 2, None, 3, 4]}
    prawn.load("effort", **records)
    settings = [{}, {"blank_catch": "omit"}, {"variance_power": 1}]
    assert len({round(prawn.run("cpue-index", **given)["index", 2000], 3) for given in settings}) == 3
    assert "effort-without-catch" in prawn.diagnostics


def test_yield_per_recruit_settings(prawn):
    usual = prawn.run("yield-per-recruit", **MALES, winf=36, e=0.6, t0=0.048)
    assert (usual["YPR"], usual["Emax"], usual["tc"]) == pytest.approx((4.007, 0.625, 0.378), abs=5e-4)
    assert prawn.drawn()
    by_f = prawn.run("yield-per-recruit", **MALES, f=3.6, weight_a=36 / 178.4**3, weight_b=3, lr=0)
    assert by_f["YPR"] == pytest.approx(usual["YPR"] * np.exp(-2.4 * (usual["tc"] - 0.048)))
    assert "Fmax" not in prawn.run("yield-per-recruit", **MALES | {"lc": 150})
    assert {"no-maximum", "no-weights"} <= prawn.diagnostics.keys()


def test_a_parameters_error_reaches_the_reference_points(prawn):
    prawn.load("parameters", name=["m", "z"], value=[2.42, 4.364], se=[0.01, 0.5])
    higher = prawn.run("yield-per-recruit", **MALES | {"m": 2.43})["F0.1"]
    usual = prawn.run("yield-per-recruit", linf=178.4, k=1.68, lc=76)["F0.1"]
    assert prawn.row("F0.1")["se"] == pytest.approx(higher - usual, rel=0.01)

    prawn.load("effort", year=[1974, 1975], catch=[100, 143.2], catch_unit="t")
    assert prawn.run("standing-stock")["annual_stock"] == pytest.approx(276_500, abs=50)
    assert prawn.row("annual_stock")["lower"] < 276_500 < prawn.row("annual_stock")["upper"]
    assert prawn.drawn()


def test_thompson_bell_gives_back_the_cohorts_catch(prawn):
    counts = [400, 900, 1500, 800, 200]
    prawn.load("lengths", year=2000, length_mid=[85, 95, 105, 115, 125], count=counts)
    prawn.run("length-cohort", linf=178.4, k=1.68, m=2.4, weight_a=1e-5, weight_b=3)
    assert prawn.run("thompson-bell", cohort={"from": "length-cohort"})["catch"] == pytest.approx(sum(counts))
    assert prawn.drawn()
    assert prawn.run("thompson-bell", cohort={"from": "length-cohort"}, multiplier=0)["B/B0"] == 1
    prawn.run("length-cohort", linf=178.4, k=1.68, m=2.4)
    with pytest.raises(AssessError, match="needs weights"):
        prawn.run("thompson-bell", cohort={"from": "length-cohort"})
