import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import peer, reference_rows

from assess.estimators.catch_effort.depletion import delury, leslie
from assess.estimators.core import NotEstimable

ESTIMATORS = {"Leslie": leslie, "DeLury": delury}


@pytest.mark.parametrize("data", ["SMBassLS", "LobsterPEI", "darter"])
@pytest.mark.parametrize("name", ESTIMATORS)
@pytest.mark.parametrize("ricker", [False, True])
def test_matches_fsa(data, name, ricker):
    entry = peer(f"depletion/FSA/{data}/{name}{'_Ricker' * ricker}")
    rows = reference_rows(f"peers/data/{entry['data']}/depletion.csv")
    catch, effort = np.array([(row["catch"], row["effort"]) for row in rows], dtype=float).T
    fit = ESTIMATORS[name](catch, effort, ricker=ricker)
    for key, found in {"No": fit.abundance, "q": fit.catchability}.items():
        expected = [*entry["values"]["estimates"][key].values(), *entry["values"]["ci95"][key].values()]
        assert [found.value, found.se, found.lower, found.upper] == pytest.approx(expected)


@given(st.floats(1e2, 1e9), st.floats(0.005, 0.05))
def test_each_recovers_the_population_that_follows_its_model(abundance, q):
    effort = np.array([5.0, 9, 0, 4, 7, 6])
    before = np.cumsum(effort) - effort
    left = abundance * np.concatenate([[1], np.cumprod(1 - q * effort)[:-1]])
    for fit in leslie(q * effort * left, effort), delury(q * effort * abundance * np.exp(-q * before), effort):
        assert (fit.abundance.value, fit.catchability.value) == pytest.approx((abundance, q))


@pytest.mark.parametrize("estimator", [leslie, delury])
@pytest.mark.parametrize(
    ("catch", "effort", "code"),
    [
        ([1, 2, 3], [1, 1, 1], "rising-cpue"),
        ([0.3, 0.6, 0.9, 2.1], [1, 2, 3, 7], "rising-cpue"),
        ([5], [1], "too-few-points"),
        ([0, 0, 0], [0, 0, 0], "too-few-points"),
        ([0, 0, 0], [1, 1, 1], "no-catch too-few-points"),
    ],
)
def test_data_without_depletion_are_not_estimable(estimator, catch, effort, code):
    with pytest.raises(NotEstimable) as refusal:
        estimator(np.array(catch, dtype=float), np.array(effort, dtype=float))
    assert refusal.value.code in code.split()
