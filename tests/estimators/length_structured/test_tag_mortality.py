from dataclasses import fields, replace

import golden_king_crab as crab
import numpy as np
import pytest
import simulated_crab as simulated
from hypothesis import given, settings
from hypothesis import strategies as st

from assess.estimators.core import NotEstimable
from assess.estimators.inference.parameters import Controls
from assess.estimators.length_structured.data import TagDesign, TagRecaptures
from assess.estimators.length_structured.fitting import fit
from assess.estimators.length_structured.profiling import Profiler
from assess.estimators.length_structured.tag_model import TagModel
from assess.estimators.length_structured.tag_mortality import design_cautions, tag_mortality
from assess.estimators.length_structured.tag_simulator import simulate_recaptures

SIX_SEASONS = TagDesign(last_year=2015, max_seasons=6, fishery_time=0.2)
SPECIFIED_TRUTH = {
    "m": 0.22,
    "growth_increment": 23.4066 - 143 * 0.075623,
    "growth_b": 0.075623,
    "growth_sd": 3.6515,
    "moult_l50": 141.471,
    "moult_cv": 0.083199,
    "sel_l50": 113.37,
    "sel_width": 17.134,
    "ret_l50": 136.008,
    "ret_width": 1.929,
}
DESIGN = TagDesign(last_year=2007, fishery_time=0.25)


def expected_at(releases, design, values):
    model = TagModel(releases, design, Controls(fixed=values))
    return model.in_cells(model.problem(0.0 * model.possible).evaluate(model.expected, model.layout.start))


def specified_expectation():
    f = {f"f_{year}": f for year, f in crab.by_year("expected/simulated_tag_true_F").items() if year < 2012}
    return expected_at(crab.simulated_releases(), SIX_SEASONS, SPECIFIED_TRUTH | f)


def simulate(releases, **truth):
    return simulate_recaptures(releases, replace(simulated.TAG_TRUTH, **truth), np.random.default_rng(5))


def fitted(releases=None, truth=None, fixed=None, **design):
    releases = releases or simulated.releases(5000)
    return tag_mortality(releases, simulate(releases, **truth or {}), replace(DESIGN, **design), Controls(fixed or {}))


def codes(result):
    return [caution.code for caution in result.cautions]


def near(estimate, truth):
    return abs(estimate.value - truth) < 3 * estimate.se


def test_check_1_expected_recaptures_at_the_truth():
    releases, expected = crab.simulated_releases(), specified_expectation()
    assert TagModel(releases, SIX_SEASONS, Controls()).possible.sum() == 4692
    assert expected.sum() == pytest.approx(13215.147, abs=0.01)
    by_season = expected[:, :, releases.year == 1997].sum(axis=(1, 2, 3))
    assert by_season == pytest.approx([1956.513, 1141.461, 620.767, 327.858, 172.278, 121.474], abs=0.01)


def test_check_2_a_poisson_fit_to_the_expected_values_returns_m():
    model = TagModel(crab.simulated_releases(), replace(SIX_SEASONS, likelihood="poisson"), Controls())
    assert fit(model.problem(specified_expectation())).values["m"] == pytest.approx(0.22, abs=0.0005)


@pytest.mark.parametrize("row", range(9))
def test_check_3_fits_to_the_supplied_simulated_data(row):
    expected = crab.table("expected/simulated_tag_fits").iloc[row]
    effort = crab.by_year("simulated_tag_effort") if expected.F_model == "effort" else None
    design = replace(SIX_SEASONS, likelihood=expected.likelihood, effort=effort, max_seasons=int(expected.max_seasons))
    result = tag_mortality(crab.simulated_releases(), crab.simulated_recaptures(), design)
    found = (result.fit.convergence.objective, result.m.value, result.m.se, *Profiler(result.fit, "m").interval())
    assert found == pytest.approx(expected["objective":].tolist(), abs=0.001)
    assert result.fit.convergence.converged
    assert not result.cautions
    if design.max_seasons == 6:
        assert (len(result.recaptures.observed), result.recaptures.observed.sum(), result.late) == (612, 13149, 454)


@settings(max_examples=8)
@given(
    m=st.floats(0.05, 0.8),
    time=st.floats(0, 1),
    survival=st.floats(0.3, 1),
    discard_mortality=st.none() | st.floats(0, 1),
)
def test_simulated_fates_average_to_the_model(m, time, survival, discard_mortality):
    releases, shared = simulated.releases(10**9), {"fishery_time": time, "discard_mortality": discard_mortality}
    design = replace(DESIGN, survival_reporting=survival * 0.8, **shared)
    f = {f"f_{year}": value for year, value in simulated.TRUE_F.items()}
    expected = expected_at(releases, design, simulated.CURVES | f | {"m": m})
    recaptures = simulate(releases, m=m, survival=survival, reporting=0.8, **shared)
    observed = TagModel(releases, design, Controls()).tabulate(recaptures)
    assert np.abs((observed - expected) / np.sqrt(expected + 1)).max() < 6


