"""The known error of any input reaches the result, and each estimate records what its interval holds."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fishery import Fishery
from scenarios import SCENARIOS

from assess import AssessError
from assess.methods import calibration
from assess.methods.registry import all_methods
from scripts import calibrate

DATA = Path(__file__).parent / "data"
SCATTER = 0.245 * math.log(10)


@pytest.fixture
def fish(db, tmp_path):
    return Fishery(db, tmp_path)


def record(fish, quantity):
    (row,) = fish.db.history("prawn", quantity=quantity).query("label.isna()").itertuples()
    return row.includes, row.exact


@pytest.mark.parametrize(("correlation", "se"), [(0, 0.76), (-0.9, 0.27)])
def test_the_errors_of_growth_reach_z_and_the_verdict(fish, correlation, se):
    """The expected errors are the delta method's."""
    fish.load("lengths", **pd.read_csv(DATA / "whole_cm.csv"))
    names = ["linf", "k", "m", "ftarget", "linf_k_correlation"]
    fish.load("parameters", name=names, value=[24, 0.8, 1.2, 1.5, correlation], se=[1.5, 0.2, None, None, None])
    fish.run("beverton-holt-z", name="z")
    assert fish.row("Z")["se"] == pytest.approx(se, rel=0.12)
    assert record(fish, "mean_length") == ("fit", "")
    fish.run("exploitation", z={"from": "z"})
    assert fish.row("F")["lower"] < 1.5 < fish.row("F")["upper"]
    row = fish.db.verdicts("prawn").iloc[-1]
    assert (row["includes"], row["exact"]) == ("k, linf, z", "m")
    assert row["certainty"] != "likely"


def test_a_linked_estimate_with_only_an_error_is_carried(fish):
    fish.load("lengths", **pd.read_csv(DATA / "whole_cm.csv"))
    linf = fish.run("powell-wetherall")["Linf"]
    fish.run("beverton-holt-z", linf=linf, k=0.8)
    exact = fish.row("Z")["se"]
    fish.run("beverton-holt-z", linf={"from": "powell-wetherall"}, k=0.8)
    assert fish.row("Z")["se"] > 1.5 * exact
    assert record(fish, "Z") == ("fit, linf", "k")
    drawn = fish.db.show(1, table="draws").pivot(index="draw", columns="quantity", values="value")
    assert drawn["Linf"].corr(drawn["Z_over_K"]) > 0.9


@pytest.mark.parametrize(
    ("method", "settings", "of_k"),
    [("pauly-m", {"temperature": 20}, 0.6543), ("empirical-m", {"relation": "then-growth"}, 0.73)],
)
def test_m_has_the_scatter_of_its_relation_and_the_error_of_k(fish, method, settings, of_k):
    def log_sd():
        return math.log(fish.row("M")["upper"] / fish.row("M")["lower"]) / 2 / 1.959964

    fish.run(method, linf=60, k=0.3, **settings)
    assert log_sd() == pytest.approx(SCATTER)
    fish.load("parameters", name=["k"], value=[0.3], se=[0.18])
    fish.run(method, linf=60, **settings)
    assert log_sd() == pytest.approx(math.hypot(SCATTER, of_k * 0.6), rel=0.08)


def test_draws_with_m_above_z_count_as_no_fishing_and_an_endless_stock(fish):
    fish.load("parameters", name=["z", "m"], value=[1.0, 0.8], se=[None, 0.3])
    fish.run("exploitation")
    assert (fish.row("F")["lower"], fish.row("E")["lower"]) == (0, 0)
    assert fish.row("F")["upper"] == pytest.approx(1 - 0.8 / math.exp(1.959964 * 0.3 / 0.8), rel=1e-3)
    fish.run("standing-stock", catch=100, catch_unit="t")
    assert pd.isna(fish.row("average_stock")["upper"])
    assert "failed-draws" not in fish.diagnostics


def test_an_m_that_only_serves_a_check_is_not_drawn(fish):
    fish.load("lengths", **pd.read_csv(DATA / "whole_cm.csv"))
    fish.load("parameters", name=["linf", "k", "m"], value=[24, 0.8, 1.2], se=[None, None, 0.5])
    fish.run("length-catch-curve")
    assert record(fish, "Z") == ("fit", "k, linf")


def test_a_catch_curves_interval_is_never_negative(fish):
    fish.load("lengths", year=2020, length_from=[20, 22, 24, 26], length_to=[22, 24, 26, 28], count=[90, 50, 55, 12])
    fish.run("length-catch-curve", linf=50, k=0.3)
    assert fish.row("Z")["lower"] == 0


def test_the_predicted_draws_of_a_cohort_analysis_are_near_the_fitted_ones(db, tmp_path):
    made = SCENARIOS["landings"](np.random.default_rng(0))
    fish = Fishery(db, tmp_path)
    fish.load("lengths", year=2020, **made.tables["lengths"].groupby("length", as_index=False)["count"].sum())
    ends = [fish.run("length-cohort", linf=60, k=0.3, m=0.4 * math.exp(z * 0.25))["F"] for z in (1.959964, -1.959964)]
    fish.load("parameters", name=["m"], value=[0.4], se=[0.1])
    fish.run("length-cohort", linf=60, k=0.3)
    assert [fish.row("F")["lower"], fish.row("F")["upper"]] == pytest.approx(ends, rel=0.01)


def test_a_fit_on_a_spike_of_its_likelihood_is_not_reported(db, tmp_path):
    clams = Fishery(db, tmp_path, length_unit="mm")
    clams.load("recaptures", **pd.read_csv(DATA / "clams.csv"))
    assert clams.run("grotag", reference_lengths=[50, 70])["yearly_growth", "50 mm"] == pytest.approx(9.2, abs=0.05)
    assert "variance-collapsed" in clams.diagnostics
    with pytest.raises(AssessError, match="no optimum"):
        clams.run("grotag", bias=True)


def test_every_method_is_calibrated_and_the_manual_has_the_same_figures():
    figures = pd.read_csv(calibration.FIGURES)
    assert set(all_methods()) - set(figures["method"]) == set(calibrate.NOT_SIMULATED)
    assert calibrate.as_markdown(figures) in calibrate.PAGE.read_text(encoding="utf-8")


@pytest.mark.parametrize(("target", "certainty"), [(1.25, "uncertain"), (5, "likely")])
def test_an_interval_known_to_be_too_narrow_is_said_to_be(fish, monkeypatch, target, certainty):
    monkeypatch.setattr(calibration, "_short", lambda: {("beverton-holt-z", "Z"): (0.5, -0.1)})
    fish.load("lengths", **pd.read_csv(DATA / "whole_cm.csv"))
    fish.load(
        "parameters", name=["linf", "k", "m", "ftarget"], value=[24, 0.8, 1.2, target], se=[0.01, 1e-3, 1e-3, None]
    )
    fish.run("beverton-holt-z", name="z")
    assert "low-coverage" in fish.diagnostics
    fish.run("exploitation", z={"from": "z"})
    row = fish.db.verdicts("prawn").iloc[-1]
    assert (row["certainty"], "low-coverage" in row["codes"]) == (certainty, True)
