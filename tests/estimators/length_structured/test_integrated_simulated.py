from dataclasses import replace

import numpy as np
import pytest
import simulated_crab as simulated
from stock_simulator import Sampling

from assess.estimators.core import NotEstimable
from assess.estimators.inference.parameters import Controls
from assess.estimators.length_structured.integrated import integrated_assessment
from assess.estimators.length_structured.population import Assumptions
from assess.estimators.length_structured.tag_simulator import capture_curves

KNOWN_M = Controls(fixed={"m": simulated.M})
PRECISE = Sampling(catch_cv=0.002, index_cv=0.004, sample_size=500_000, tags_per_class=50_000)


@pytest.fixture(scope="module")
def data():
    return simulated.stock()[0]


@pytest.fixture(scope="module")
def assessment(data):
    return integrated_assessment(data, controls=KNOWN_M)


def biomass(assessment):
    return np.array([value.value for value in assessment.mature_biomass])


def with_catch(data, place, **changes):
    catches = list(data.catches)
    catches[place] = replace(catches[place], **changes)
    return replace(data, catches=tuple(catches))


@pytest.mark.parametrize("fishery_time", [0.25, 0.8])
def test_precise_data_give_back_the_truth_whether_fishing_precedes_mating_or_follows_it(fishery_time):
    data, true_biomass = simulated.stock(sampling=PRECISE, fishery_time=fishery_time)
    fitted = integrated_assessment(data)
    assert fitted.fit.convergence.converged
    assert biomass(fitted) == pytest.approx(true_biomass, rel=0.01)
    assert [f.value for f in fitted.f["pots"].values()] == pytest.approx(simulated.stock_truth().f, rel=0.02)
    for name, truth in (simulated.CURVES | {"m": simulated.M}).items():
        assert fitted.parameters[name].value == pytest.approx(truth, rel=0.02), name


def test_ordinary_data_give_honest_errors_and_residuals(assessment):
    errors = (biomass(assessment) - simulated.stock()[1]) / [value.se for value in assessment.mature_biomass]
    assert np.abs(errors).max() < 3
    assert not assessment.cautions
    index = next(series for series in assessment.series if series.component == "index: pots")
    assert np.sqrt(np.mean(index.residual**2)) == pytest.approx(1, abs=0.01)
    total = assessment.compositions[1]
    assert total.residual.std() == pytest.approx(1, abs=0.25)


def test_fishing_at_f35_for_ever_leaves_b35(data, assessment):
    selectivity, retention = capture_curves(data.classes, assessment.fit.values)
    bycatch = 0.5 * np.mean([f.value for f in assessment.f["trawl"].values()][-5:])
    fishing = assessment.reference.f.value * selectivity * (retention + 0.2 * (1 - retention)) + bycatch
    entering = np.mean([value.value for value in assessment.recruits[:-1]]) * assessment.recruit_shares
    numbers = entering
    for _ in range(200):
        numbers = (numbers * np.exp(-fishing - simulated.M)) @ assessment.growth.matrix + entering
    left = (numbers * np.exp(-fishing - 0.6 * simulated.M)) @ (data.weight * data.maturity)
    assert left == pytest.approx(assessment.reference.biomass.value, rel=1e-8)


def test_a_stock_that_matures_long_before_it_is_caught_has_no_f35(data):
    young = replace(data, maturity=1.0 * (np.arange(len(data.classes)) == 0))
    fitted = integrated_assessment(young, controls=Controls(fixed={"m": 0.3, "sel_width": 2.0}))
    assert fitted.reference.f is None
    assert [caution.code for caution in fitted.cautions] == ["no-f35"]


def test_the_scale_of_catch_and_index_only_scales_the_stock(data, assessment):
    catches = tuple(replace(series, values=series.values / 1e4) for series in data.catches)
    indices = tuple(replace(series, values=series.values * 1e5) for series in data.indices)
    scaled = integrated_assessment(replace(data, catches=catches, indices=indices), controls=KNOWN_M)
    assert biomass(scaled) * 1e4 == pytest.approx(biomass(assessment), rel=1e-6)


def test_discards_can_stand_in_for_the_total_catch():
    data, true_biomass = simulated.stock(sampling=PRECISE)
    discards = data.catches[1].values - data.catches[0].values
    data = with_catch(data, 1, kind="discarded", values=discards, cv=np.full(len(discards), 0.02))
    fitted = integrated_assessment(data, controls=KNOWN_M)
    assert biomass(fitted) == pytest.approx(true_biomass, rel=0.01)
    assert fitted.series[1].fitted == pytest.approx(discards, rel=0.08)


def test_a_closed_season_has_no_f_and_a_missing_year_is_reported(data):
    kept = data.years != 1996
    catches = tuple(
        replace(
            series,
            **{name: getattr(series, name)[kept] for name in ("years", "cv", "in_numbers", "discard_mortality")},
            values=np.where(series.years == 2000, 0, series.values)[kept],
        )
        for series in data.catches[:2]
    )
    fitted = integrated_assessment(replace(data, catches=catches, indices=(), tags=None), controls=KNOWN_M)
    assert set(data.years) - set(fitted.f["pots"]) == {1996, 2000}
    assert [caution.code for caution in fitted.cautions] == ["catch-gap", "no-growth-tags", "no-index"]
    assert "no catch in 1996," in fitted.cautions[0].message


def test_recruits_may_all_enter_one_class(data):
    fitted = integrated_assessment(data, Assumptions(recruit_classes=1), KNOWN_M)
    assert fitted.recruit_shares[0] == 1
    assert "recruit_scale" not in fitted.parameters


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: with_catch(d, 2, kind="retained"), "exactly one fleet with retained catch, and found pots, trawl"),
        (lambda d: with_catch(d, 0, cv=np.where(d.years == 1993, np.nan, 0.1)), "positive CV; see 1993"),
        (lambda d: with_catch(d, 1, values=1.0 * (d.years != 1994)), "zero in 1994, when the fleet fished"),
        (lambda d: with_catch(d, 1, discard_mortality=np.full(20, 0.3)), "two discard mortalities in 1991"),
        (lambda d: with_catch(d, 2, years=d.years + 1), "outside the model: 2011"),
        (lambda d: with_catch(d, 2, years=np.maximum(d.years, 1992)), "more than one value in 1992"),
        (lambda d: replace(d, compositions=()), "needs length compositions"),
        (lambda d: replace(d, maturity=0 * d.maturity), "No length class is mature"),
    ],
)
def test_bad_data_are_refused_before_fitting(data, spoil, message):
    with pytest.raises(NotEstimable, match=message):
        integrated_assessment(spoil(data))


@pytest.mark.parametrize(
    ("assumptions", "message"),
    [
        ({"selectivity_breaks": (1991,)}, "from 1992 to 2010"),
        ({"selectivity_breaks": (2000,)}, "needs its year of recapture"),
        ({"recruit_classes": 10}, "from 1 to 9 classes"),
        ({"recruitment_years": (2005, 2000)}, "within 1991 to 2010"),
    ],
)
def test_bad_assumptions_are_refused_before_fitting(data, assumptions, message):
    with pytest.raises(NotEstimable, match=message):
        integrated_assessment(data, Assumptions(**assumptions))
