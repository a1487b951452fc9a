"""The words at the head of a report follow from the numbers."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess.report.gauges import FISHING, SIZE
from assess.report.series import in_common_units
from assess.report.status import latest_estimates, status_of
from assess.report.wording import rounded, told_apart
from assess.status.points import ReferencePoint


def row(quantity, value, unit="1/year", run=1, **more):
    blank = dict.fromkeys(("year", "sex", "label", "se", "lower", "upper", "purpose", "alias", "description"))
    source = {"run": run, "analysis": f"a{run}", "method": "m", "version": 1, "reported_unit": unit}
    return blank | source | {"quantity": quantity, "value": value, "unit": unit} | more


def imported(quantity, value, unit="1/year", version=2021, **more):
    return row(quantity, value, unit, run=None, analysis="Review", method=None, version=version, **more)


def parameter(name, quantity, value, unit="1/year", **group):
    return ReferencePoint(name, quantity, value, unit, "the stock's parameters", **group)


def status(*rows, points=(), outdated=()):
    return status_of(rows, points, 2022, outdated)


def fishing(*rows, **options):
    return status(*rows, **options).verdict(FISHING)


@pytest.mark.parametrize(
    ("estimate", "tone", "brief", "words"),
    [
        ({"value": 0.5, "lower": 0.4, "upper": 0.6}, "bad", "Above FMSY in 2020", "lies on the same side"),
        ({"value": 0.35, "lower": 0.2, "upper": 0.6}, "bad", "Above FMSY in 2020, uncertain", "either side"),
        ({"value": 0.25, "lower": 0.2, "upper": 0.6}, "unsure", "Below FMSY in 2020, uncertain", "either side"),
        ({"value": 0.1}, "good", "Below FMSY in 2020", "has no interval"),
        ({"value": 0.1, "se": 0.5}, "unsure", "Below FMSY in 2020, uncertain", "(SE 0.50) includes FMSY"),
        ({"value": 0.1, "se": 0.05}, "good", "Below FMSY in 2020", "(SE 0.050) lies on the same side"),
        ({"value": 0.3}, "good", "At FMSY in 2020", "0.300 per year, against 0.300"),
        ({"value": 0.30001}, "bad", "Above FMSY in 2020", "0.30001 per year, against 0.30000"),
    ],
)
def test_the_latest_year_is_judged_with_its_uncertainty(estimate, tone, brief, words):
    verdict = fishing(row("F", year=2020, **estimate), row("F", 9, year=2019), row("FMSY", 0.3))
    assert (verdict.tone, verdict.brief) == (tone, brief)
    assert ("uncertain" in verdict.sentence) == ("uncertain" in brief)
    assert words in verdict.detail


def test_methods_that_disagree_are_said_to():
    verdict = fishing(row("F/FMSY", 1.2, "1"), row("F/FMSY", 0.8, "1", run=2), row("F/FMSY", 0.7, "1", run=3))
    assert verdict.sentence == "Estimates disagree: 1 of 3 put fishing pressure above its reference point, FMSY."


@pytest.mark.parametrize(
    ("its_year", "own_then", "tone"),
    [(2019, 0.9, "unsure"), (None, 0.9, "unsure"), (2019, 1.1, "good"), (2015, 0.9, "good")],
)
def test_a_method_that_ends_a_little_earlier_still_counts(its_year, own_then, tone):
    leading = [row("F/FMSY", own_then, "1", year=2019), row("F/FMSY", 0.8, "1", year=2020)]
    verdict = fishing(*leading, row("F/FMSY", 2, "1", run=2, year=its_year))
    assert verdict.tone == tone
    assert ("“a2”, it was above FMSY" in " ".join(verdict.caveats)) == (tone == "unsure")


def test_one_source_has_one_voice_however_many_points_it_has():
    ratios = [imported(f"F/{name}", value, "1") for name, value in {"Ftarget": 1.3, "FMSY": 0.2, "Flim": 0.2}.items()]
    assert fishing(*ratios).brief == "Below FMSY"
    assert fishing(row("F", 1), row("E", 0.5, "1"), row("F0.1", 2), row("E0.1", 0.4, "1")).brief == "Below F0.1"


def test_the_sexes_are_judged_apart_and_the_worse_is_the_summary():
    found = status(row("F", 1, sex="male", year=2020), row("F", 3, sex="female", year=2019), row("Fmax", 2))
    assert [verdict.brief for verdict in found.verdicts] == [
        "Below Fmax in 2020 (males)",
        "Above Fmax in 2019 (females)",
    ]
    assert found.verdict(FISHING).tone == "bad"


def test_a_point_is_the_runs_own_else_the_stocks_else_the_most_cautious_per_recruit_one():
    others = [row("Fmax", 0.9, run=2), row("Fmax", 0.8, run=3)]
    loaded = [parameter("FMSY", "F", 2)]

    def used(rows, points):
        return [(g.point.value, g.origin) for g in status(row("F", 1, year=2020), *rows, points=points).gauges]

    assert used([*others, row("F0.1", 3)], loaded) == [(3, None)]
    assert used(others, loaded) == [(2, "the stock's parameters")]
    assert used(others, [*loaded, parameter("FMSY", "F", 4, year=2020)]) == [(4, "the stock's parameters")]
    assert used(others, []) == [(0.8, "analysis a3")]
    assert used([row("FMSY", 0.1, run=2), row("F35", 0.1, run=3)], []) == []


def test_a_point_serves_only_its_own_sex_and_a_biomass_only_its_own_model():
    assert fishing(row("F", 1, sex="male"), row("Fmax", 2, sex="female")) is None
    assert status(row("biomass", 1, "t"), row("BMSY", 2, "t", run=2)).verdicts == []
    half = status(row("biomass", 1, "t", sex="male"), points=[parameter("BMSY", "biomass", 2, "t")])
    assert half.verdicts == []
    assert "no analysis estimates the biomass of the whole stock" in half.cautions[0]


def test_bmsy_is_not_guessed_to_be_of_total_biomass():
    found = status(imported("SSB", 4, "t"), imported("biomass", 9, "t"), imported("BMSY", 5, "t"))
    assert found.verdicts == []
    assert "may be of spawning or of total biomass" in found.cautions[0]


def test_an_imported_point_that_varies_is_that_of_the_year():
    points = [imported("FMSY", 0.1, year=2019), imported("FMSY", 0.3, year=2020)]
    assert fishing(imported("F", 0.2, year=2020), *points).tone == "good"


def test_units_are_converted_or_else_nothing_is_judged():
    in_grams = [parameter("Blim", "SSB", 5e6, "g")]
    assert status(row("SSB", 6, "t"), points=in_grams).verdict(SIZE).brief == "Above Blim"
    found = status(row("SSB", 6, None), points=in_grams)
    assert found.verdicts == []
    assert "SSB of a1 is not compared with Blim" in found.cautions[0]
    assert status(row("biomass", 6, None), row("BMSY", 5, None)).cautions == []


def test_a_breached_limit_leads_and_one_that_is_kept_promises_little():
    verdict = status(row("SSB", 1, "t"), row("Bpa", 3, "t"), row("Blim", 2, "t")).verdict(SIZE)
    assert verdict.sentence == "Stock size was below its limit, Blim."
    assert "It was below Bpa." in verdict.detail
    within = row("SSB", 3, "t"), row("Blim", 2, "t")
    assert any("No target is known" in caveat for caveat in status(*within).verdict(SIZE).caveats)
    assert status(*within, row("B/BMSY", 0.7, "1", run=2)).verdict(SIZE).brief == "Below BMSY"


def test_an_old_assessments_points_do_not_judge_a_new_one_and_its_finding_is_not_buried():
    old = [imported("FMSY", 0.2, version=2015), imported("F", 0.3, version=2015, year=2014)]
    new = imported("F", 0.1, year=2020)
    assert fishing(*old).caveats == ["2014 was 8 years ago; no later year can be judged."]
    assert fishing(*old, new) is None
    assert "in 2014 was above its reference point" in status(*old, new).cautions[0]
    assert [[found["value"] for found in alike] for alike in latest_estimates([*old, new])] == [[0.1]]


def test_a_forecast_is_not_the_status():
    rows = [imported("F", 0.5, year=2021), imported("F", 0.1, year=2025), imported("FMSY", 0.2)]
    assert fishing(*rows).brief == "Above FMSY in 2021"
    assert "partly a forecast" in fishing(*rows).caveats[0]
    assert "after 2021 is a forecast" in status(*rows).cautions[0]
    assert latest_estimates(rows)[0][0]["year"] == 2021


@pytest.mark.parametrize(
    ("review", "judged"),
    [
        ("Reject - Data insufficient for assessment", []),
        ("Partial acceptance - Biomass estimates", [SIZE]),
        ("Partial acceptance - Fishing mortality estimates", [FISHING]),
        ("Not Reviewed", [SIZE, FISHING]),
    ],
)
def test_what_reviewers_refused_is_not_judged(review, judged):
    found = status(*(imported(ratio, 1.5, "1", purpose=f"New; {review}") for ratio in ("B/BMSY", "F/FMSY")))
    assert [verdict.aspect for verdict in found.verdicts] == judged
    assert sum("reviewers did not accept" in caution for caution in found.cautions) == 2 - len(judged)


@pytest.mark.parametrize("stale_run", [1, 2])
def test_good_news_from_an_out_of_date_estimate_or_point_is_doubted(stale_run):
    verdict = fishing(row("F", 1), row("Fmax", 2, run=2), outdated={stale_run})
    assert (verdict.tone, verdict.brief) == ("unsure", "Below Fmax, out of date")


def test_an_impossible_estimate_is_not_judged():
    found = status(imported("SSB", 0, "t"), imported("Blim", 2, "t"), row("F", -0.1), row("FMSY", 1))
    assert found.verdicts == []
    assert "F is negative" in found.cautions[0]
    assert "may mean missing" in found.cautions[1]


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
