"""The integrated model against the published assessment (GMACS model 23.1c) and the specification's refits."""

from dataclasses import replace

import golden_king_crab as crab
import numpy as np
import pytest

from assess.estimators.inference.parameters import Controls
from assess.estimators.length_structured.integrated import integrated_assessment
from assess.estimators.length_structured.population import Assumptions
from assess.estimators.length_structured.profiling import Profiler

FIXED_M = Controls(fixed={"m": 0.22})


@pytest.fixture(scope="module")
def assessment():
    return integrated_assessment(crab.stock(), crab.ASSUMPTIONS, FIXED_M)


def values(estimates):
    return [estimate.value for estimate in estimates]


@pytest.mark.slow
def test_the_fit_converges_on_the_published_likelihood(assessment):
    convergence = assessment.fit.convergence
    assert (convergence.parameter_count, convergence.on_bounds, convergence.positive_definite) == (162, (), True)
    assert convergence.largest_gradient < 1e-6
    assert convergence.objective == pytest.approx(21114.8655, abs=0.001)
    published = crab.table("expected/reported_likelihood")[:-1]
    parts = published.reported - published.constant_included_in_reported
    assert sorted(convergence.components.values()) == pytest.approx(sorted(parts), abs=0.001)


def test_biomass_recruitment_and_f_are_the_published_ones_in_every_year(assessment):
    published = crab.table("expected/reported_by_year")
    assert values(assessment.mature_biomass) == pytest.approx(published.mmb_t.to_numpy(), rel=1e-4)
    assert values(assessment.recruits) == pytest.approx(published.recruits_thousands.to_numpy(), rel=1e-4)
    for fleet, f in assessment.f.items():
        expected = published.set_index("year")[f"F_{fleet}"]
        assert {year: value.value for year, value in f.items()} == pytest.approx(dict(expected[expected > 0]), rel=1e-4)
    at_length = crab.table("expected/reported_at_length")
    assert assessment.numbers[0] == pytest.approx(at_length.N_1960_thousands.to_numpy(), rel=1e-4)


def test_the_19_published_parameters_and_their_standard_errors(assessment):
    published = crab.reported_parameters()
    assert len(published) == 19
    for name, (value, se) in published.items():
        assert assessment.parameters[name].value == pytest.approx(value, rel=1e-4), name
        assert assessment.parameters[name].se == pytest.approx(se, rel=1e-3), name


def test_the_published_reference_points(assessment):
    reference = assessment.reference
    assert (reference.biomass.value, reference.biomass.se) == pytest.approx((6729.56, 170.053), rel=1e-5)
    assert (reference.f.value, reference.f.se) == pytest.approx((0.5152317, 0.025403), rel=1e-4)


@pytest.mark.slow
def test_the_profile_of_m_by_component(assessment):
    expected = crab.table("expected/refit_M_profile_by_component").iloc[[4, 8, 12]]
    profiler = Profiler(assessment.fit, "m")
    profile, m = profiler.profile(expected.M.tolist()), profiler.best.parameters["m"]
    assert (m.value, m.se, profile.lower, profile.upper) == pytest.approx((0.2553, 0.0329, 0.2011, 0.3310), abs=0.001)
    assert profile.rise == pytest.approx([4.36, 0.01, 2.35], abs=0.01)
    for name in ("catch", "index", "compositions", "recruitment", "tag growth"):
        rise = sum(part for component, part in profile.components.items() if component.startswith(name))
        assert rise == pytest.approx(expected[name.replace("index", "cpue").replace(" ", "_")].to_numpy(), abs=0.01)


@pytest.mark.slow
def test_m_free_with_data_to_2020():
    fitted = integrated_assessment(crab.stock(2020), replace(crab.ASSUMPTIONS, bycatch_years=None))
    m = fitted.parameters["m"]
    assert (m.value, m.se, fitted.fit.convergence.objective) == pytest.approx((0.2579, 0.0338, 20120.9229), abs=0.001)


@pytest.mark.slow
def test_the_general_form_of_the_specification():
    data = crab.stock()
    catches = tuple(replace(series, weight=1.0) for series in data.catches)
    data = replace(data, catches=catches, fishery_time=np.full(len(data.years), 0.4))
    fitted = integrated_assessment(data, Assumptions((2005,), 5, 110.0), FIXED_M)
    assert fitted.fit.convergence.objective == pytest.approx(21476.4036, abs=0.001)
    assert fitted.mature_biomass[-1].value == pytest.approx(7833.5529, rel=1e-4)
