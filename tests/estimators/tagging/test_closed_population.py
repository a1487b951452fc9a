import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import peer, reference_rows

from assess.estimators.core import NotEstimable
from assess.estimators.tagging.closed_population import petersen, schnabel


@pytest.mark.parametrize("interval", ["binomial", "Poisson"])
@pytest.mark.parametrize("form", ["Petersen", "Chapman"])
@pytest.mark.parametrize(("case", "counts"), [("BluegillJL", (196, 90, 9)), ("948_421_167", (948, 421, 167))])
def test_fsa_single_census(case, counts, form, interval):
    values = peer(f"mark_recapture/FSA/{case}/{form}")["values"]
    size = petersen(*counts, chapman=form == "Chapman", interval=interval.lower())
    assert [size.value, size.se] == pytest.approx([values["N"], values["SE"]])
    # The peer's Poisson limit for 9 recaptures is 4.115381, where the exact quantile is 4.115373.
    assert [size.lower, size.upper] == pytest.approx(values[interval], rel=1e-5)


@pytest.mark.parametrize("interval", ["normal", "Poisson"])
@pytest.mark.parametrize("form", ["Schnabel", "Schnabel_Chapman"])
def test_fsa_pike(form, interval):
    values, rows = (
        peer(f"mark_recapture/FSA/PikeNY/{form}")["values"],
        reference_rows("peers/data/fsa_PikeNY/schnabel.csv"),
    )
    caught, recaptured = (np.array([float(row[name]) for row in rows]) for name in ("caught", "recaptured"))
    marked = np.array(values["marked_at_large"], float)
    size = schnabel(marked, caught, recaptured, chapman="Chapman" in form, interval=interval.lower())
    assert [size.value, size.lower, size.upper] == pytest.approx([values["N"], *values[interval]])


@given(st.integers(1, 100), st.integers(0, 500), st.integers(0, 500), st.booleans())
def test_the_estimate_lies_in_its_interval_and_above_the_animals_seen(recaptured, missed, unmarked, chapman):
    size = petersen(recaptured + missed, recaptured + unmarked, recaptured, chapman=chapman)
    assert recaptured + missed + unmarked <= size.lower <= size.value + 1e-9 < size.upper


def test_schnabel_with_one_sample_is_petersen():
    one = schnabel(np.array([200.0]), np.array([100.0]), np.array([10.0]), chapman=False)
    same = petersen(200, 100, 10, chapman=False, interval="poisson")
    assert (one.value, one.lower, one.upper) == pytest.approx((2000, same.lower, same.upper))


@pytest.mark.parametrize(
    ("counts", "cause"), [((9, 9, 0), "No marked"), ((9, 3, 5), "3 animals caught"), ((3, 9, 5), "3 marks")]
)
def test_impossible_counts_are_refused(counts, cause):
    with pytest.raises(NotEstimable, match=cause):
        petersen(*counts)
