"""A short run of the simulation study: each estimator finds the truth, and its intervals hold it."""

from functools import partial

import numpy as np
import pytest
from scipy.stats import binom
from tagging_simulator import Fishery, recapture_times
from tagging_trials import TRIALS, study

APPROXIMATE = ("two-experiment-m", "gulland-holt")
FEWER_TRIALS = {"grotag": 10, "tag-return": 40}


@pytest.mark.parametrize("method", [method for method in TRIALS if method not in APPROXIMATE])
def test_truth_is_recovered_and_covered(method):
    trials = FEWER_TRIALS.get(method, 100)
    for quantity, (_, fits, bias, coverage) in study(method, trials, seed=1).items():
        assert fits == trials, quantity
        assert abs(bias) < 0.1, quantity
        assert round(coverage * trials) >= binom.ppf(0.001, trials, 0.95), quantity


@pytest.mark.parametrize("method", APPROXIMATE)
def test_approximate_methods_come_near_the_truth(method, monkeypatch):
    monkeypatch.setitem(TRIALS, "two-experiment-m", partial(TRIALS["two-experiment-m"], resamples=0))
    errors = [bias for _, _, bias, _ in study(method, 100, seed=1).values()]
    assert errors == pytest.approx([0, 0], abs=0.1)


def test_the_simulator_is_seeded_and_follows_the_catch_equation():
    fishery = Fishery(np.array([1.0, 3]), np.array([0.4]), m=0.2, tagging_survival=0.9, reporting_rate=0.5)
    times, again = (recapture_times(fishery, 0, 200_000, np.random.default_rng(1)) for _ in range(2))
    assert np.array_equal(times, again)
    assert 1 <= times.min() < times.max() <= 3
    assert len(times) / 200_000 == pytest.approx(0.45 * np.exp(-0.2) * 0.4 / 0.6 * (1 - np.exp(-1.2)), rel=0.015)
