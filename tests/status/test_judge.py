"""Verdicts follow from the evidence. Each case is small enough to judge by hand."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess.estimators.inference.draws import values_at
from assess.status.evidence import Assumption, Evidence, Grounds
from assess.status.judge import judge
from assess.status.probability import probability_above
from assess.views.stocks import tone_of
from assess.views.verdicts import row_of
from assess.vocabulary.estimate import Estimate, Source
from assess.vocabulary.finding import Finding

STALE = Grounds(Finding("error", "stale", "It is stale."))
NORMAL = NormalDist().cdf


def computed(quantity, value, unit="1/year", run=1, **more):
    source = Source("s", f"a{run}", "m", 1, run)
    return Estimate(quantity, value=value, unit=unit, source=source, **{"basis": "selected", **more})


def imported(quantity, value, unit="1/year", version=2021, name="Review", purpose=None, **more):
    role = "projection" if more.get("year", 0) > version else "estimate"
    return Estimate(
        quantity, value=value, unit=unit, role=role, source=Source("s", name, None, version, None, purpose), **more
    )


def parameter(name, value, unit=None, **more):
    return Estimate(name, value=value, unit=unit, **more)


def rows(*estimates, points=(), grounds=None, all_years=False):
    found = judge(Evidence("s", estimates, points, grounds or {}), all_years=all_years).verdicts
    return [
        row_of(each) | {"codes": {finding.code for finding in each.findings}, "tone": tone_of(each)} for each in found
    ]


def only(aspect):
    def row(*estimates, **options):
        (found,) = [each for each in rows(*estimates, **options) if each["aspect"] == aspect]
        return found

    return row


size, fishing = only("size"), only("fishing")


def assumed(**values):
    return Grounds(assumptions={(None, None): {name: Assumption(value, "given") for name, value in values.items()}})


@pytest.mark.parametrize(
    ("estimate", "verdict", "certainty", "probability"),
    [
        ({"value": 0.5, "se": 0.05}, "beyond-target", "likely", NORMAL(4)),
        ({"value": 0.35, "se": 0.1}, "beyond-target", "toss-up", NORMAL(0.5)),
        ({"value": 0.25, "se": 0.1}, "within", "toss-up", NORMAL(-0.5)),
        ({"value": 0.1, "se": 0.1}, "within", "likely", NORMAL(-2)),
        (
            {"value": 0.2, "lower": 0.1, "upper": 0.4},
            "within",
            "likely",
            NORMAL(-1.959964 * math.log(1.5) / math.log(2)),
        ),
        ({"value": 0.7, "se": 0.01}, "beyond-limit", "likely", 1),
        ({"value": 0.1}, "within", "uncertain", None),
        ({"value": 0.1, "lower": 0.1, "upper": 0.1}, "within", "uncertain", None),
        ({"value": 0.3}, "within", "uncertain", None),
        ({"value": 0.30001}, "beyond-target", "uncertain", None),
    ],
)
def test_a_target_a_limit_and_a_toss_up_are_told_apart(estimate, verdict, certainty, probability):
    row = fishing(
        computed("F", year=2020, **estimate), computed("F", 9, year=2019), computed("FMSY", 0.3), computed("Flim", 0.6)
    )
    assert (row["year"], row["reference"], row["reference_value"]) == (2020, "FMSY", 0.3)
    assert (row["verdict"], row["certainty"]) == (verdict, certainty)
    assert row["probability"] == pytest.approx(probability, abs=1e-6)
    assert row["ratio"] == pytest.approx(estimate["value"] / 0.3)


def test_the_probability_has_the_references_own_error():
    row = fishing(computed("F", 0.2, se=0.03), points=[parameter("fmsy", 0.3, se=0.04)])
    assert row["probability"] == pytest.approx(NORMAL(-2), abs=0.001)


def test_draws_that_share_their_growth_are_compared_in_pairs():
    growth = np.random.default_rng(1).lognormal(0, 0.4, 1000)
    f, point = (
        computed(name, value, run=run, lower=value / 2.2, upper=value * 2.2, draws=value * growth)
        for name, value, run in (("F", 0.55, 1), ("F0.1", 0.5, 2))
    )
    assert fishing(f, point)["probability"] == 1
    assert fishing(f, replace(point, draws=None))["probability"] == pytest.approx(
        NORMAL(math.log(1.1) / 0.566), abs=0.03
    )


@given(st.floats(0.1, 10), st.floats(0.05, 0.95), st.floats(1.05, 5), st.floats(-3, 3))
def test_the_probability_is_that_of_the_runners_own_draws(value, below, above, deviate):
    estimate = Estimate("F", value=value, lower=value * below, upper=value * above)
    level = Estimate("FMSY", value=values_at(estimate, np.array([deviate]))[0])
    assert probability_above(estimate, level) == pytest.approx(NORMAL(-deviate), abs=1e-9)


@pytest.mark.parametrize(
    ("quantity", "value", "reference", "level", "verdict"),
    [
        ("SPR", 0.45, "SPRtarget", 0.4, "within"),
        ("SPR", 0.255, "SPRtarget", 0.4, "beyond-target"),
        ("SPR", 0.016, "SPRtarget", 0.4, "beyond-limit"),
        ("F_over_M", 1.2, "F_over_M_target", 1, "beyond-target"),
        ("E", 0.76, "Etarget", 0.5, "beyond-target"),
        ("E", 0.4, "Etarget", 0.5, "within"),
    ],
)
def test_what_length_methods_give_is_judged_by_named_conventions(quantity, value, reference, level, verdict):
    row = fishing(computed(quantity, value, "1", se=0.001))
    assert (row["reference"], row["reference_value"], row["verdict"]) == (reference, level, verdict)
    assert (row["reference_source"], row["codes"]) == ("convention", {"convention"})
    assert row["probability"] == pytest.approx(float(verdict != "within"))


@pytest.mark.parametrize(
    ("quantity", "value", "name", "level", "verdict"),
    [
        ("SPR", 0.35, "spr_target", 0.3, "within"),
        ("SPR", 0.18, "sprtarget", 0.15, "within"),
        ("SPR", 0.25, "sprlim", 0.3, "beyond-limit"),
        ("SPR", 0.25, "spr_limit", 0.3, "beyond-limit"),
        ("F_over_M", 0.9, "f_over_m_target", 0.87, "beyond-target"),
        ("F_over_M", 0.9, "fm_target", 0.87, "beyond-target"),
        ("E", 0.45, "etarget", 0.4, "beyond-target"),
    ],
)
def test_each_convention_can_be_set(quantity, value, name, level, verdict):
    assert fishing(computed(quantity, value, "1"), points=[parameter(name, level)])["verdict"] == verdict


def test_a_target_typed_in_per_cent_is_not_taken_as_a_share():
    row = fishing(computed("E", 0.6, "1"), points=[parameter("etarget", 40)])
    assert (row["reference_value"], row["verdict"]) == (0.5, "beyond-target")
    assert "impossible-reference" in row["codes"]


def test_where_methods_disagree_the_worst_is_used_and_named():
    row = fishing(*(computed("F/FMSY", value, "1", run=run) for run, value in enumerate((0.8, 1.2, 0.7), 1)))
    assert (row["verdict"], row["certainty"], row["run"], row["source"]) == ("beyond-target", "disputed", 2, "a2")


@pytest.mark.parametrize(
    ("its_year", "own_then", "disputed"), [(2019, 0.9, True), (None, 0.9, True), (2019, 1.1, False), (2015, 0.9, False)]
)
def test_a_method_that_ends_a_little_earlier_still_counts(its_year, own_then, disputed):
    leading = [computed("F/FMSY", value, "1", year=year, se=0.01) for year, value in ((2019, own_then), (2020, 0.8))]
    row = fishing(*leading, computed("F/FMSY", 2, "1", run=2, year=its_year))
    assert (row["year"], row["verdict"], row["tone"]) == (2020, "within", "unsure" if disputed else "good")


def test_one_source_has_one_voice_however_many_points_it_has():
    ratios = [imported(f"F/{name}", value, "1") for name, value in {"Ftarget": 1.3, "FMSY": 0.2, "Flim": 0.2}.items()]
    assert [fishing(*ratios)[name] for name in ("reference", "verdict", "certainty")] == ["FMSY", "within", "unknown"]
    row = fishing(computed("SPR", 0.5, "1"), computed("F_over_M", 1.5, "1"))
    assert (row["quantity"], row["verdict"]) == ("SPR", "within")
    assert "other-target" in row["codes"]


def test_the_sexes_are_judged_apart():
    found = rows(
        computed("F", 1, sex="male", year=2020), computed("F", 3, sex="female", year=2019), computed("Fmax", 2)
    )
    assert [(row["aspect"], row["sex"], row["year"], row["verdict"]) for row in found] == [
        ("size", None, None, "not-judged"),
        ("fishing", "female", 2019, "beyond-target"),
        ("fishing", "male", 2020, "within"),
    ]


def test_a_point_is_the_runs_own_else_the_stocks_else_the_most_cautious_per_recruit_one():
    others, loaded = [computed("Fmax", 0.9, run=2), computed("Fmax", 0.8, run=3)], [parameter("fmsy", 2)]

    def used(estimates, points):
        row = fishing(computed("F", 1, year=2020), *estimates, points=points)
        return row.get("reference_value"), row.get("reference_source")

    assert used([*others, computed("F0.1", 3)], loaded) == (3, "a1")
    assert used(others, loaded) == (2, "the stock's parameters")
    assert used(others, [*loaded, parameter("fmsy", 4, year=2020)]) == (4, "the stock's parameters")
    assert used(others, []) == (0.8, "a3")
    assert used([computed("FMSY", 0.1, run=2), computed("F35", 0.1, run=3)], []) == (None, None)


def test_a_point_serves_only_its_own_sex_and_a_biomass_only_its_own_model():
    assert fishing(computed("F", 1, sex="male"), computed("Fmax", 2, sex="female"))["codes"] == {"no-reference"}
    assert size(computed("biomass", 1, "t"), computed("BMSY", 2, "t", run=2))["codes"] == {"no-reference"}
    half = size(computed("biomass", 1, "t", sex="male"), points=[parameter("bmsy", 2, "t")])
    assert half["codes"] == {"no-reference", "point-unused"}


@pytest.mark.parametrize("basis", ["class-mean", "in-season", "tagged", "last-class", None])
def test_an_f_is_judged_only_against_a_point_on_its_own_basis(basis):
    row = fishing(computed("F", 0.156, basis=basis), computed("F0.1", 0.251, run=2))
    assert (row["verdict"], row["codes"]) == ("not-judged", {"unlike-basis"})
    loaded = fishing(computed("F", 0.156, basis=basis), points=[parameter("fmsy", 0.251)])
    assert (loaded["verdict"] == "not-judged") == (basis in ("class-mean", "in-season"))


@pytest.mark.parametrize(
    ("grounds", "code"),
    [
        ({1: STALE}, "stale"),
        ({2: STALE}, "stale"),
        ({1: Grounds(lineage={"growth": 7}), 2: Grounds(lineage={"growth": 8})}, "unlike-upstream"),
        ({1: assumed(k=0.24, m=0.5), 2: assumed(k=1.01, m=0.5)}, "unlike-inputs"),
    ],
)
def test_a_point_that_may_not_be_used_does_not_give_way_to_a_kinder_convention(grounds, code):
    evidence = computed("F", 0.43), computed("E", 0.45, "1"), computed("F0.1", 0.41, run=2)
    assert fishing(*evidence, grounds={1: assumed(k=0.2437), 2: assumed(k=0.24)})["verdict"] == "beyond-target"
    row = fishing(*evidence, grounds=grounds)
    assert (row["verdict"], row["codes"], row.get("ratio")) == ("not-judged", {code}, None)


def test_an_all_clear_names_an_f_that_could_not_be_compared():
    mean = computed("F", 0.4, run=3, basis="class-mean")
    row = fishing(computed("F", 0.1, se=0.01), computed("F0.1", 0.251, run=2), mean)
    assert (row["verdict"], row["certainty"], row["codes"]) == ("within", "uncertain", {"unlike-basis"})


def test_good_news_does_not_stand_in_for_bad_news_that_is_stale():
    good, bad = computed("F/FMSY", 0.5, "1", se=0.01), computed("F/FMSY", 2, "1", run=2)
    assert fishing(good, bad, grounds={2: STALE})["verdict"] == "not-judged"
    assert fishing(good, bad, grounds={1: STALE})["verdict"] == "beyond-target"
    both_good = fishing(good, replace(bad, value=0.6), grounds={2: STALE})
    assert (both_good["verdict"], both_good["certainty"], both_good["codes"]) == ("within", "uncertain", {"stale"})


def test_an_estimate_that_nothing_can_judge_does_not_hide_an_earlier_one():
    row = size(computed("biomass", 9, "t", year=2024, run=2), computed("B/BMSY", 0.5, "1", year=2022))
    assert (row["year"], row["verdict"]) == (2022, "beyond-target")


def test_inputs_taken_as_exact_make_a_verdict_uncertain():
    row = fishing(computed("E", 0.2, "1", se=0.01, exact="k, linf, m"))
    assert (row["certainty"], row["tone"], row["codes"]) == ("uncertain", "unsure", {"taken-as-exact", "convention"})


@pytest.mark.parametrize("role", ["projection", "scenario"])
def test_only_an_estimate_is_the_status(role):
    row = size(computed("B/BMSY", 0.5, "1", year=2020), computed("B/BMSY", 1.5, "1", year=2035, role=role))
    assert (row["year"], row["verdict"]) == (2020, "beyond-target")


def test_an_imported_forecast_is_not_the_status():
    row = fishing(imported("F", 0.5, year=2021), imported("F", 0.1, year=2025), imported("FMSY", 0.2))
    assert (row["year"], row["verdict"]) == (2021, "beyond-target")
    assert {"forecast", "year-unfinished"} <= row["codes"]


def test_change_is_that_of_the_verdict_against_the_year_before():
    ratios = {2014: 0.9, 2016: 0.5, 2017: 0.9, 2018: 1.1, 2019: 2.5, 2020: 1.5}
    series = [computed("F", value, year=year) for year, value in ratios.items()] + [
        computed("FMSY", 1),
        computed("Flim", 2),
    ]
    every = [row for row in rows(*series, all_years=True) if row["aspect"] == "fishing"]
    assert [row["change"] for row in every] == [None, None, "same", "worse", "worse", "better"]
    assert fishing(*series) == every[-1]


def test_assessments_of_one_year_each_are_compared_with_each_other():
    found = [imported("B/Blim", ratio, "1", version=year, year=year) for year, ratio in ((2019, 1.2), (2020, 0.8))]
    assert [size(*found)[name] for name in ("year", "verdict", "change")] == [2020, "beyond-limit", "worse"]


def test_bmsy_is_not_guessed_to_be_of_total_biomass():
    assert size(imported("SSB", 4, "t"), imported("biomass", 9, "t"), imported("BMSY", 5, "t"))["codes"] == {
        "ambiguous-point"
    }


def test_an_imported_point_that_varies_is_that_of_the_year():
    points = [imported("FMSY", 0.1, year=2019), imported("FMSY", 0.3, year=2020)]
    assert fishing(imported("F", 0.2, year=2020), *points)["verdict"] == "within"


def test_units_are_converted_or_else_nothing_is_judged():
    in_grams = [parameter("blim", 5e6, "g")]
    row = size(computed("SSB", 6, "t"), points=in_grams)
    assert (row["reference"], row["reference_value"], row["verdict"]) == ("Blim", 5, "within")
    assert "limit-only" in row["codes"]
    assert size(computed("SSB", 6, None), points=in_grams)["codes"] == {"unlike-units"}
    assert size(computed("biomass", 6, None), computed("BMSY", 5, None))["verdict"] == "within"


@pytest.mark.parametrize(
    ("written", "factor", "unit"), [("tonnes", 1000, "t"), ("lbs x 1000", 453.59237, "lbs x 1000")]
)
def test_an_imported_verdict_is_in_its_published_unit(written, factor, unit):
    row = size(imported("SSB", 148695 * factor, "kg", reported_unit=written), imported("Blim", 337448 * factor, "kg"))
    assert (row["value"], row["reference_value"], row["unit"], row["verdict"]) == (148695, 337448, unit, "beyond-limit")


def test_a_published_ratio_outranks_figures_that_contradict_it():
    figures = imported("SSB", 9, "t", year=2020), imported("Blim", 10, "t")
    assert size(*figures, imported("B/Blim", 0.9, "1", year=2020))["quantity"] == "SSB"
    assert size(*figures, imported("B/Blim", 1.4, "1", year=2020))["verdict"] == "within"


def test_an_old_assessments_points_do_not_judge_a_new_one_and_its_finding_is_not_buried():
    old = [imported("FMSY", 0.2, version=2015), imported("F", 0.3, version=2015, year=2014)]
    assert fishing(*old, imported("F", 0.1, year=2020))["codes"] == {"no-reference", "last-judged"}
    row = fishing(*old, imported("F", 0.1, year=2020, name="Another table"))
    assert (row["year"], row["verdict"], row["certainty"]) == (2014, "beyond-target", "uncertain")


def test_an_imported_point_does_not_judge_a_run_and_the_row_says_so():
    row = fishing(computed("F", 0.5), computed("E", 0.4, "1"), imported("FMSY", 0.3))
    assert (row["reference"], row["tone"]) == ("Etarget", "unsure")
    assert "imported-point" in row["codes"]


@pytest.mark.parametrize(
    ("review", "judged"),
    [
        ("Reject - Data insufficient for assessment", []),
        ("Partial acceptance - Biomass estimates", ["size"]),
        ("Partial acceptance - Fishing mortality estimates", ["fishing"]),
        ("Not Reviewed", ["size", "fishing"]),
    ],
)
def test_what_reviewers_refused_is_not_judged(review, judged):
    found = rows(*(imported(ratio, 1.5, "1", purpose=f"New; {review}") for ratio in ("B/BMSY", "F/FMSY")))
    assert [row["aspect"] for row in found if "rejected" not in row["codes"]] == judged
    assert [row["aspect"] for row in found if row["verdict"] != "not-judged"] == judged


def test_an_impossible_estimate_is_not_judged():
    found = rows(imported("SSB", 0, "t"), imported("Blim", 2, "t"), computed("F", -0.1), computed("FMSY", 1))
    assert [row["codes"] for row in found] == [{"impossible-estimate"}] * 2
    assert fishing(imported("F/Flim", 9999, "1"))["codes"] == {"impossible-estimate"}


@given(st.lists(st.tuples(st.floats(0.1, 3), st.booleans()), min_size=1, max_size=5), st.randoms())
def test_no_order_of_runs_gives_an_all_clear_that_one_of_them_contradicts(runs, random):
    estimates = [computed("F/FMSY", value, "1", run=run, year=2020) for run, (value, _) in enumerate(runs, 1)]
    grounds = {run: STALE for run, (_, stale) in enumerate(runs, 1) if stale}
    verdict = fishing(*estimates, grounds=grounds)["verdict"]
    assert (verdict == "within") == (all(value <= 1 for value, _ in runs) and len(grounds) < len(runs))
    random.shuffle(estimates)
    assert fishing(*estimates, grounds=grounds)["verdict"] == verdict


def test_a_later_assessment_of_another_name_does_not_hide_a_later_year():
    old = imported("SSB", 100, "kg", 2024, "WG", year=2023), imported("Blim", 200, "kg", 2024, "WG")
    row = size(*old, imported("B/BMSY", 1.2, "1", 2025, "University", year=2019))
    assert (row["year"], row["verdict"]) == (2023, "beyond-limit")
    both = size(*old, *(imported(*each, "kg", 2025, "University", year=2023) for each in (("SSB", 300), ("Blim", 200))))
    assert (both["verdict"], both["certainty"]) == ("beyond-limit", "disputed")
    assert size(*old, imported("B/BMSY", 1.2, "1", 2025, "WG 2025", year=2023))["verdict"] == "within"


def test_a_change_of_method_is_named_beside_the_change():
    row = fishing(imported("F", 0.6, year=2019), imported("FMSY", 0.3), imported("E", 0.3, "1", year=2020))
    assert (row["change"], row["certainty"]) == ("better", "uncertain")
    assert "other-method" in row["codes"]


def test_a_target_that_is_passed_but_not_used_is_named():
    row = fishing(computed("F", 0.29, se=0.01), points=[parameter("fmsy", 0.4), parameter("ftarget", 0.2)])
    assert (row["verdict"], row["reference"], row["codes"]) == ("within", "FMSY", {"other-target"})


def test_a_limit_that_may_be_passed_is_named():
    row = fishing(computed("F", 0.58, se=0.1), points=[parameter("fmsy", 0.3), parameter("flim", 0.6)])
    assert (row["verdict"], row["codes"]) == ("beyond-target", {"near-limit"})


def test_a_limit_that_cannot_be_used_is_named():
    row = size(imported("SSB", 100, "kg", year=2020), imported("Bpa", 50, "kg"), imported("Blim", 200, "1/year"))
    assert (row["verdict"], row["certainty"]) == ("within", "uncertain")
    assert "unlike-units" in row["codes"]


@pytest.mark.parametrize(
    ("quantity", "value", "verdict"),
    [("SPR/SPRtarget", 0.5, "beyond-target"), ("SPR/SPRtarget", 1.5, "within"), ("SPR", 15, "not-judged")],
)
def test_an_imported_spr(quantity, value, verdict):
    assert fishing(imported(quantity, value, "1", year=2020))["verdict"] == verdict


def test_a_parameter_judges_an_import_only_if_no_analysis_could_be_meant():
    series, points = imported("F", 0.5, year=2020), [parameter("fmsy", 0.3)]
    assert fishing(series, points=points)["verdict"] == "beyond-target"
    row = fishing(series, computed("F", 0.1, year=2018), points=points)
    assert (row["year"], row["verdict"]) == (2018, "within")
