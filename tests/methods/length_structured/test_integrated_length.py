import numpy as np
import pandas as pd
import pytest
import simulated_crab as simulated

from assess.estimators.core import NotEstimable
from assess.methods.contract import Result
from assess.methods.length_structured.stock_data import stock_data
from assess.support.errors import AssessError

BASE = {"m": 0.3, "fishery_time": 0.25, "mating_time": 0.6}
# A short series with its curves known fits in a moment.
QUICK = BASE | {"last_year": 1998, "fixed": simulated.CURVES}


@pytest.fixture
def model(direct):
    return direct["integrated-length"]


@pytest.fixture
def prepared(model):
    def prepare(edits=None, **settings):
        result = Result()
        return stock_data(*model.arguments(edits or {}, BASE | settings), result), said(result)

    return prepare


def said(result):
    return {diagnostic.code: diagnostic.message for diagnostic in result.diagnostics}


def biomass(result):
    return [estimate.value for estimate in result.estimates if estimate.quantity == "SSB"][-1]


@pytest.mark.slow
def test_the_settings_that_the_real_stock_leaves_alone_take_effect(model):
    changes = [{}, {"recruit_sd": 0.2}, {"fixed": simulated.CURVES | {"sel_l50": 75}}, {"bounds": {"r0": (100, 3000)}}]
    results = [model.fit(**QUICK | change) for change in changes]
    assert len({round(biomass(result), 3) for result in results}) == len(changes)
    assert "On a bound: r0." in said(results[-1])["on-bound"]


def test_weights_go_by_kind_and_by_fleet(prepared):
    data, _ = prepared(catch_weights={"pots": 2, "retained": 3})
    weights = {(series.fleet, series.kind): series.weight for series in data.catches}
    assert weights == {("pots", "retained"): 6, ("pots", "total"): 2, ("trawl", "discarded"): 1}


def test_settings_fill_only_what_the_catch_file_lacks(prepared):
    def gaps(rows):
        mortality = rows.discard_mortality.where(rows.fleet == "trawl")
        return rows.assign(cv=rows.cv.mask(rows.kind == "retained"), discard_mortality=mortality)

    with pytest.raises(AssessError, match="The catch of pots has no cv in 1991"):
        prepared({"catch": gaps})
    with pytest.raises(AssessError, match="set discard_mortality"):
        prepared({"catch": gaps}, catch_cv=0.07)
    data, _ = prepared({"catch": gaps}, catch_cv=0.07, discard_mortality=0.3)
    assert [(s.cv[0], s.discard_mortality[0]) for s in data.catches] == [(0.07, 0.3), (0.1, 0.3), (0.3, 0.5)]


def test_finer_compositions_are_merged_and_short_animals_reported(prepared):
    def halves(rows):
        parts = [rows.assign(length=rows.length + shift, proportion=rows.proportion / 2) for shift in (0, 4)]
        short = rows[rows.length == 50].assign(length=46, proportion=0.25)
        return pd.concat([*parts, short]).assign(sample_size=375, width=4)

    (whole, _), (merged, warnings) = prepared(), prepared({"compositions": halves})
    assert merged.compositions[1].proportions == pytest.approx(0.8 * whole.compositions[1].proportions, rel=1e-4)
    assert merged.compositions[1].sample_size == pytest.approx(whole.compositions[1].sample_size, rel=1e-4)
    assert "up to 20.0%" in warnings["below-first-class"]
    with pytest.raises(AssessError, match="spans two classes"):
        prepared({"compositions": lambda rows: rows.assign(length=rows.length + 1)})


def test_data_outside_the_years_of_the_model_are_left_out_with_a_word(prepared):
    data, warnings = prepared(first_year=1993, last_year=2004)
    assert np.ptp(data.indices[0].years) == 11
    assert data.tags.recapture_year.max() == 2004
    assert "1991, 1992 were not used" in warnings["before-first-year"]
    assert "2005, 2006" in warnings["after-last-year"]


