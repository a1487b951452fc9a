import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess.estimators.core import NotEstimable
from assess.estimators.length_classes import to_classes


def classes(rows, bin_width=None):
    found = to_classes(*np.array(rows, dtype=float).T, bin_width)
    return list(zip(found.lower.tolist(), found.upper.tolist(), found.count.tolist(), strict=True))


def test_adjoining_classes_are_kept_however_unequal():
    assert classes([(5, 2, 1), (7, 4, 2), (11, np.nan, 3)]) == [(5, 7, 1), (7, 11, 2), (11, np.inf, 3)]


def test_gaps_become_empty_classes_on_the_datas_own_grid():
    assert classes([(1, 2, 1), (5, 2, 2)]) == [(1, 3, 1), (3, 5, 0), (5, 7, 2)]


def test_measured_lengths_take_their_own_step():
    assert classes([(0.3, 0, 1), (0.4, 0, 1), (0.6, 0, 1)]) == [
        (0.3, 0.4, 1),
        (0.4, 0.5, 1),
        (0.5, 0.6, 0),
        (0.6, 0.7, 1),
    ]


def test_the_lowest_plus_group_swallows_what_is_above_it():
    assert classes([(10, 5, 1), (15, 5, 2), (15, np.nan, 4), (20, np.nan, 8)]) == [(10, 15, 1), (15, np.inf, 14)]


def test_a_class_is_never_split():
    with pytest.raises(NotEstimable, match="would split"):
        classes([(10, 2, 1), (12, 2, 1), (14, 2, 1)], 3)


@given(
    st.lists(st.tuples(st.integers(1, 400), st.sampled_from([0, 1, 5]), st.floats(0, 1e6)), min_size=1),
    st.sampled_from([None, 5, 20]),
)
def test_no_animal_is_lost_or_misplaced(rows, bin_width):
    rows = [(length - length % (width or 1), width, count) for length, width, count in rows]
    for lower, upper, count in (found := classes(rows, bin_width)):
        assert count == pytest.approx(
            sum(row[2] for row in rows if lower <= row[0] and row[0] + max(row[1], 1e-3) <= upper)
        )
    assert sum(row[2] for row in found) == pytest.approx(sum(row[2] for row in rows))
