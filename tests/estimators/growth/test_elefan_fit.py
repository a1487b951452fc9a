from dataclasses import replace

import numpy as np
import pytest
from growth_support import APRIL, peer_samples, simulated

from assess.estimators.core import NotEstimable
from assess.estimators.growth import elefan_checks as checks
from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.elefan import Elefan, at_bootstrap_median, fit_elefan
from assess.estimators.growth.elefan_defaults import default_grouping, default_k, default_linf, default_window
from assess.estimators.growth.samples import LengthSamples
from assess.estimators.growth.search import Bounds, Scorer

WIDE = Bounds((35, 70), (0.3, 3))


@pytest.mark.parametrize(
    ("name", "window", "bounds", "least"),
    [
        ("alba", 7, Bounds((8, 15), (0.1, 3)), 0.6937),
        ("synLFQ4", 11, Bounds((70, 90), (0.25, 0.7), seasonal=True), 0.53),
        ("synLFQ7", 5, Bounds((110, 135), (0.05, 1), seasonal=True), 0.31),
    ],
)
def test_ten_seeds_each_match_or_beat_tropfishr(name, window, bounds, least):
    samples = peer_samples(f"tropfishr_{name}")
    assert min(fit_elefan(samples, bounds, window, seed).rn for seed in range(1, 11)) >= least


@pytest.mark.parametrize("c", [0.0, 0.8])
def test_defaults_recover_simulated_growth(c):
    samples = simulated(c).regrouped(default_grouping(simulated(c)))
    linf, window = default_linf(samples), default_window(samples)
    curve = fit_elefan(samples, Bounds(linf, default_k(Scorer(samples, window), linf), c > 0), window, 1).curve
    assert curve.linf == pytest.approx(50, rel=0.06)
    assert curve.k == pytest.approx(0.8, rel=0.15)
    assert curve.t_anchor == pytest.approx(APRIL, abs=0.08)
    assert (curve.c, curve.ts) == (pytest.approx(c, abs=0.2), pytest.approx(0.55 if c else 0, abs=0.05))


def test_a_curve_that_wins_by_its_density_is_noticed_and_is_outside_the_default_bounds():
    samples = simulated(size=100)
    scorer, dense = Scorer(samples, 7), fit_elefan(samples, Bounds((35, 80), (0.05, 3)), 7, 1).curve
    assert dense.k < 0.1 < default_k(scorer, (35, 80))[0] < 0.8
    assert checks.follows_no_cohort(scorer, dense)
    assert not checks.follows_no_cohort(scorer, GrowthCurve(50, 0.8, APRIL))


def test_a_fixed_parameter_stays_fixed_and_has_no_interval():
    fit = fit_elefan(simulated(), Bounds((35, 70), (0.7, 0.7)), 7, 1, resamples=5)
    assert (fit.curve.k, fit.estimate("k").lower) == (0.7, None)
    assert fit.estimate("linf").se > 0


def test_draws_depend_on_the_seed_and_not_on_the_workers():
    one, three, other = (
        fit_elefan(simulated(), WIDE, 7, seed, 6, workers) for seed, workers in [(1, 1), (1, 3), (2, 1)]
    )
    assert one == three
    assert one.draws != other.draws
    assert one.curve == fit_elefan(simulated(), WIDE, 7, 1).curve


def test_draws_show_the_linf_k_ridge_and_their_median_is_offered():
    samples = simulated(size=100).regrouped(2)
    fit = fit_elefan(samples, WIDE, 7, 1, resamples=40)
    assert np.corrcoef(fit.drawn("linf"), fit.drawn("k"))[0, 1] < -0.8
    centred = at_bootstrap_median(fit, samples, WIDE, 7, 1)
    assert (centred.curve.linf, centred.curve.k) == (np.median(fit.drawn("linf")), np.median(fit.drawn("k")))
    assert centred.curve.t_anchor == pytest.approx(APRIL, abs=0.08)


def test_raised_counts_are_resampled_at_the_size_measured():
    raw = simulated(size=100)
    raised = replace(raw, counts=raw.counts * 1000, measured=np.full(24, 100.0))
    drawn = [samples.resampled(np.random.default_rng(1)).counts for samples in (raw, raised)]
    assert drawn[1] == pytest.approx(1000 * drawn[0])


def test_an_interval_for_a_time_of_year_crosses_new_year():
    draws = (*(GrowthCurve(50, 1, anchor) for anchor in (0.96, 0.98, 0.02, 0.04)), None)
    anchor = Elefan(GrowthCurve(50, 1, 0.01), 0.5, draws).estimate("t_anchor")
    assert -0.04 < anchor.lower < 0 < anchor.upper < 0.04


def warnings_of(samples, bounds):
    fit = fit_elefan(samples, bounds, 7, 1)
    surface = checks.score_surface(Scorer(samples, 7), bounds, fit.curve)
    return checks.parameters_on_bounds(surface, bounds, fit.curve, fit.rn), checks.distant_rival(
        surface, fit.curve, fit.rn
    )


def test_a_clear_fit_raises_no_warning():
    assert warnings_of(simulated(), WIDE) == ([], None)
    assert not checks.only_juveniles(simulated(), GrowthCurve(50, 0.8), None)


def test_bounds_that_exclude_the_truth_are_noticed():
    assert ("k", 0.7) in warnings_of(simulated(), Bounds((50, 50), (0.6, 0.7)))[0]


def test_juveniles_alone_are_noticed_and_leave_the_curve_open():
    whole = simulated()
    young = whole.counts[:, :14].sum(axis=1) > 100
    samples = LengthSamples(whole.times[young], whole.edges[:15], whole.counts[young, :14])
    assert checks.only_juveniles(samples, GrowthCurve(50, 0.8), None)
    assert checks.only_juveniles(samples, GrowthCurve(20, 2), maturity=30)
    assert warnings_of(samples, WIDE)[1] is not None


def test_seasonal_growth_needs_several_months():
    samples = simulated()
    with pytest.raises(NotEstimable, match="four different months"):
        fit_elefan(
            LengthSamples(samples.times[::6], samples.edges, samples.counts[::6]), replace(WIDE, seasonal=True), 7, 1
        )


@pytest.mark.parametrize(("linf", "k"), [((70, 35), (1, 2)), ((0, 35), (1, 2)), ((35, 70), (0, 2))])
def test_impossible_bounds_are_refused(linf, k):
    with pytest.raises(NotEstimable, match="lower bound first"):
        Bounds(linf, k)
