"""The methods that finish the papers' analyses, against published figures and known truth."""

import numpy as np
import pandas as pd
import pytest
from fishery import Fishery
from hypothesis import given
from hypothesis import strategies as st
from reference import ROOT

from assess import AssessError
from assess.estimators.tagging.catch_equation import follow_tags

GROWTH = {"linf": 50, "k": 0.3, "lc": 20}


@pytest.fixture
def fish(db, tmp_path):
    return Fishery(db, tmp_path)


def load_sexes(fish):
    rows = {"length_from": [20, 30] * 4, "length_to": [30, 40] * 4, "count": [80, 20, 60, 40, 90, 10, 50, 50]}
    fish.load("lengths", year=np.repeat([2020, 2021], 4), sex=["male", "male", "female", "female"] * 2, **rows)


def test_the_mean_of_years_keeps_an_error_that_they_share(fish):
    load_sexes(fish)
    fish.load("parameters", name=["k"], value=[0.3], se=[0.06])
    yearly = fish.run("beverton-holt-z", name="z", by="year,sex", linf=50, lc=20, sample_size=1e9)
    mean = fish.run("combine", by="sex", estimates={"from": "z"}, over="years")
    assert mean["Z", "male"] == pytest.approx((yearly["Z", 2020, "male"] + yearly["Z", 2021, "male"]) / 2)
    assert (fish.rows["se"] / fish.rows["value"]).tolist() == pytest.approx([0.2, 0.2], rel=0.05)
    fish.run("exploitation", by="sex", z={"from": "combine"}, m=0.1)
    assert set(fish.db.history("prawn", quantity="F")["exact"]) == {"linf, m"}
    with pytest.raises(AssessError):
        fish.run("combine", estimates={"from": "z"}, over="sexes")


def test_a_stored_catch_is_shared_between_the_sexes_and_added_up_again(fish):
    load_sexes(fish)
    fish.load("effort", year=[2020], catch=[100], catch_unit="t")
    found = fish.run("standing-stock", name="sexes", by="year,sex", z={"male": 2, "female": 1.5}, m=1)
    males, females = (np.dot(counts, [25**3, 35**3]) for counts in ([80, 20], [60, 40]))
    assert found["catch", 2020, "male"] == pytest.approx(1e5 * males / (males + females))
    whole = fish.run("combine", estimates={"from": "sexes"}, over="sexes")
    assert whole["catch", 2020] == pytest.approx(1e5)
    assert whole["average_stock", 2020] == pytest.approx(
        found["catch", 2020, "male"] + 2 * found["catch", 2020, "female"]
    )


@pytest.mark.parametrize(("effort", "verdict"), [(540, "beyond-target"), (360, "not-judged")])
def test_raos_curve_judges_effort_but_gives_no_all_clear(fish, effort, verdict):
    line = {"intercept": 1.62, "slope": -0.0018}
    found = fish.run("equilibrium-production", year=1977, present_catch=400, present_effort=effort, **line)
    assert (found["catch/MSY", 1977], found["F/FMSY", 1977]) == pytest.approx((400 / 364.5, effort / 450))
    assert fish.db.verdicts("prawn")["verdict"].iloc[-1] == verdict


def test_catchability_is_cpue_over_the_surveys_rate(fish):
    abundance, q = np.array([100.0, 60, 30]), np.array([0.02, 0.04, 0.08])
    fish.load("effort", year=1985, month=[9, 10, 11], effort=50, catch=50 * q * abundance, catch_unit="kg")
    fish.load("index", date=["1985-09-10", "1985-10-20", "1985-11-05", "1985-12-05"], value=[*abundance, 9])
    assert list(fish.run("index-catchability").values()) == pytest.approx([0.04, *q])
    assert "index-unused" in fish.diagnostics


def test_phares_tags_alive_as_the_season_opens(fish):
    for kind in ("releases", "recaptures"):
        fish.db.load(kind, ROOT / "assess" / "examples" / "caillou_lake" / f"{kind}.csv", stock="prawn")
    season = {"start": "1977-08-15", "period_days": 13, "periods": 1, "area": "lake"}
    cohorts = ["pre-I", "pre-II", "pre-III"]
    found = fish.run("tag-catch-equation", cohort=cohorts, loss_per_day=0.079, survival_reporting=0.8728, **season)
    assert found["tags_alive", "1977-08-15"] == pytest.approx(4800, rel=0.01)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=20), st.floats(0.001, 0.5))
def test_the_catch_equation_gives_back_f_and_the_numbers(rates, loss):
    f = np.array(rates)
    alive = 1000 * np.exp(f + loss - np.cumsum(f + loss))
    caught = alive * f / (f + loss) * -np.expm1(-f - loss)
    found = follow_tags(np.array([1000.0]), np.zeros(1), caught, loss)[:2]
    assert np.concatenate(found) == pytest.approx(np.concatenate([alive, f]), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("settings", [{}, {"period_days": 7}, {"period_days": 14}, {"start": "2020-01-16"}])
def test_tags_released_within_a_period_or_caught_before_the_first(fish, settings):
    days, parts = pd.date_range("2020-01-02", periods=28), []
    for batch, first, released in (("a", 0, 1000), ("b", 2, 5000)):
        caught = released * np.exp(-0.05 * np.arange(28 - first)) * 0.4 * -np.expm1(-0.05)
        parts.append(pd.DataFrame({"batch": batch, "date": days[first:], "count": caught}))
    fish.load("releases", batch=["a", "b"], date=["2020-01-01", "2020-01-03"], count=[1000, 5000])
    fish.load("recaptures", **pd.concat(parts))
    assert fish.run("tag-catch-equation", loss_per_day=0.03, **settings)["F_per_day"] == pytest.approx(0.02, rel=1e-3)
