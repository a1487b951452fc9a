"""The words at the head of a report follow from the numbers."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess.report.series import in_common_units
from assess.report.status import FISHING, SIZE, latest_estimates, status_of
from assess.report.wording import rounded, told_apart
from assess.workflow.reference_points import ReferencePoint


def row(quantity, value, unit="1/year", run=1, **more):
    blank = dict.fromkeys(("year", "sex", "label", "se", "lower", "upper", "purpose", "alias", "description"))
    source = {"run": run, "analysis": f"a{run}", "method": "m", "version": 1, "reported_unit": unit}
    return blank | source | {"quantity": quantity, "value": value, "unit": unit} | more


def fishing(*rows, points=()):
    return status_of(rows, points).verdict(FISHING)


@pytest.mark.parametrize(
    ("estimate", "tone", "brief", "words"),
    [
        ({"value": 0.5, "lower": 0.4, "upper": 0.6}, "bad", "Above FMSY in 2020", "lies on the same side"),
        ({"value": 0.35, "lower": 0.2, "upper": 0.6}, "bad", "Above FMSY in 2020, uncertain", "either side"),
        ({"value": 0.25, "lower": 0.2, "upper": 0.6}, "unsure", "Below FMSY in 2020, uncertain", "either side"),
        ({"value": 0.1}, "good", "Below FMSY in 2020", "has no interval"),
        ({"value": 0.1, "se": 0.5}, "good", "Below FMSY in 2020", "standard error is 0.50 per year"),
        ({"value": 0.3}, "good", "At FMSY in 2020", "0.300 per year, against 0.300"),
        ({"value": 0.30001}, "bad", "Above FMSY in 2020", "0.30001 per year, against 0.30000"),
    ],
)
def test_the_latest_year_is_judged_with_its_uncertainty(estimate, tone, brief, words):
    verdict = fishing(row("F", year=2020, **estimate), row("F", 9, year=2019), row("FMSY", 0.3))
    assert (verdict.tone, verdict.brief) == (tone, brief)
    assert words in verdict.detail


def test_methods_that_disagree_are_said_to():
    verdict = fishing(row("F/FMSY", 1.2, "1"), row("F/FMSY", 0.8, "1", run=2), row("F/FMSY", 0.7, "1", run=3))
    assert verdict.sentence == "Estimates disagree: 1 of 3 put fishing pressure above its reference point, FMSY."


def test_a_point_is_the_runs_own_else_the_stocks_else_the_most_cautious_of_other_analyses():
    estimate, others = row("F", 1), [row("Fmax", 0.9, run=2), row("Fmax", 0.8, run=3)]
    loaded = [ReferencePoint("fmsy", "F", 2, "1/year", "the stock's parameters")]

    def used(rows, points):
        (gauge,) = status_of([estimate, *rows], points).gauges
        return gauge.level, gauge.origin

    assert used([*others, row("F0.1", 3)], loaded) == (3, None)
    assert used(others, loaded) == (2, "the stock's parameters")
    assert used(others, []) == (0.8, "analysis a3")


def test_a_point_serves_only_its_own_sex_and_a_biomass_only_its_own_model():
    assert fishing(row("F", 1, sex="male"), row("Fmax", 2, sex="female")) is None
    assert "(males)" in fishing(row("F", 1, sex="male"), row("Fmax", 2, sex="male")).sentence
    assert status_of([row("biomass", 1, "t"), row("BMSY", 2, "t", run=2)], []).verdicts == []


def test_units_are_converted_or_else_nothing_is_judged():
    in_grams = ReferencePoint("blim", "SSB", 5e6, "g", "the stock's parameters")
    assert status_of([row("SSB", 6, "t")], [in_grams]).verdict(SIZE).brief == "Above blim"
    status = status_of([row("SSB", 6, None)], [in_grams])
    assert status.verdicts == []
    assert "SSB of a1 is not compared with blim" in status.cautions[0]


def test_a_breached_limit_outranks_the_target():
    verdict = status_of([row("SSB", 1, "t"), row("Bpa", 3, "t"), row("Blim", 2, "t")], []).verdict(SIZE)
    assert verdict.brief == "Below Blim"
    assert "Bpa" in verdict.sentence


def test_an_old_assessments_points_do_not_judge_a_new_one():
    old = [row("FMSY", 0.2, run=None, version=2019), row("F", 0.1, run=None, version=2019, year=2018)]
    new = row("F", 0.5, run=None, version=2021, year=2020)
    assert fishing(*old).tone == "good"
    assert fishing(*old, new) is None
    assert [[found["value"] for found in alike] for alike in latest_estimates([*old, new])] == [[0.5]]


def test_an_imported_stock_size_of_zero_is_not_taken_for_a_collapse():
    status = status_of([row("SSB", 0, "t", run=None), row("Blim", 2, "t", run=None)], [])
    assert status.verdicts == []
    assert "may mean missing" in status.cautions[0]


def test_masses_share_a_unit():
    rows = in_common_units([row("SSB", 2500, "kg", lower=2000), row("SSB", 3, "kt"), row("SSB", 7, None)])
    assert [(r["value"], r["lower"], r["unit"]) for r in rows] == [(2.5, 2, "t"), (3000, None, "t"), (7, None, None)]


def test_digits():
    values = (0, 0.99961, 118387, -0.012345, 3e-7, 12.0)
    assert [rounded(value) for value in values] == ["0", "1.00", "118,000", "-0.0123", "3.00e-07", "12.0"]
    assert told_apart(1000, 1001) == ("1,000", "1,001")


@given(st.floats(-1e300, 1e300))
def test_rounding_stays_within_half_a_percent(value):
    assert float(rounded(value).replace(",", "")) == pytest.approx(value, rel=0.00501, abs=1e-300)
