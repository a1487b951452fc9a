import golden_king_crab as crab
import numpy as np
import pytest
import simulated_crab as simulated
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from stock_simulator import simulate_growth_tags

from assess.estimators.core import NotEstimable
from assess.estimators.inference.parameters import Controls
from assess.estimators.length_structured import curves
from assess.estimators.length_structured.data import GrowthTags, LengthClasses
from assess.estimators.length_structured.size_transition import size_transition
from assess.estimators.length_structured.tag_simulator import capture_curves

GEAR = simulated.CURVES["sel_l50"], simulated.CURVES["sel_width"]
GROWTH = ["growth_increment", "growth_b", "growth_sd", "moult_l50", "moult_cv"]


def simulated_tags(per_class):
    matrix = curves.growth_at(simulated.CLASSES, simulated.CURVES).matrix
    selectivity, _ = capture_curves(simulated.CLASSES, simulated.CURVES)
    return simulate_growth_tags(matrix, selectivity, per_class, np.random.default_rng(3))


def test_reported_parameters_give_the_published_transition_matrix():
    published = crab.table("expected/reported_size_transition").to_numpy()[:, 1:]
    assert curves.growth_at(crab.CLASSES, crab.reported_values()).matrix == pytest.approx(published, abs=1e-6)


def test_the_tags_give_the_published_likelihood_at_the_published_growth_and_a_better_one_on_their_own():
    reported = crab.reported_values()
    gear = reported["sel_l50_1960"], reported["sel_width_1960"]
    held = size_transition(crab.CLASSES, crab.growth_tags(), gear, Controls({name: reported[name] for name in GROWTH}))
    assert held.convergence.objective == pytest.approx(2697.5229, abs=0.001)
    fitted = size_transition(crab.CLASSES, crab.growth_tags(), gear)
    assert fitted.convergence.converged
    assert fitted.convergence.objective < held.convergence.objective


@given(
    widths=st.lists(st.floats(1, 15), min_size=3, max_size=12),
    values=st.tuples(
        st.floats(1, 40), st.floats(-0.4, 0.4), st.floats(0.3, 20), st.floats(20, 200), st.floats(0.01, 2)
    ),
)
def test_growth_loses_no_animal_and_shrinks_none(widths, values):
    classes = LengthClasses(40 + np.cumsum([0, *widths]))
    matrix = curves.growth_at(classes, dict(zip(GROWTH, values, strict=True))).matrix
    assert matrix.sum(axis=1) == pytest.approx(1)
    assert matrix.min() >= 0
    assert not np.tril(matrix, -1).any()


@given(scale=st.floats(0.05, 20))
def test_recruit_shares_are_the_gamma_distribution(scale):
    mass = np.diff(stats.gamma.cdf(crab.CLASSES.edges[:6], 110 / scale, scale=scale))
    shares = curves.recruit_shares(crab.CLASSES, 5, 110, scale).full().ravel()
    assert shares == pytest.approx(np.pad(mass / mass.sum(), (0, 12)), abs=1e-11)


def test_a_length_on_an_edge_belongs_to_the_class_above_and_the_last_class_has_no_top():
    classes = LengthClasses(np.array([0.1, 0.2, 0.1 + 0.2, 0.4]))
    assert classes.index(np.array([0.05, 0.1, 0.3, 9.0])).tolist() == [-1, 0, 2, 2]


def test_known_growth_is_recovered_only_if_selectivity_is_allowed_for():
    tags = simulated_tags(5000)
    allowed, ignored = size_transition(simulated.CLASSES, tags, GEAR), size_transition(simulated.CLASSES, tags)
    for name in GROWTH:
        assert abs(allowed.parameters[name].value - simulated.CURVES[name]) < 3 * allowed.parameters[name].se
    assert ignored.parameters["growth_increment"].lower > simulated.CURVES["growth_increment"]
    assert allowed.residuals.expected.sum() == pytest.approx(tags.count.sum())
    assert [p.value for p in allowed.moult_probability] == pytest.approx(allowed.growth.moult_probability)
    assert all(0 < p.lower < p.value < p.upper < 1 for p in allowed.moult_probability)


def test_the_unit_of_length_does_not_change_the_matrix():
    tags = simulated_tags(50)
    in_mm = size_transition(simulated.CLASSES, tags)
    in_cm = size_transition(LengthClasses(simulated.CLASSES.edges / 10), tags)
    assert in_cm.growth.matrix == pytest.approx(in_mm.growth.matrix, abs=1e-7)


def test_shrinkage_is_reported():
    tags = GrowthTags(np.array([2, 2, 3]), np.array([3, 2, 1]), np.array([1, 1, 1]), np.array([9.0, 3.0, 2.0]))
    held = Controls(fixed={name: simulated.CURVES[name] for name in GROWTH})
    (caution,) = size_transition(simulated.CLASSES, tags, controls=held).cautions
    assert caution.message.startswith("2 of 14 tags")


def test_one_class_of_release_cannot_give_five_parameters():
    tags = GrowthTags(np.array([2, 2, 2]), np.array([2, 3, 4]), np.array([1, 1, 1]), np.array([10.0, 30.0, 20.0]))
    fitted = size_transition(simulated.CLASSES, tags)
    assert not fitted.convergence.converged
    assert fitted.parameters["growth_sd"].se is None


@pytest.mark.parametrize("edges", [[1, 2, 3], [1, 2, 2, 3], [-1, 1, 2, 3]])
def test_bad_classes_are_refused(edges):
    with pytest.raises(NotEstimable, match="rising edges"):
        LengthClasses(np.array(edges, dtype=float))
