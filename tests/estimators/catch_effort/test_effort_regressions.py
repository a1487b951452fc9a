import math

import numpy as np
import pytest
from reference import peer, reference_rows

from assess.estimators.catch_effort.equilibrium_production import equilibrium_production
from assess.estimators.catch_effort.widrig import widrig
from assess.estimators.core import NotEstimable

EFFORT = np.linspace(100, 600, 10)


@pytest.mark.parametrize("model", ["schaefer", "fox"])
def test_java_trawl_fishery_matches_tropfishr(model):
    rows = reference_rows("peers/data/tropfishr_trawl_fishery_Java/catch_effort.csv")
    fit = equilibrium_production(*np.array([(row["catch"], row["effort"]) for row in rows], dtype=float).T, model)
    expected = peer("production_equilibrium/trawl_fishery_Java")["values"]
    assert fit.msy.value == pytest.approx(expected[f"{model.title()}_MSY"])
    assert fit.effort_at_msy.value == pytest.approx(expected[f"{model.title()}_fMSY"])


def test_the_kakinada_line_gives_its_msy():
    fit = equilibrium_production(EFFORT * (1.62 - 0.0018 * EFFORT), EFFORT, "schaefer")
    assert (fit.msy.value, fit.effort_at_msy.value) == pytest.approx((364.5, 450))


@pytest.mark.parametrize(("model", "msy", "best_effort"), [("schaefer", 500, 500), ("fox", 1000 / math.e, 500)])
def test_msy_intervals_cover_the_truth(model, msy, best_effort):
    noise = np.random.default_rng(1).normal(0, 0.08, (400, len(EFFORT)))
    cpue = 2 * np.exp(noise - EFFORT / 500) if model == "fox" else 2 - EFFORT / 500 + noise
    fits = [equilibrium_production(row * EFFORT, EFFORT, model) for row in cpue]
    assert 0.92 < np.mean([fit.msy.lower < msy < fit.msy.upper for fit in fits]) < 0.98
    assert 0.92 < np.mean([fit.effort_at_msy.lower < best_effort < fit.effort_at_msy.upper for fit in fits]) < 0.98


@pytest.mark.parametrize(
    ("catch", "effort", "code"),
    [
        ([1, 4, 9], [1, 2, 3], "rising-cpue"),
        ([1], [1], "too-few-points"),
        ([1, 2, 3], [2, 2, 2], "no-contrast"),
        ([0, 2, 3], [0, 2, 5], "zero-effort"),
        ([3, 2, 0], [1, 2, 5], "zero-catch"),
    ],
)
def test_a_curve_without_a_maximum_is_not_estimable(catch, effort, code):
    with pytest.raises(NotEstimable) as refusal:
        equilibrium_production(np.array(catch, dtype=float), np.array(effort, dtype=float), "fox")
    assert refusal.value.code == code


def test_widrig_recovers_m_and_q():
    rng = np.random.default_rng(2)
    fits = [widrig(1.8 + 0.01 * EFFORT + rng.normal(0, 0.3, len(EFFORT)), EFFORT) for _ in range(400)]
    assert np.mean([fit.catchability.value for fit in fits]) == pytest.approx(0.01, rel=0.01)
    assert 0.92 < np.mean([fit.natural_mortality.lower < 1.8 < fit.natural_mortality.upper for fit in fits]) < 0.98


@pytest.mark.parametrize(
    ("z", "effort", "code"),
    [
        ([3, 2, 1], [1, 2, 3], "z-not-rising"),
        ([1, 3, 5], [1, 2, 3], "negative-m"),
        ([1, 2], [1, 2], "too-few-points"),
        ([1, 2, 3], [0, 0, 0], "no-contrast"),
    ],
)
def test_widrig_refuses_a_line_that_gives_no_m(z, effort, code):
    with pytest.raises(NotEstimable) as refusal:
        widrig(np.array(z, dtype=float), np.array(effort, dtype=float))
    assert refusal.value.code == code