def test_known_mortality_growth_and_selectivity_are_recovered():
    result = fitted()
    assert all(near(result.parameters[name], truth) for name, truth in (simulated.CURVES | {"m": simulated.M}).items())
    assert all(near(result.f[year], truth) for year, truth in simulated.TRUE_F.items())
    assert not result.cautions


def test_unreported_tags_raise_m_unless_they_are_allowed_for():
    assert fitted(truth={"reporting": 0.6}).m.lower > simulated.M + 0.05
    assert near(fitted(truth={"reporting": 0.6}, survival_reporting=0.6).m, simulated.M)


def test_continuing_tag_loss_is_taken_for_m():
    assert near(fitted(truth={"tag_loss": 0.1}).m, simulated.M + 0.1)


def test_seasons_after_the_last_year_are_not_taken_for_zeros():
    result = fitted(last_year=2004, max_seasons=6)
    assert max(result.f) == 2004
    assert result.late > 0
    assert near(result.m, simulated.M)


def test_one_release_is_enough_with_effort_but_not_without():
    one = simulated.releases(5000, years=[2001])
    with_effort = fitted(one, effort=simulated.EFFORT)
    assert near(with_effort.m, simulated.M)
    assert near(with_effort.parameters["q"], 1 / 2000)
    assert not with_effort.cautions
    assert codes(fitted(one)) == ["releases-do-not-overlap"]


def test_one_release_with_flat_selectivity_is_not_identifiable():
    flat = {"sel_l50": 1.0, "sel_width": 1.0}
    result = fitted(simulated.releases(5000, years=[2001]), {"curves": simulated.CURVES | flat}, fixed=flat)
    assert codes(result) == ["m-not-identifiable"]
    assert result.m.se is None


def test_retained_animals_alone_give_m_and_a_warning_until_selectivity_is_fixed():
    only_retained = {"truth": {"discard_mortality": 0.2}, "discard_mortality": 0.2}
    model = TagModel(simulated.releases(), replace(DESIGN, discard_mortality=0.2), Controls())
    assert [caution.code for caution in design_cautions(model, np.ones(9))] == ["selectivity-not-identifiable"]
    result = fitted(fixed={name: simulated.CURVES[name] for name in ("sel_l50", "sel_width")}, **only_retained)
    assert near(result.m, simulated.M)
    assert not result.cautions


def test_a_closed_season_needs_no_special_care():
    closed = {"f": simulated.TRUE_F | {2002: 0.0}}
    assert near(fitted(truth=closed, effort=simulated.EFFORT | {2002: 0.0}).m, simulated.M)
    assert fitted(truth=closed).fit.convergence.on_bounds == ("f_2002",)


def test_the_lognormal_warns_when_recaptures_are_few():
    assert "lognormal-bias" in codes(fitted(simulated.releases(60), likelihood="lognormal"))


def test_effort_that_does_not_track_f_shows_as_overdispersion():
    assert codes(fitted(effort=dict.fromkeys(simulated.TRUE_F, 1.0))) == ["overdispersed"]


def test_a_recapture_in_an_impossible_cell_is_reported_and_not_fitted():
    releases = simulated.releases()
    clean = simulate(releases)
    shrunk = {"group": 4, "year": 2002, "length_class": 1, "retained": False, "count": 3.0}
    spoilt = TagRecaptures(**{f.name: np.append(getattr(clean, f.name), shrunk[f.name]) for f in fields(clean)})
    result = tag_mortality(releases, spoilt, DESIGN)
    assert (result.impossible, codes(result)) == (3, ["impossible-recaptures"])
    assert result.m == tag_mortality(releases, clean, DESIGN).m


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"effort": {2001: 1.0, 2002: 1.0}, "max_seasons": 2}, "at large in 2003, 2004, for which there is no effort"),
        ({"max_seasons": 1}, "after its first season"),
        ({"last_year": 2002}, "released in 2003, after the last year"),
    ],
)
def test_designs_that_cannot_work_are_refused(design, message):
    with pytest.raises(NotEstimable, match=message):
        fitted(**design)


def test_more_recaptures_than_releases_are_refused():
    with pytest.raises(NotEstimable, match="came back of 5 released in 2001 in the class from 50"):
        tag_mortality(simulated.releases(5), simulate(simulated.releases()), DESIGN)
