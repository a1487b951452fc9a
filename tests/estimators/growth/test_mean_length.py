from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import peer, reference_rows

from assess.estimators.core import NotEstimable
from assess.estimators.growth.mean_length import MeanLengths, best_supported, expected_means, fit_mean_length_z

YEARS = np.arange(2000.0, 2020)


def simulated_series(before, after, change=2008.5):
    """Means of individuals that pass Lc at random times and die at the rate of the day."""
    rng = np.random.default_rng(1)
    entry = rng.uniform(1960, 2020, 300_000)
    death = entry + rng.exponential(1 / before, len(entry))
    death = np.where(death > change, np.maximum(entry, change) + rng.exponential(1 / after, len(entry)), death)
    ages = [rng.choice(year - entry[(entry < year) & (year < death)], 1000) for year in YEARS]
    return MeanLengths(
        YEARS, np.mean(80 - 50 * np.exp(-0.25 * np.array(ages)), axis=1), np.full(20, 1000.0), 80, 0.25, 30
    )


@pytest.mark.parametrize("changes", [0, 1, 2])
def test_goosefish_equals_fishmethods(changes):
    rows = reference_rows("peers/data/fishmethods_goosefish/mean_length.csv")
    columns = (np.array([float(row[name]) for row in rows]) for name in ("year", "mlen", "ss"))
    fit = fit_mean_length_z(MeanLengths(*columns, 126, 0.108, 30), changes)
    expected = peer(f"mean_length/bhnoneq/goosefish/{changes}_breaks")["values"]
    *estimates, _, aic = expected["summary"]["Estimate"]
    assert [z.value for z in fit.z] == pytest.approx(estimates[: changes + 1], rel=1e-3)
    assert [year.value for year in fit.changes] == pytest.approx(estimates[changes + 1 :], abs=0.02)
    assert fit.aic == pytest.approx(aic, abs=1e-3)
    # The peer divides the residual squares by the years, not by the degrees of freedom.
    peer_se = expected["summary"]["StdErr"][0] * np.sqrt(40 / (39 - 2 * changes))
    assert fit.z[0].se == pytest.approx(peer_se, rel=0.1)


def test_a_simulated_change_is_found():
    series = simulated_series(0.3, 0.7)
    fit = best_supported([fit_mean_length_z(series, changes) for changes in range(3)])
    assert [z.value for z in fit.z] == pytest.approx([0.3, 0.7], rel=0.05)
    assert fit.changes[0].value == pytest.approx(2008.5, abs=0.5)


def test_no_change_is_found_in_a_steady_stock():
    series = simulated_series(0.4, 0.4)
    assert best_supported([fit_mean_length_z(series, changes) for changes in range(2)]).changes == ()


@given(st.floats(0.05, 3), st.floats(0.05, 3))
def test_means_move_from_one_beverton_holt_equilibrium_to_the_next(before, after):
    series = MeanLengths(np.array([1990.0, 3000]), np.zeros(2), np.ones(2), 80, 0.25, 30)
    z = np.array([before, after])
    means = expected_means(series, z, np.array([2000.0]))
    assert 0.25 * (80 - means) / (means - 30) == pytest.approx(z)


def test_short_series_and_impossible_means_are_refused():
    series = MeanLengths(YEARS[:4], np.full(4, 50.0), np.ones(4), 80, 0.25, 30)
    with pytest.raises(NotEstimable, match="at least 5 years"):
        fit_mean_length_z(series, 1)
    with pytest.raises(NotEstimable, match="between Lc"):
        fit_mean_length_z(replace(series, linf=45), 0)
