"""Ricker's, Paulik's and Phares's estimators against the Caillou Lake tables (Phares 1980)."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess.estimators.core import NotEstimable, Value
from assess.estimators.tagging.effective_release import Season, effective_release
from assess.estimators.tagging.paulik_preseason import fit_preseason
from assess.estimators.tagging.paulik_regression import fit_regression
from assess.estimators.tagging.paulik_survival import fit_survival
from assess.estimators.tagging.ricker import mean_loss_rate, two_release

RELEASED = np.array([971.0, 3487, 3616, 1498, 2103, 2851, 847, 1506, 1398])
DAYS_BEFORE = np.array([27.0, 26, 25, 24, 13, 12, 11, 5, 4])
IN_LAKE = np.array([59.0, 85, 130, 46, 203, 260, 128, 246, 266])
SEPTEMBER = np.array([152.0, 98, 94, 81, 50])
SEASON = Season(2, 633, 8, 657, Value(0.1147), 1423)


def test_ricker_sets_i_and_ii_in_the_lake():
    sets = slice(0, 4), slice(4, 7)
    early, late = (np.average(DAYS_BEFORE[each], weights=RELEASED[each]) for each in sets)
    fit = two_release(*(tuple(counts[each].sum() for each in sets) for counts in (RELEASED, IN_LAKE)), early - late)
    assert round(fit.loss_rate.value, 4) == 0.0845


def test_the_mean_of_one_pair_is_that_pair():
    mean = mean_loss_rate(np.array([900.0, 800]), np.array([40.0, 70]), np.array([-20.0, -5]))
    pair = two_release((900, 800), (40, 70), 15).loss_rate
    assert (mean.value, mean.se) == pytest.approx((pair.value, pair.se))


def test_preseason_likelihood():
    fit = fit_preseason(RELEASED, IN_LAKE, DAYS_BEFORE)
    assert (round(fit.loss_rate.value, 5), round(fit.beta.value, 5)) == (0.07958, 0.25885)


@given(st.integers(20, 200), st.integers(250, 600), st.integers(2, 40))
def test_preseason_likelihood_of_two_releases_is_rickers(early, late, days):
    ricker = two_release((1000, 1000), (early, late), days).loss_rate
    paulik = fit_preseason(np.full(2, 1000.0), np.array([early, late], float), np.array([days, 0.0])).loss_rate
    assert (paulik.value, paulik.se) == pytest.approx((ricker.value, ricker.se), rel=1e-4)


@pytest.mark.parametrize(
    ("counts", "z"), [(SEPTEMBER, 0.2383), ([93, 79, 62, 47, 36], 0.2358), ([114, 53, 31, 34, 8], 0.5392)]
)
def test_survival_likelihood(counts, z):
    assert round(fit_survival(np.array(counts, float)).z.value, 4) == z


def test_regression_of_sets_i_and_ii():
    released, days = np.array([1892.0, 137, 1642, 483, 1487, 1413, 1227]), np.array([11, 10, 9, 4, 3, 2, 1])
    fit = fit_regression(SEPTEMBER, released, days / 7, 0.8728)
    assert (round(fit.decline.z.value, 4), round(fit.decline.line.r_squared, 4)) == (0.2414, 0.9106)
    assert (round(fit.alive.value), round(fit.f.value / 7, 4), round(fit.m.value / 7, 4)) == (5989, 0.0039, 0.0306)


@given(st.floats(0.01, 0.5), st.floats(0.01, 0.5), st.integers(3, 10), st.floats(0, 3))
def test_expected_recaptures_give_back_the_rates(f, m, periods, wait):
    z = f + m
    counts = 900 * f / z * -np.diff(np.exp(-z * (wait + np.arange(periods + 1))))
    fit = fit_regression(counts, np.array([1000.0]), np.array([wait]), 0.9)
    assert (fit.f.value, fit.m.value, fit_survival(counts).z.value) == pytest.approx((f, m, z))


def test_effective_proportion_from_the_printed_inputs():
    fit = effective_release(SEASON, 0.079, 0.2588, np.zeros((2, 2)))
    assert round(fit.alive.value, 1) == 4799.6
    assert (round(fit.exploitation.value, 4), round(fit.gamma.value, 4)) == (0.2965, 0.8729)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: two_release((10, 10), (0, 3), 5), "need recaptures"),
        (lambda: two_release((10, 10), (2, 3), 0), "different times"),
        (lambda: fit_preseason(RELEASED, IN_LAKE, DAYS_BEFORE[::-1]), "not positive"),
        (lambda: fit_preseason(RELEASED, IN_LAKE, np.ones(9)), "two different days"),
        (lambda: fit_preseason(RELEASED, IN_LAKE, DAYS_BEFORE + 100), "every tag"),
        (lambda: fit_survival(SEPTEMBER[::-1]), "do not decline"),
        (lambda: fit_survival(np.array([9.0, 0, 0])), "after the first period"),
        (lambda: fit_regression(SEPTEMBER, np.array([500.0]), np.zeros(1), 1), "negative"),
        (lambda: effective_release(SEASON, 0.2, 0.26, np.zeros((2, 2))), "no fishing mortality"),
        (lambda: effective_release(replace(SEASON, total_catch=900), 0.08, 0.26, np.zeros((2, 2))), "cannot exceed"),
    ],
)
def test_impossible_estimates_are_refused(attempt, cause):
    with pytest.raises(NotEstimable, match=cause):
        attempt()
