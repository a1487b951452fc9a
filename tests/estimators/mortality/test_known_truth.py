"""The estimators on a simulated steady-state fishery."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess.estimators.core import NotEstimable
from assess.estimators.length_classes import LengthClasses
from assess.estimators.mortality.ages import mean_age, relative_age
from assess.estimators.mortality.beverton_holt import beverton_holt_z, mean_length
from assess.estimators.mortality.catch_curves import cumulative_catch_curve, length_catch_curve, selection_ogive
from assess.estimators.mortality.heincke import heincke
from assess.estimators.mortality.length_cohort import length_cohort
from assess.estimators.mortality.natural import cushing, longevity

LINF = 100.0
rates = st.floats(0.2, 1.5)
ratios = st.floats(1.5, 6)


def steady_catch(k, m, f, width=2.0, recruits=1e6):
    """Baranov's catch in each class from 20, with a plus group from 90. `f` is one rate, or one for each class."""
    lower = np.arange(20, 90.1, width)
    z = m + f * np.ones(len(lower))
    entrants = recruits * np.exp(-np.append(0, np.cumsum(z[:-1] * np.diff(relative_age(lower, LINF, k)))))
    deaths = entrants - np.append(entrants[1:], 0)
    return LengthClasses(lower, np.append(lower[1:], np.inf), deaths * (z - m) / z)


def sampled_lengths(rng, size, k, z, lc=20):
    return LINF - (LINF - lc) * np.exp(-k * rng.exponential(1 / z, size))


@given(rates, ratios)
def test_catch_curves_recover_z(k, z_over_k):
    classes = steady_catch(k, k, k * z_over_k - k)
    assert length_catch_curve(classes, LINF, k).z.value == pytest.approx(k * z_over_k, rel=0.005)
    assert cumulative_catch_curve(classes, LINF, k).z.value == pytest.approx(k * z_over_k, rel=1e-9)


@given(rates, st.floats(1e-3, 1e3), st.sampled_from([0.1, 10]))
def test_z_depends_on_neither_the_unit_of_count_nor_of_length(k, scale, unit):
    classes = steady_catch(k, k, 2 * k)
    scaled = LengthClasses(classes.lower * unit, classes.upper * unit, classes.count * scale)
    assert length_catch_curve(scaled, LINF * unit, k).z.value == pytest.approx(
        length_catch_curve(classes, LINF, k).z.value
    )


def test_the_ogive_recovers_selection_under_light_fishing():
    ages = relative_age(np.arange(21, 92, 2.0), LINF, 0.3)
    selected = 1 / (1 + np.exp(-8 * (ages - relative_age(np.array(35.0), LINF, 0.3))))
    curve = length_catch_curve(steady_catch(0.3, 0.8, 0.001 * selected), LINF, 0.3, from_length=44, to_length=88)
    assert selection_ogive(curve, LINF, 0.3).l50 == pytest.approx(35, abs=0.5)


@given(rates, st.floats(0.1, 2))
def test_cohort_analysis_recovers_f_and_recruits(k, f_over_k):
    f = k * f_over_k * np.linspace(0.2, 1, 36)
    arguments = (steady_catch(k, 1.5 * k, f), LINF, k, 1.5 * k, f[-1] / (f[-1] + 1.5 * k))
    exact = length_cohort(*arguments, exact=True)
    assert exact.f == pytest.approx(f, rel=1e-7)
    assert exact.survivors[0] == pytest.approx(1e6)
    assert length_cohort(*arguments).f == pytest.approx(f, rel=0.02)


def test_mean_length_and_heincke_intervals_cover_the_truth():
    rng, k, z, covered = np.random.default_rng(7), 0.4, 1.2, np.zeros(2)
    for _ in range(600):
        lengths = sampled_lengths(rng, 300, k, z)
        by_mean = beverton_holt_z(mean_length(lengths, np.ones(300), 300), LINF, k, 20)
        _, by_share = heincke(300, np.sum(lengths < LINF - 80 * np.exp(-k)), 300)
        covered += [estimate.lower < z < estimate.upper for estimate in (by_mean, by_share)]
    assert covered / 600 == pytest.approx([0.95, 0.95], abs=0.025)


def test_cushing_recovers_m_from_the_longest_percent():
    lmax = np.quantile(sampled_lengths(np.random.default_rng(5), 400_000, 0.5, 0.9, lc=0), 0.99)
    assert cushing(longevity(lmax, LINF, 0.5)) == pytest.approx(0.9, rel=0.01)


def test_holts_mean_age_matches_kakinada():
    assert [round(mean_age(10, 0, months / 12), 3) for months in range(1, 6)] == [0.036, 0.061, 0.078, 0.088, 0.093]


@pytest.mark.parametrize("curve", [length_catch_curve, cumulative_catch_curve])
@pytest.mark.parametrize("from_length", [None, 20])
def test_a_rising_limb_gives_no_z(curve, from_length):
    rising = LengthClasses(np.arange(20.0, 30), np.arange(21.0, 31), 10 * 1.5 ** np.arange(10))
    with pytest.raises(NotEstimable) as refusal:
        curve(rising, LINF, 0.3, from_length)
    assert refusal.value.code == "rising-limb"
