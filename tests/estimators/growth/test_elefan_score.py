import numpy as np
import pytest
from growth_support import peer_samples, plain_rn
from hypothesis import assume, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from reference import peer

from assess.estimators.core import NotEstimable
from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.restructure import restructure
from assess.estimators.growth.samples import LengthSamples
from assess.estimators.growth.search import Scorer

RESTRUCTURED = ["alba/MA5", "alba/MA7", "synLFQ1/MA5", "synLFQ4/MA5", "synLFQ4/MA11", "synLFQ5/MA11", "synLFQ7/MA5"]
SCORED = [f"alba/0{number}" for number in range(1, 7)]
SCORED += [
    "synLFQ1/07",
    "synLFQ4/08",
    "synLFQ4/09",
    "synLFQ4/10",
    "synLFQ4/11",
    "synLFQ5/12",
    "synLFQ7/14",
    "synLFQ7/15",
]

COUNTS = arrays(np.float64, (4, 14), elements=st.integers(0, 40), fill=st.nothing()).filter(
    lambda c: c.any(axis=1).all()
)
CURVES = st.builds(
    GrowthCurve,
    st.floats(5.1, 29.9),
    st.floats(0.05, 8),
    st.floats(0, 0.99),
    st.floats(0, 1),
    st.floats(0, 1),
    st.none() | st.just(0.6183),
)
TIMES = np.array([2001.1037, 2001.4013, 2001.8571, 2002.3119])


@pytest.mark.parametrize("case", RESTRUCTURED)
def test_restructuring_equals_tropfishr(case):
    entry = peer(f"restructure/{case}")
    expected, samples = entry["values"], peer_samples(entry["data"])
    result = restructure(samples.counts, expected["MA"])
    assert list(samples.times) == pytest.approx(expected["decimal_dates"], abs=1e-9)
    assert result.asp == pytest.approx(expected["ASP"], abs=1e-9)
    assert np.minimum(result.points, 0).sum() == pytest.approx(expected["sum_negative"], abs=1e-9)
    if "restructured" in expected:
        assert pytest.approx(np.array(expected["restructured"]), abs=1e-9) == result.points.T


@pytest.mark.parametrize(
    "case",
    [f"elefan_score/{case}" for case in SCORED]
    + [f"elefan_search/best_known/{name}" for name in ("alba", "synLFQ4", "synLFQ7")],
)
def test_score_equals_tropfishr(case):
    entry = peer(case)
    values = entry["values"]
    curve = GrowthCurve(**{name.lower(): value for name, value in values["par"].items()})
    rn = Scorer(peer_samples(entry["data"]), values["MA"]).rn(curve)
    assert rn == pytest.approx(values.get("default", values)["Rn"], abs=1e-9)


def test_a_peak_in_the_first_class_does_not_excuse_troughs_as_it_does_in_tropfishr():
    whole = peer_samples("tropfishr_synLFQ5")
    cut = LengthSamples(whole.times, whole.edges[4:], whole.counts[:, 4:])
    assert Scorer(cut, 11).rn(GrowthCurve(60, 0.2, 0.7)) == pytest.approx(0.081, abs=5e-4)


def test_restructuring_of_a_sample_worked_by_hand():
    # The ratios to the moving average are 0.6, 2, 1/3, 2 and 0.6, with a mean of 83/75.
    result = restructure(np.array([[0, 1, 4, 1, 4, 1, 0.0]]), 3)
    peak, troughs = 2 * 75 / 83 - 1, np.array([0.6, 1 / 3]) * 75 / 83 - 1
    first, second = troughs * 2 * peak / -troughs.sum()
    assert result.points[0] == pytest.approx([0, first, peak, second, peak, 0, 0])
    assert result.asp == pytest.approx(2 * peak)


@given(COUNTS, CURVES, st.sampled_from([3, 5, 7]))
def test_kernel_agrees_with_the_definition(counts, curve, window):
    samples, restructured = LengthSamples(TIMES, np.arange(2.03, 17), counts), restructure(counts, window)
    assume(restructured.asp > 0)
    rn = Scorer(samples, window).rn(curve)
    assert rn == pytest.approx(plain_rn(samples, restructured, curve), abs=1e-9)
    assert rn <= 1 + 1e-12


@given(COUNTS, st.floats(0.01, 1e4))
def test_raising_and_empty_end_classes_change_nothing(counts, factor):
    padded = restructure(np.pad(counts * factor, ((0, 0), (2, 3))), 5)
    assert padded.points[:, 2:-3] == pytest.approx(restructure(counts, 5).points, abs=1e-9)


@given(CURVES, st.floats(2000, 2001), st.floats(0.01, 0.95))
def test_birth_inverts_length(curve, time, share):
    length = np.array([share * curve.linf])
    assert curve.length(time, curve.birth(time, length)) == pytest.approx(length, rel=1e-8)


@pytest.mark.parametrize(
    ("edges", "counts", "message"),
    [([0, 1, 3], [1, 1], "one width"), ([0, 1, 2], [0, 0], "2001.500 holds no"), ([0, 1, 2], [1, -1], "zero or more")],
)
def test_unusable_samples_are_refused(edges, counts, message):
    with pytest.raises(NotEstimable, match=message):
        LengthSamples(np.array([2001.5]), np.array(edges, float), np.array([counts], float))


def test_an_even_window_is_refused():
    with pytest.raises(NotEstimable, match="odd"):
        restructure(np.ones((1, 9)), 4)
