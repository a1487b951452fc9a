"""Numbers and units as a reader sees them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess.report.series import in_common_units
from assess.report.wording import rounded, told_apart
from assess.vocabulary.estimate import Estimate


def test_masses_share_a_unit():
    given = [
        Estimate("SSB", value=2500, lower=2000, unit="kg"),
        Estimate("SSB", value=3, unit="kt"),
        Estimate("SSB", value=7),
    ]
    assert [(each.value, each.lower, each.unit) for each in in_common_units(given)] == [
        (2.5, 2, "t"),
        (3000, None, "t"),
        (7, None, None),
    ]


def test_digits():
    values = (0, 0.99961, 118387, -0.012345, 3e-7, 12.0)
    assert [rounded(value) for value in values] == ["0", "1.00", "118,000", "-0.0123", "3.00e-07", "12.0"]
    assert told_apart(1000, 1001) == ("1,000", "1,001")


@given(st.floats(-1e300, 1e300))
def test_rounding_stays_within_half_a_percent(value):
    assert float(rounded(value).replace(",", "")) == pytest.approx(value, rel=0.00501, abs=1e-300)
