import numpy as np
import pytest
from growth_support import peer_samples
from hypothesis import given
from hypothesis import strategies as st
from reference import peer

from assess.estimators.core import NotEstimable
from assess.estimators.growth.powell_wetherall import fit_powell_wetherall

EDGES = np.arange(10, 60.5, 0.5)


def steady_shares(z_over_k):
    shares = -np.diff((60 - EDGES) ** z_over_k)
    return shares / shares.sum()


def fit_peer_case(name, first, last, samples=None):
    data = peer_samples(f"tropfishr_{name}")
    counts = data.counts[:samples].sum(axis=0)
    return fit_powell_wetherall(data.edges, counts, counts.sum(), data.edges[first - 1], data.edges[last - 1])


@pytest.mark.parametrize("case", [("synLFQ3", 10, 21), ("synLFQ5", 20, 60, 12), ("alba", 7, 12)])
def test_estimates_equal_tropfishr(case):
    fit, expected = fit_peer_case(*case), peer(f"powell_wetherall/{case[0]}")["values"]
    assert (fit.linf.value, fit.z_over_k.value) == pytest.approx((expected["Linf_est"], expected["ZK"]), abs=1e-9)


def test_goatfish_is_refused_where_tropfishr_gives_a_negative_linf():
    with pytest.raises(NotEstimable, match=r"slope is 0\.0637"):
        fit_peer_case("goatfish", 9, 17)


@given(st.floats(1.2, 6))
def test_a_steady_state_gives_back_its_parameters(z_over_k):
    fit = fit_powell_wetherall(EDGES, steady_shares(z_over_k), 5000)
    assert (fit.linf.value, fit.z_over_k.value) == pytest.approx((60, z_over_k), rel=0.005)


def test_errors_match_the_spread_of_repeated_samples():
    draws = np.random.default_rng(1).multinomial(2000, steady_shares(2.5), 100).astype(float)
    fits = [fit_powell_wetherall(EDGES, counts, 2000, 12, 45) for counts in draws]
    for values in ([fit.linf for fit in fits], [fit.z_over_k for fit in fits]):
        assert np.mean([each.se for each in values]) == pytest.approx(np.std([each.value for each in values]), rel=0.15)


def test_too_short_a_range_is_refused():
    with pytest.raises(NotEstimable, match="Fewer than three"):
        fit_powell_wetherall(EDGES, steady_shares(2), 5000, 20, 20.5)
