import numpy as np
import pytest
from growth_simulator import Spawning
from growth_support import APRIL, peer_samples, simulated
from hypothesis import given
from hypothesis import strategies as st
from reference import peer

from assess.estimators.core import NotEstimable
from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.recruitment import birth_months, split_into_pulses
from assess.estimators.growth.samples import LengthSamples

TRUTH = GrowthCurve(50, 0.8)


def test_a_cohort_born_in_april_appears_in_april_as_one_pulse():
    months = birth_months(simulated(), TRUTH)
    (pulse,) = split_into_pulses(months.shares).pulses
    assert months.shares.argmax() == 3
    assert not months.flat
    assert (pulse.time, pulse.strength) == (pytest.approx(APRIL, abs=0.01), 1)


def test_synlfq5_is_the_mirror_image_of_tropfishr():
    mirrored = np.array(peer("recruitment/synLFQ5")["values"]["per_recruits"])[::-1] / 100
    shares = birth_months(peer_samples("tropfishr_synLFQ5"), GrowthCurve(80, 0.5)).shares
    assert set(np.argsort(shares)[-2:]) == set(np.argsort(mirrored)[-2:]) == {2, 3}
    assert shares == pytest.approx(mirrored, abs=0.03)


def test_two_unequal_pulses_are_timed_and_weighed_across_new_year():
    shares = birth_months(simulated(spawning=(Spawning(0.99, 0.05, 0.7), Spawning(0.5, 0.05, 0.3))), TRUTH).shares
    major, minor = split_into_pulses(shares).pulses
    assert ((major.time + 0.5) % 1, minor.time) == pytest.approx((0.49, 0.5), abs=0.02)
    assert major.strength == pytest.approx(0.7, abs=0.05)
    assert len(split_into_pulses(shares, 1).pulses) == 1


def test_the_seasonal_curve_sharpens_the_pulse_of_a_seasonal_stock():
    seasonal, plain = (birth_months(simulated(0.8), GrowthCurve(50, 0.8, c=c, ts=0.55)).shares for c in (0.8, 0))
    assert seasonal.argmax() == 3
    assert seasonal[3] > 1.3 * plain[3]


def test_steady_recruitment_is_flat():
    assert birth_months(simulated(spawning=(Spawning(0.5, 0.6),)), TRUTH).flat


@given(st.integers(0, 11), st.floats(0, 1))
def test_a_t0_of_whole_months_turns_the_calendar(months, c):
    curve = GrowthCurve(50, 0.8, c=c)
    shares = birth_months(simulated(), curve).shares
    assert shares.sum() == pytest.approx(1)
    assert birth_months(simulated(), curve, -months / 12).shares == pytest.approx(np.roll(shares, months), abs=1e-9)


def test_animals_near_linf_are_counted_out():
    samples = LengthSamples(np.array([2020.5]), np.array([40.0, 45, 50, 55]), np.array([[2.0, 1, 1]]))
    assert birth_months(samples, TRUTH).left_out == 0.5
    with pytest.raises(NotEstimable, match="too near Linf"):
        birth_months(samples, GrowthCurve(5, 0.8))