def test_years_beyond_a_cut_model_are_cut_too_and_a_fixed_m_can_be_profiled(model):
    result = model.fit(**QUICK, selectivity_breaks=[2005], recruitment_years=(1992, 2008), profile=[0.25, 0.35])
    assert "recruitment of 1992 to 1998" in said(result)["reference-points"]
    (m,) = [estimate for estimate in result.estimates if estimate.quantity == "M"]
    assert m.label == "if estimated"
    assert m.lower < simulated.M < m.upper
    assert set(result.tables["profile"]["m"]) == {0.25, 0.35}


@pytest.mark.slow
def test_a_fit_that_did_not_converge_is_stored_but_is_not_the_history(crab):
    settings = ("m=0.3", "fishery_time=0.25", "mating_time=0.6")
    crab.run("integrated-length", *settings)
    # No fishing precedes 1991, so nothing can determine the first of these two selectivity curves.
    assert "not converge" in crab.fails("integrated-length", *settings, "first_year=1989", "selectivity_breaks=[1990]")
    (evidence,) = crab.table("convergence", 2)
    assert (evidence["converged"], evidence["positive_definite"]) == (False, False)
    assert {row["run"] for row in crab.rows("history")} == {1}


def test_two_sexes_are_never_pooled(model):
    with pytest.raises(AssessError, match="Give --sex or --by sex"):
        model.fit({"catch": lambda rows: pd.concat([rows.assign(sex="male"), rows.assign(sex="female")])}, **BASE)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"m": None}, "estimate_m=true"),
        ({"fixed": {"m": 0.2}}, "with the setting m"),
        ({"fishery_time": None}, "no fishery_time for 1991"),
        ({"catch_weights": {"retianed": 4}}, "'retianed', which the data lack"),
        ({"last_year": 2011}, "The catch ends in 2010"),
        ({"initial": {"sel50": 70}}, "no parameter sel50"),
    ],
)
def test_mistakes_are_explained(model, settings, message):
    with pytest.raises((AssessError, NotEstimable, ValueError), match=message):
        model.fit(**BASE | settings)


def test_tags_from_retained_animals_alone_are_detected_and_can_be_fitted_as_such(model):
    def retained(rows):
        return rows[rows.fate == "retained"]

    def undated(rows):
        rows = retained(model.tables["recaptures"])
        return rows.assign(years_at_liberty=rows.year - rows.release_year, selectivity_year=np.nan)

    def fitted(edits, **settings):
        result = model.fit(edits, **BASE | settings)
        return result.tables["parameters"].set_index("parameter").loc["growth_increment"], said(result)

    with_no_fates = {"growth_tags": undated, "recaptures": lambda rows: rows[:0]}
    assert 'reported="retained"' in fitted(with_no_fates)[1]["tag-reporting"]
    increment, warnings = fitted({}, reported="retained")
    assert increment["lower"] < simulated.CURVES["growth_increment"] < increment["upper"]
    assert "were discarded" in warnings["growth-tags-left-out"]
    assert "tag-reporting" not in warnings


def test_what_the_model_would_misread_in_its_inputs_is_said(prepared):
    assert prepared()[1].keys() == {"no-moult-yet"}
    timing = pd.DataFrame({"year": [1991], "fishery_time": 0.5, "mating_time": np.nan})
    edits = {
        "index": lambda rows: rows.assign(unit="kg/pot"),
        "recaptures": lambda rows: rows[rows.fate == "retained"],
        "timing": lambda _: timing,
    }
    assert prepared(edits)[1].keys() == {"no-moult-yet", "index-in-weight", "only-retained-tags", "timing-unused"}


def test_a_fleet_or_an_index_is_never_left_out_without_a_word(crab):
    assert "No index have series potts" in crab.fails("integrated-length", "m=0.3", 'series=["pots","potts"]')
    crab.change("fleet-catch", lambda rows: rows.assign(sex=np.where(rows.fleet == "pots", "male", "")))
    crab.fails("integrated-length", "m=0.3")
    assert "20 rows of fleet-catch have no sex" in str(crab.diagnostics(2))
