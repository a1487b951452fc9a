from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import reference_rows
from scipy.optimize import least_squares

from assess.estimators.catch_effort.seasonal_catchability import (
    Season,
    bootstrap_season,
    first_below,
    fit_season,
    project,
    refit,
    resample,
)
from assess.estimators.core import NotEstimable

MONTH = np.arange(33) // 6
INDEX_INTERVAL = np.array([2, 8, 14, 20, 26, 31])
Q = np.array([17, 16, 14, 11, 20, 8]) * 1e-5


def kuwait(season, correction=None):
    rows = reference_rows("studies/kuwait-depletion/effort.csv")[33 * season :][:33]
    effort, catch = np.array([(row["effort"], row["catch"]) for row in rows], dtype=float).T
    catch[12] = correction or catch[12]
    index = [float(row["value"]) for row in reference_rows("studies/kuwait-depletion/index.csv")[6 * season :][:6]]
    return Season(np.full(33, 5.0), effort, catch, MONTH, INDEX_INTERVAL, np.array(index), 2.9, 6.0)


def simulated(q=Q, recruits=6e7, sigma=0.0, rng=None, closed=()):
    effort = 300 + 100 * np.sin(np.arange(33.0))
    effort[list(closed)] = 0
    numbers, catch = [recruits], []
    for f in q[MONTH] * effort:
        z = f + 2.9 * 5 / 365
        catch.append(numbers[-1] * f / z * (1 - np.exp(-z)))
        numbers.append(numbers[-1] * np.exp(-z))
    catch, index = np.array(catch), np.array(numbers)[INDEX_INTERVAL]
    if sigma:
        catch *= rng.lognormal(0, sigma, 33)
        index *= rng.lognormal(0, sigma / 6**0.5, 6)
    return Season(np.full(33, 5.0), effort, catch, MONTH, INDEX_INTERVAL, index, 2.9, 6.0, fit_recruitment=True)


@pytest.mark.parametrize(
    ("season", "correction", "q", "squares", "outliers"),
    [
        (0, None, [9.919, 7.274, 7.136, 11.025, 6.558, 4.511], 2.4262, []),
        (1, None, [17.649, 17.215, 9.830, 11.127, 20.635, 8.359], 7.9790, [12]),
        (1, 472000, [17.029, 16.172, 14.317, 10.831, 19.894, 8.024], 2.6134, []),
    ],
)
def test_reproduces_the_kuwait_seasons_and_flags_only_the_misprint(season, correction, q, squares, outliers):
    fit = fit_season(kuwait(season, correction))
    assert fit.catchability * 1e5 == pytest.approx(q, abs=1e-3)
    assert fit.sum_of_squares == pytest.approx(squares, abs=5e-5)
    assert fit.outliers.tolist() == outliers


@given(
    st.lists(st.floats(2e-5, 4e-4), min_size=6, max_size=6), st.floats(1e3, 1e10), st.sets(st.sampled_from([0, 9, 10]))
)
def test_recovers_any_season_when_recruitment_is_fitted(q, recruits, closed):
    fit = fit_season(simulated(np.array(q), recruits, closed=closed))
    assert [*fit.catchability, fit.recruitment] == pytest.approx([*q, recruits], rel=1e-5)
    assert not fit.outliers.size


def test_equation_4_understates_the_first_catchability_by_a_tenth():
    ratios = fit_season(replace(simulated(), fit_recruitment=False)).catchability / Q
    assert ratios[0] == pytest.approx(0.9, abs=0.02)
    assert ratios[1:] == pytest.approx(1, abs=0.05)


def test_bootstrap_intervals_cover_the_truth():
    rng = np.random.default_rng(9)
    covered = []
    for _ in range(40):
        season = simulated(sigma=0.2, rng=rng)
        intervals = bootstrap_season(season, fit_season(season), 200, rng)
        covered += [value.lower < q < value.upper for value, q in zip(intervals.catchability, Q, strict=True)]
    assert 0.89 < np.mean(covered) < 0.99


@pytest.mark.parametrize("fit_recruitment", [False, True])
def test_stacked_refits_agree_with_scipy(fit_recruitment):
    rng = np.random.default_rng(10)
    season = replace(simulated(sigma=0.3, rng=rng), fit_recruitment=fit_recruitment)
    fit = fit_season(season)
    data = resample(season, fit, 3, rng)

    def residuals(parameters, observed):
        return (observed - project(season, parameters[None], observed[None]).predicted[0]) * season.root_weights

    expected = [least_squares(residuals, fit.parameters, args=(row,), ftol=1e-14, xtol=1e-14).x for row in data]
    np.testing.assert_allclose(refit(season, np.tile(fit.parameters, (3, 1)), data)[0], expected, atol=1e-5)


def test_two_outliers_do_not_hide_each_other_or_close_the_season():
    season = simulated(sigma=0.1, rng=np.random.default_rng(11))
    season.catch[[7, 15]] /= 10
    outliers = fit_season(season).outliers
    assert outliers.tolist() == [7, 15]
    assert first_below(season, 600, outliers) > 24
    assert first_below(season, 1, outliers) is None


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"index": np.arange(1.0, 7), "catch": np.linspace(1e5, 1e6, 33)}, "on-bound"),
        ({"effort": np.zeros(33)}, "zero-effort"),
        ({"index": np.ones(1), "index_interval": np.array([2])}, "too-few-points"),
        ({"catch": np.where(MONTH == 2, 0.0, 1e5)}, "no-catch"),
    ],
)
def test_a_season_without_depletion_is_not_estimable(change, code):
    with pytest.raises(NotEstimable) as refusal:
        fit_season(replace(simulated(), **change))
    assert refusal.value.code == code
