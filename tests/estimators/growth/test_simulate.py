from dataclasses import replace

import numpy as np
import pytest
from growth_simulator import Population, Spawning, simulate_lengths
from growth_support import APRIL, TWO_YEARS

from assess.estimators.core import NotEstimable
from assess.estimators.growth.curve import GrowthCurve

GROWTH = GrowthCurve(50, 0.8, c=0.6, ts=0.5)
CLONES = Population(GROWTH, (Spawning(APRIL, 0),), 0.8, 0.4, 5, 5.1, linf_cv=0, k_cv=0, recruitment_cv=0)


def test_identical_animals_lie_on_the_curve_and_decline_at_z():
    lengths, numbers = np.unique(simulate_lengths(CLONES, np.array([2020.9]), 20_000, 1).round(6), return_counts=True)
    assert lengths[:3] == pytest.approx(GROWTH.length(2020.9, np.array([2020, 2019, 2018]) + APRIL))
    standard_errors = np.sqrt(1 / numbers[:2] + 1 / numbers[1:3])
    assert np.all(np.abs(-np.diff(np.log(numbers[:3])) - 1.2) < 3 * standard_errors)


def test_the_seed_decides_the_samples():
    first, again, other = (
        simulate_lengths(replace(CLONES, recruits=1000), TWO_YEARS[:2], 50, seed) for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_a_sample_larger_than_the_population_is_refused():
    with pytest.raises(NotEstimable, match="more recruits"):
        simulate_lengths(replace(CLONES, recruits=10), TWO_YEARS[:1], 100, 1)
