import numpy as np
import pytest
from growth_simulator import Population, Spawning, simulate_samples
from growth_support import TWO_YEARS, peer_samples
from hypothesis import given
from hypothesis import strategies as st
from reference import peer
from scipy.stats import beta

from assess.estimators.core import NotEstimable
from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.lbspr import PACKAGE_REPORT, LifeHistory, equilibrium, fit_lbspr

LIFE = LifeHistory(100, 1.5, 66, 70)
EDGES = np.arange(0, 131.0, 5)


def test_equilibrium_equals_the_lbspr_package():
    shares, spr = equilibrium(LIFE, EDGES, 50, 65, 1, PACKAGE_REPORT)
    expected = peer("lbspr/sim")["values"]
    assert spr == pytest.approx(expected["SPR"], abs=1e-9)
    assert shares == pytest.approx(expected["catch_proportions"], abs=1e-9)


@pytest.mark.parametrize("year", range(6))
def test_fit_equals_the_lbspr_package(year):
    counts, expected = peer_samples("lbspr_LFreq_MultiYrHead").counts[year], peer("lbspr/fit/GTG")["values"]
    fit = fit_lbspr(LIFE, EDGES, counts, counts.sum(), as_package=True)
    for name, estimate in {"SL50": fit.sl50, "SL95": fit.sl95, "F_over_M": fit.f_over_m, "SPR": fit.spr}.items():
        assert estimate.value == pytest.approx(expected[name][year], rel=1e-3)
    # The package multiplies its likelihood by a penalty on SL50, where this fit has a plain limit.
    penalty = 1 + beta.pdf(expected["SL50"][year] / 100, 5, 0.01)
    assert fit.negative_log_likelihood * penalty == pytest.approx(expected["NLL"][year], abs=1e-3)
    assert (fit.sl50.se, fit.f_over_m.se) == pytest.approx(
        [expected["se"][name][year] for name in ("SL50", "FM")], rel=0.01
    )


def test_fishing_is_recovered_from_simulated_individuals():
    population = Population(GrowthCurve(100, 0.4), (Spawning(0.5, 0.5),), 0.6, 0.6, 40, 48, 0.09, 0, 0, 30_000)
    samples = simulate_samples(population, TWO_YEARS, 400, 2, seed=1)
    fit = fit_lbspr(LIFE, samples.edges, samples.counts.sum(axis=0), 9600)
    assert fit.f_over_m.value == pytest.approx(1, abs=0.15)
    assert fit.sl50.value == pytest.approx(40, abs=1.5)
    assert fit.spr.lower < fit.spr.value < fit.spr.upper


@given(st.floats(20, 70), st.floats(0.01, 5))
def test_more_fishing_leaves_fewer_eggs(sl50, f_over_m):
    none, some, more = (equilibrium(LIFE, EDGES, sl50, sl50 + 10, rate)[1] for rate in (0, f_over_m, 2 * f_over_m))
    assert 0 < more < some < none == 1


def test_classes_that_stop_short_are_continued():
    counts = 1000 * equilibrium(LIFE, EDGES, 50, 56, 2)[0]
    fit = fit_lbspr(LIFE, EDGES[4:24], counts[4:23], 1000)
    assert fit.f_over_m.value == pytest.approx(2, rel=2e-3)
    assert fit.fitted == pytest.approx(counts[4:23] / 1000, abs=1e-4)


def test_the_packages_lag_biases_wide_classes():
    shares, spr = equilibrium(LIFE, np.arange(0, 130.05, 0.1), 50, 65, 1)
    counts = 1000 * shares.reshape(-1, 50).sum(axis=1)
    unlagged, lagged = (
        fit_lbspr(LIFE, EDGES, counts, 1000, as_package=as_package).spr.value for as_package in (False, True)
    )
    assert unlagged == pytest.approx(spr, rel=0.01)
    assert lagged > 1.05 * spr


def test_too_small_an_linf_is_flagged_or_refused():
    counts = 1000 * equilibrium(LIFE, EDGES, 50, 60, 0.1)[0]
    fit = fit_lbspr(LifeHistory(75, 1.5, 50, 55), EDGES, counts, 1000)
    assert ("F/M" in fit.at_limit, fit.spr.se) == (True, None)
    assert fit.oversized > 0.01
    with pytest.raises(NotEstimable, match="larger than Linf"):
        fit_lbspr(LifeHistory(10, 1.5, 6, 7), EDGES, counts, 1000)


def test_maturity_beyond_linf_is_refused():
    with pytest.raises(NotEstimable, match="maturity"):
        LifeHistory(100, 1.5, 660, 700)
