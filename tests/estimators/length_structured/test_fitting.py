"""The optimiser, standard errors and profiles, on likelihoods whose answers are known in closed form."""

import casadi as ca
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess.estimators.core import NotEstimable
from assess.estimators.inference import optimiser
from assess.estimators.inference.parameters import Controls, Layout, Parameter
from assess.estimators.inference.problem import Problem
from assess.estimators.length_structured.data import CRITICAL_RISE
from assess.estimators.length_structured.fitting import fit
from assess.estimators.length_structured.profiling import Profiler

SAMPLE = np.array([2.0, 3.5, 1.0, 4.5, 4.0, 2.5, 6.0])


def normal(sample=SAMPLE, **controls):
    parameters = [Parameter("mean", 0.0, -50, 50, unit=0.5), Parameter("sd", 1.0, 1e-3, 1e3)]
    layout = Layout(parameters, Controls(**controls))
    misfit = ca.sumsqr(ca.DM(sample) - layout["mean"]) / (2 * layout["sd"] ** 2)
    return Problem(layout, {"misfit": misfit, "spread": len(sample) * ca.log(layout["sd"])})


@given(st.lists(st.integers(-20, 20), min_size=5, max_size=12, unique=True))
def test_a_normal_sample_gives_the_textbook_estimates(sample):
    fitted, sd, n = fit(normal(sample)), np.std(sample), len(sample)
    assert fitted.convergence.converged
    assert fitted.values == pytest.approx({"mean": np.mean(sample), "sd": sd}, abs=1e-4)
    assert [value.se for value in fitted.parameters.values()] == pytest.approx([sd / n**0.5, sd / (2 * n) ** 0.5], 1e-4)


def test_the_delta_method_gives_the_error_of_a_variance():
    fitted = fit(normal())
    (variance,) = fitted.estimate({"variance": fitted.problem.layout["sd"] ** 2})["variance"]
    assert variance.se == pytest.approx(SAMPLE.var() * np.sqrt(2 / len(SAMPLE)), 1e-5)


@pytest.mark.parametrize("controls", [{}, {"fixed": {"mean": 1.0}}])
def test_the_profile_of_a_mean_is_the_likelihood_ratio_interval(controls):
    profile, n = Profiler(fit(normal(**controls)), "mean").profile(), len(SAMPLE)
    half_width = SAMPLE.std() * np.sqrt(np.expm1(2 * CRITICAL_RISE / n))
    assert (profile.lower, profile.upper) == pytest.approx(SAMPLE.mean() + half_width * np.array([-1, 1]), abs=1e-3)
    assert profile.rise == pytest.approx(n / 2 * np.log1p((profile.values - SAMPLE.mean()) ** 2 / SAMPLE.var()))
    assert sum(profile.components.values()) == pytest.approx(profile.rise)
    assert len(profile.values) == 15
    assert not profile.cautions


def test_a_parameter_on_a_bound_is_named_and_leaves_the_interval_open():
    fitted = fit(normal(bounds={"mean": (-5, 3)}))
    assert fitted.convergence.on_bounds == ("mean",)
    assert fitted.convergence.converged
    assert fitted.parameters["mean"].se is None
    profile = Profiler(fitted, "mean").profile()
    assert profile.upper is None
    assert [caution.code for caution in profile.cautions] == ["open-interval"]
    with pytest.raises(NotEstimable, match="within its bounds, -5 to 3"):
        Profiler(fitted, "mean").profile([1, 4])


def test_a_ridge_is_not_a_converged_fit():
    layout = Layout([Parameter("x", 1.0, 0.01, 100, labels=["a", "b"])], Controls())
    fitted = fit(Problem(layout, {"sum": (ca.sum1(layout["x"]) - 5) ** 2}))
    assert fitted.convergence.largest_gradient < 1e-6
    assert not fitted.convergence.converged


def test_a_search_cut_short_is_not_a_converged_fit(monkeypatch):
    monkeypatch.setattr(optimiser, "MOST_APPROACH_STEPS", 6)
    monkeypatch.setattr(optimiser, "MOST_HESSIANS", 0)
    assert not fit(normal()).convergence.converged


def test_the_start_decides_between_optima_and_a_profile_notices_the_better_one():
    def two_wells(start):
        layout = Layout([Parameter("x", 0.0, -3, 3, unit=0.01)], Controls(start={"x": start}))
        return fit(Problem(layout, {"wells": (layout["x"] ** 2 - 1) ** 2 + 0.2 * layout["x"]}))

    assert two_wells(-0.9).values["x"] < 0 < two_wells(0.9).values["x"]
    assert "local-optimum" in [caution.code for caution in Profiler(two_wells(0.9), "x").profile().cautions]


@pytest.mark.parametrize(
    ("controls", "message"),
    [
        ({"fixed": {"men": 1}}, "no parameter men. It has mean, sd"),
        ({"fixed": {"sd": 0}}, "sd must be above zero"),
        ({"start": {"mean": 99}}, "outside its bounds"),
        ({"bounds": {"mean": (3, 1)}}, "lower one first"),
    ],
)
def test_bad_controls_are_refused(controls, message):
    with pytest.raises(NotEstimable, match=message):
        normal(**controls)
