from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import peer, reference_rows
from tagging_simulator import TrueGrowth, growth_pairs

from assess.estimators.core import NotEstimable
from assess.estimators.tagging.fabens import fit_fabens
from assess.estimators.tagging.grotag import Model, fit_grotag
from assess.estimators.tagging.gulland_holt import fit_gulland_holt
from assess.estimators.tagging.increments import Pairs

FITS = [fit_fabens, fit_gulland_holt, lambda pairs: fit_grotag(pairs, Model(30, 60, variability=False))]


def columns(folder):
    rows = reference_rows(f"peers/data/{folder}/increments.csv")
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def bonito():
    data = columns("fishmethods_bonito")
    return Pairs(data["L1"], data["L2"] - data["L1"], data["T2"] - data["T1"]), data["T1"]


def simulated(truth, animals=200):
    rng = np.random.default_rng(3)
    length = truth.linf * rng.uniform(0.2, 0.8, animals)
    return growth_pairs(truth, length, rng.random(animals), rng.uniform(0.1, 2, animals), rng)


def test_fabens_trout_against_nls():
    data, values = columns("fishmethods_trout"), peer("tag_growth/fabens_nls/trout")["values"]["coefficients"]
    fit = fit_fabens(Pairs(data["L1"], data["L2"] - data["L1"], data["dt"]))
    for ours, theirs in ((fit.linf, values["Linf"]), (fit.k, values["K"])):
        assert (ours.value, ours.se) == pytest.approx((theirs["Estimate"], theirs["Std. Error"]), rel=1e-5)


def test_gulland_holt_against_tropfishr():
    data, values = columns("tropfishr_tagging_example"), peer("tag_growth/gulland_holt/example")["values"]
    fit, line = fit_gulland_holt(Pairs(data["L1"], data["L2"] - data["L1"], data["days"] / 365))
    ours = [fit.linf.value, fit.k.value, fit.k.lower, fit.k.upper, line.r_squared]
    assert ours == pytest.approx([values["Linf"], values["K"], *values["conf_int_K"], values["r2"]])


def test_grotag_bonito_full_model():
    (pairs, release_time), values = bonito(), peer("tag_growth/grotag/bonito_full")["values"]
    fit = fit_grotag(pairs, Model(35, 55, bias=True, outliers=True, release_time=release_time))
    assert (-fit.log_likelihood, fit.aic) == pytest.approx((values["neg_log_lik"], values["AIC"]), abs=1e-4)
    ours = {name: each.value for name, each in fit.parameters.items()}
    assert ours == pytest.approx(values["estimate"], rel=1e-3, abs=1e-9)
    assert (fit.growth.linf.value, fit.growth.k.value) == pytest.approx((values["Linf"], values["K"]), rel=1e-3)
    assert fit.on_bound == ("p",)


def test_grotag_bonito_simple_model_fails_where_the_peer_gives_negative_k():
    with pytest.raises(NotEstimable, match=r"K = -0\.059"):
        fit_grotag(bonito()[0], Model(35, 55, variability=False))


@given(st.floats(5, 2000), st.floats(0.05, 3))
def test_fabens_gives_back_an_exact_curve(linf, k):
    fit = fit_fabens(simulated(TrueGrowth(linf, k, 0), animals=20))
    assert (fit.linf.value, fit.k.value) == pytest.approx((linf, k), rel=1e-6)


def test_the_simplest_grotag_is_fabens_in_any_length_unit():
    for unit in (0.1, 100):
        pairs = simulated(TrueGrowth(80 * unit, 0.3, 2 * unit))
        grotag, fabens = fit_grotag(pairs, Model(30, 60, variability=False)).growth, fit_fabens(pairs)
        assert (grotag.linf.value, grotag.k.value) == pytest.approx((fabens.linf.value, fabens.k.value), rel=1e-5)


def test_draws_carry_the_errors_and_the_correlation():
    fit = fit_fabens(simulated(TrueGrowth(80, 0.3, 2)))
    linf, k = fit.draws(4000, np.random.default_rng(1))
    assert (linf.std(), k.std()) == pytest.approx((fit.linf.se, fit.k.se), rel=0.05)
    assert np.corrcoef(linf, k)[0, 1] < -0.9


def test_grotag_sees_through_outliers_and_bias():
    pairs = simulated(TrueGrowth(80, 0.3, 0.5, variability=0.1), animals=400)
    increment = pairs.increment - 1
    increment[:20] = np.linspace(-20, 50, 20)
    fit = fit_grotag(replace(pairs, increment=increment), Model(30, 60, bias=True, outliers=True))
    for estimate, truth in ((fit.growth.k, 0.3), (fit.parameters["m"], -1), (fit.parameters["p"], 0.05)):
        assert abs(estimate.value - truth) < 3 * estimate.se < abs(truth)


@pytest.mark.parametrize("fit", FITS)
def test_growth_that_quickens_with_length_is_a_failure(fit):
    length = np.linspace(20, 60, 30)
    with pytest.raises(NotEstimable, match="not both positive"):
        fit(Pairs(length, length / 10 + np.sin(length) / 5, np.ones(30)))


@pytest.mark.parametrize("fit", FITS)
@pytest.mark.parametrize("animals", [0, 2, 10])
def test_too_few_or_identical_animals_are_refused(fit, animals):
    with pytest.raises(NotEstimable):
        fit(Pairs(np.full(animals, 30.0), np.full(animals, 5.0), np.ones(animals)))
