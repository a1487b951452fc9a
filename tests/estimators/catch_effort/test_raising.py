import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess.estimators.catch_effort.raising import effort_from_cpue, fishing_power, raising_factors, spread
from assess.estimators.core import NotEstimable


def test_raised_samples_add_up_to_their_groups_totals():
    factors = raising_factors(np.array([2.0, 3, 4, 0]), np.array([0, 0, 1, 2]), np.array([50.0, 8, 9]))
    np.testing.assert_array_equal(factors, [10, 10, 2, np.nan])


def test_fishing_power_is_not_fooled_by_when_a_fleet_fished():
    abundance = np.array([10.0, 1, 5])
    effort, standard_effort = np.array([100.0, 1, 7]), np.array([1.0, 100, 0])
    power = fishing_power(0.5 * abundance * effort, effort, abundance * standard_effort, standard_effort)
    assert power == pytest.approx(0.5)


def test_fishing_power_needs_a_shared_period():
    with pytest.raises(NotEstimable, match="never fished"):
        fishing_power(np.array([1.0, 0]), np.array([1.0, 0]), np.array([0.0, 1]), np.array([0.0, 1]))


def test_effort_is_catch_over_the_standard_cpue():
    derived = effort_from_cpue(np.array([30.0, 5, 0]), np.array([60.0, 0, 0]), np.array([4.0, 2, 0]))
    np.testing.assert_array_equal(derived, [2, np.nan, 0])


def test_a_month_is_spread_evenly_over_shorter_intervals():
    totals = spread(np.array([310.0, 7]), np.array([0.0, 30]), np.array([31.0, 35]), np.arange(0.0, 41, 5))
    np.testing.assert_allclose(totals, [50] * 6 + [17, 0])


@given(st.lists(st.tuples(st.floats(0, 1e6), st.integers(0, 60), st.integers(1, 40)), min_size=1), st.integers(1, 31))
def test_spreading_conserves_the_total(reports, step):
    amounts, starts, days = np.array(reports, dtype=float).T
    assert spread(amounts, starts, starts + days, np.arange(0.0, 140, step)).sum() == pytest.approx(amounts.sum())
