import numpy as np
import pytest
from scipy import stats

from assess.estimators.core import NotEstimable, Value
from assess.estimators.regression import fit_line


def test_line_matches_scipy():
    x = np.arange(9.0)
    y = 3 - 0.5 * x + np.random.default_rng(1).normal(0, 0.2, 9)
    line, expected = fit_line(x, y), stats.linregress(x, y)
    assert (line.slope.value, line.slope.se) == pytest.approx((expected.slope, expected.stderr))
    assert (line.intercept.value, line.intercept.se) == pytest.approx((expected.intercept, expected.intercept_stderr))
    assert line.slope.upper == pytest.approx(expected.slope + stats.t.ppf(0.975, 7) * expected.stderr)


def test_two_points_claim_no_error():
    assert fit_line(np.array([0.0, 1.0]), np.array([1.0, 3.0])).slope == Value(2.0)


def test_one_distinct_point_is_not_a_line():
    with pytest.raises(NotEstimable):
        fit_line(np.array([1.0, 1.0]), np.array([1.0, 3.0]))


def test_negative_scaling_keeps_the_interval_in_order():
    assert Value(-2, 0.5, -3, -1).scaled(-2) == Value(4, 1, 2, 6)
