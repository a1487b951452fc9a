import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess.estimators.core import NotEstimable
from assess.estimators.tagging.two_experiment import (
    Experiment,
    bootstrap,
    find_roots,
    fit_decline,
    solve,
    survival_times_reporting,
)

M2 = Experiment(932, np.array([2.0, 53, 24, 21, 5, 10, 10]))
M3 = Experiment(1089, np.array([9.0, 36, 57, 14, 24, 17, 7]))


def test_siddeek_z_leaves_out_the_first_period():
    assert [round(fit_decline(each.recaptures, 2).z.value, 5) for each in (M2, M3)] == [0.35429, 0.32224]


def test_siddeek_table_2_sb_at_the_printed_rates():
    m = np.array([0.1314])
    assert survival_times_reporting(M2, 0.1314 + 0.2229, m).round(4) == 0.3000
    assert survival_times_reporting(M3, 0.1314 + 0.1908, m).round(4) == 0.3001


@pytest.mark.parametrize(
    ("z_factor", "lowest", "second"),
    [
        (1, (0.13184, 0.3008), (0.25826, 0.875)),
        (0.95, (0.11728, 0.2841), (0.24601, 0.852)),
        (1.05, (0.14629, 0.3185), (0.27048, 0.901)),
    ],
)
def test_siddeek_table_2_has_two_roots(z_factor, lowest, second):
    low, high = solve(M2, M3, 2, z_factor)
    assert (round(low.m, 5), round(low.sb, 4)) == lowest
    assert (round(high.m, 5), round(high.sb, 3)) == second


def test_roots_closer_than_the_grid_are_both_found():
    m = np.linspace(0.14, 0.25, 100_001)
    ratio = survival_times_reporting(M2, 0.35429, m) / survival_times_reporting(M3, 0.32224, m)
    barely_crossing = Experiment(M2.released * ratio.max() * (1 - 1e-9), M2.recaptures)
    low, high = find_roots(barely_crossing, M3, 0.35429, 0.32224)
    assert 0 < high.m - low.m < 1e-4


def test_identical_experiments_have_no_root():
    assert solve(M2, M2, 2) == ()


def test_an_empty_period_is_left_out_and_named():
    decline = fit_decline(np.array([16.0, 8, 0, 2, 1]), 1)
    assert (decline.z.value, decline.empty_periods) == (pytest.approx(np.log(2)), (3,))


@pytest.mark.parametrize(("counts", "cause"), [([1.0, 2, 3], "do not decline"), ([5.0, 0, 1], "three periods")])
def test_z_is_refused(counts, cause):
    with pytest.raises(NotEstimable, match=cause):
        fit_decline(np.array(counts), 1)


def test_bootstrap_is_seeded_and_counts_resamples_without_a_root():
    root = solve(M2, M3, 2)[0]
    first, again = (bootstrap(M2, M3, 2, root, 100, np.random.default_rng(1)) for _ in range(2))
    assert first == again
    assert 0 < first.without_root < 100
    assert first.m.lower < root.m < first.m.upper


@given(st.floats(0.05, 0.25), st.floats(0.2, 0.9))
def test_expected_recaptures_give_back_m_and_sb(m, sb):
    def experiment(f):
        return Experiment(1000, 1000 * sb * f / (f + m) * -np.diff(np.exp(-(f + m) * np.arange(8))))

    pair = experiment(0.1), experiment(0.3)
    root = min(solve(*pair, 1), key=lambda root: abs(root.m - m))
    # Equation 1 lets the last period's survivors die of fishing alone, which is only close to the catch equation.
    assert (root.m, root.sb) == pytest.approx((m, sb), rel=0.15)
    assert [each.m for each in solve(*pair[::-1], 1)] == pytest.approx([each.m for each in solve(*pair, 1)])
