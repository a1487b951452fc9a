"""The tagging methods from files to figures, on simulated programmes with known truth."""

import shutil

import numpy as np
import pandas as pd
import pytest
from command_line import headline
from reference import peer, reference_rows
from tagging_simulator import Fishery, TrueGrowth, growth_pairs, recapture_times

import assess
from assess.support.errors import AssessError
from assess.support.tables import plain_records

OPENING = pd.Timestamp("2020-06-01")
SEASON = {"start": "2020-06-01", "end": "2020-06-14"}
YEARLY_F = [0.3, 0.5, 0.4, 0.2]


def load(db, folder, stock, **tables):
    db.add_stock(stock, season_start=6)
    for kind, rows in tables.items():
        pd.DataFrame(rows).to_csv(folder / f"{kind}.csv", index=False)
        db.load(kind, folder / f"{kind}.csv", stock=stock)


def on(days):
    return OPENING + pd.to_timedelta(np.floor(days), unit="D")


def programme(batches, released, rng):
    """Each batch is a fishery and a day of release, which is made as that day ends."""
    releases = [{"batch": name, "date": on(day), "count": released} for name, (_, day) in batches.items()]
    caught = [
        pd.DataFrame({"batch": name, "date": on(recapture_times(fishery, day + 1, released, rng))})
        for name, (fishery, day) in batches.items()
    ]
    return {"releases": releases, "recaptures": pd.concat(caught).value_counts().reset_index()}


@pytest.fixture(scope="module")
def tagged(empty_database, tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("tagged"), np.random.default_rng(1)
    with assess.open(shutil.copy(empty_database, folder / "a.db")) as db:
        lagoon = Fishery(np.array([0.0, 2, 42]), np.array([0.08, 0.05]), 0.05, tagging_survival=0.8)
        load(db, folder, "lagoon", **programme({f"b{day}": (lagoon, -day) for day in (25, 12, 3)}, 40_000, rng))
        fished = {
            name: (Fishery(np.array([0.0, 70]), np.array([f]), 0.02, 0.7), -1) for name, f in (("a", 0.01), ("b", 0.03))
        }
        load(db, folder, "pair", **programme(fished, 50_000, rng))
        coast = Fishery(365.0 * np.arange(5), np.array(YEARLY_F) / 365, 0.2 / 365, 0.9, 0.5)
        load(db, folder, "coast", **programme({f"y{year}": (coast, 365 * year) for year in range(4)}, 2000, rng))

        day, days = rng.integers(0, 365, 300), rng.integers(20, 900, 300)
        truth = TrueGrowth(80, 0.3, 1, variability=0.1, amplitude=0.5, fastest_at=0.6)
        pairs = growth_pairs(truth, rng.uniform(20, 65, 300), (day + 152) / 365, days / 365, rng)
        marks = {"tag": range(300), "sex": ["M", "F"] * 150}
        releases = marks | {"date": on(day), "length": pairs.release_length}
        recaptures = marks | {"date": on(day + days), "length": pairs.release_length + pairs.increment}
        load(db, folder, "grown", releases=releases, recaptures=recaptures)

        releases = {"batch": "fin", "date": on([0, 1, 2]), "count": [100, 50, 60]}
        recaptures = {"batch": "fin", "date": on([1, 2]), "count": [10, 12]}
        effort = {"date": on([0, 1, 2]), "catch": [100, 50, 70], "catch_unit": "number"}
        load(db, folder, "pond", releases=releases, recaptures=recaptures, effort=effort)
        yield db


def run(db, method, stock, by=(), sex=None, **settings):
    return plain_records(db.run(method, stock, by=by, sex=sex, settings=settings))


def codes(db, rows):
    return set(db.show(rows[0]["run"], part="diagnostics")["code"])


def near(row, truth):
    return abs(row["value"] - truth) < 3 * row["se"] < truth


@pytest.mark.parametrize(
    ("method", "stock", "settings", "truths"),
    [
        ("two-experiment-m", "pair", {"period_days": 10, "resamples": 40}, {"M": 7.3, "SB": 0.7}),
        ("ricker-two-release", "lagoon", SEASON, {"M": 18.25}),
        ("paulik-preseason", "lagoon", SEASON, {"M": 18.25}),
        ("effective-release", "lagoon", SEASON | {"steady_days": 12}, {"survival_reporting": 0.8}),
        ("paulik-survival", "lagoon", {"start": "2020-06-03", "periods": 5}, {"Z": 36.5, "Z_per_week": 0.7}),
        ("paulik-regression", "pair", {"cohort": "b", "survival_reporting": 0.7}, {"F": 10.95, "M": 7.3}),
        ("tag-return", "coast", {"reporting_rate": 0.5, "tagging_survival": 0.9}, {"M": 0.2}),
        ("fabens", "grown", {}, {"Linf": 80, "K": 0.3}),
        ("gulland-holt", "grown", {"min_days": 200}, {"Linf": 80, "K": 0.3}),
        ("grotag", "grown", {"seasonal": True}, {"Linf": 80, "K": 0.3, "C": 0.5, "ts": 0.6, "growth_cv": 0.1}),
    ],
)
def test_truth_is_recovered_and_drawn(tagged, method, stock, settings, truths):
    rows = run(tagged, method, stock, **settings)
    for quantity, truth in truths.items():
        assert near(headline(rows, quantity), truth), quantity
    assert tagged.plot(rows[0]["run"]).axes


@pytest.mark.parametrize(
    ("method", "stock", "quantity", "base", "changes"),
    [
        ("two-experiment-m", "pair", "M", {"period_days": 10, "resamples": 0}, {"periods": 6, "first_period": 1}),
        (
            "effective-release",
            "lagoon",
            "survival_reporting",
            SEASON,
            {"opening_days": 3, "steady_days": 9, "end": "2020-06-20"},
        ),
        ("paulik-survival", "pair", "Z", {"cohort": "a"}, {"periods": 4, "period_days": 10, "start": "2020-06-09"}),
        (
            "tag-return",
            "coast",
            "M",
            {"reporting_rate": 0.5},
            {"reporting_rate": [0.5, 0.5, 0.5, 0.4], "f_model": "constant", "last_year": 2022, "first_month": 5},
        ),
        ("grotag", "grown", "K", {}, {"variability": False, "bias": True, "min_days": 100}),
        ("petersen", "pond", "N", {"end": "2020-06-02"}, {"chapman": False, "interval": "poisson", "caught": 200}),
        (
            "schnabel",
            "pond",
            "N",
            {},
            {"chapman": False, "interval": "normal", "put_back": True, "start": "2020-06-03"},
        ),
    ],
)
def test_every_setting_has_an_effect(tagged, method, stock, quantity, base, changes):
    variants = [base, *(base | {name: value} for name, value in changes.items())]
    rows = [headline(run(tagged, method, stock, **settings), quantity) for settings in variants]
    assert len({(round(row["value"], 6), row["upper"]) for row in rows}) == len(variants)


@pytest.mark.slow
def test_tag_return_gives_f_by_season_and_takes_m_only_when_asked(tagged, write):
    tagged.load("parameters", write("known.csv", "name,value,se\nm,0.9,\ntagging_survival,1,0.1"), stock="coast")
    rows = run(tagged, "tag-return", "coast", reporting_rate=0.45)
    assert all(near(headline(rows, "F", year=2020 + at), f) for at, f in enumerate(YEARLY_F))
    assert set(tagged.history("coast", quantity="F")["includes"]) == {"fit, tagging_survival"}
    given = run(tagged, "tag-return", "coast", reporting_rate=0.45, m=0.25)
    assert headline(given, "Z", year=2021)["value"] - headline(given, "F", year=2021)["value"] == pytest.approx(0.25)
    plain, wide = (
        run(tagged, "tag-return", "coast", reporting_rate=0.45, f_model="constant", widen=w) for w in (False, True)
    )
    assert headline(wide, "M")["se"] > headline(plain, "M")["se"]
    assert "overdispersed" in codes(tagged, plain)
    assert set(tagged.data("recaptures", "coast")["year"]) == {2020, 2021, 2022, 2023}
    assert "late-releases" in codes(tagged, run(tagged, "tag-return", "coast", reporting_rate=0.45, first_month=1))


def test_closed_population_counts_come_from_the_records(tagged):
    rows = run(tagged, "schnabel", "pond", chapman=False)
    assert headline(rows, "N")["value"] == pytest.approx((100 * 50 + 140 * 70) / 22)
    assert tagged.plot(rows[0]["run"]).axes
    rows = run(tagged, "petersen", "pond", chapman=False, end="2020-06-02")
    assert headline(rows, "N")["value"] == 100 * 50 / 10
    assert "later-releases" in codes(tagged, rows)


def test_a_tag_released_twice_is_one_mark(db, tmp_path):
    releases = {"tag": [*range(20), 0], "date": on([0] * 20 + [1])}
    load(db, tmp_path, "pond", releases=releases, recaptures={"tag": range(5), "date": on(9)})
    assert headline(run(db, "petersen", "pond", caught=50, chapman=False), "N")["value"] == 200
    with pytest.raises(AssessError, match="number of animals examined"):
        run(db, "petersen", "pond")


def test_recaptures_of_a_mixed_batch_are_not_given_to_one_sex(db, tmp_path):
    releases = {"batch": "x", "date": on(0), "sex": ["M", "F"], "count": 100}
    load(
        db, tmp_path, "mixed", releases=releases, recaptures={"batch": "x", "date": on(5), "sex": ["M", ""], "count": 9}
    )
    assert headline(run(db, "petersen", "mixed", caught=90, chapman=False), "N")["value"] == 1000
    with pytest.raises(AssessError, match="which sex"):
        run(db, "petersen", "mixed", sex="male", caught=90)


def test_tag_growth_by_sex_feeds_another_method(tagged):
    growth = plain_records(tagged.run("fabens", "grown", name="growth", by="sex"))
    linked = {"linf": {"from": "growth"}, "k": {"from": "growth"}}
    given = {
        name.lower(): {sex: headline(growth, name, sex=sex)["value"] for sex in ("male", "female")}
        for name in ("Linf", "K")
    }
    from_tags, typed = (run(tagged, "pauly-m", "grown", by="sex", temperature=20, **each) for each in (linked, given))
    assert headline(from_tags, "M", sex="male")["value"] == headline(typed, "M", sex="male")["value"]


def test_grotag_reports_at_the_reference_lengths(tagged):
    rows = run(tagged, "grotag", "grown", reference_lengths=[30, 60], outliers=True)
    assert near(headline(rows, "yearly_growth", label="30 cm"), 50 * (1 - np.exp(-0.3)))
    assert headline(rows, "outlier_share")["value"] < 0.05


def test_inexact_times_are_used_only_when_allowed_and_negative_growth_fails(db, tmp_path):
    length = np.arange(20.0, 40)
    pairs = {"release_length": length, "length": 1.2 * length + np.sin(length) / 9, "days_from": 350, "days_to": 380}
    load(db, tmp_path, "odd", recaptures=pairs)
    with pytest.raises(AssessError, match="set days_tolerance"):
        run(db, "fabens", "odd")
    with pytest.raises(AssessError, match="not both positive"):
        run(db, "fabens", "odd", days_tolerance=30)


def test_hoenigs_matrix_known_only_by_year(db, tmp_path):
    out, back = (
        pd.DataFrame(reference_rows(f"peers/data/fishmethods_Hoenig/{name}.csv")) for name in ("releases", "recoveries")
    )
    releases = out.assign(batch=out["release_year"])
    recaptures = {"batch": back["release_year"], "year": back["recovery_year"], "count": back["harvested"]}
    load(db, tmp_path, "trout", releases=releases, recaptures=recaptures)
    with pytest.raises(AssessError, match="would split"):
        run(db, "tag-return", "trout", reporting_rate=0.18)
    rows, values = (
        run(db, "tag-return", "trout", reporting_rate=0.18, first_month=1),
        peer("tag_return/irm_h/Hoenig")["values"],
    )
    assert headline(rows, "M")["value"] == pytest.approx(values["natural_mortality"]["M"][0], rel=1e-3)
    assert headline(rows, "AIC")["value"] == pytest.approx(values["statistics"]["AIC"], abs=2e-4)


def test_pike_caught_again_and_again(db, tmp_path):
    rows = pd.DataFrame(reference_rows("peers/data/fsa_PikeNY/schnabel.csv"))
    marks = {"batch": "fin", "date": on(np.arange(len(rows)))}
    tables = {
        "releases": marks | {"count": rows["marked_returned"]},
        "recaptures": marks | {"count": rows["recaptured"]},
    }
    load(db, tmp_path, "pike", **tables)
    size = headline(run(db, "schnabel", "pike", caught=[int(count) for count in rows["caught"]]), "N")
    values = peer("mark_recapture/FSA/PikeNY/Schnabel_Chapman")["values"]
    assert [size["value"], size["lower"], size["upper"]] == pytest.approx([values["N"], *values["Poisson"]])


def test_time_after_the_last_recapture_is_not_taken_as_searched_without_a_word(tagged):
    assert "past-the-record" in codes(tagged, run(tagged, "tag-return", "coast", reporting_rate=0.5, last_year=2024))
    pair = {"period_days": 10, "resamples": 0}
    with pytest.raises(AssessError, match="record of a ends before period 8"):
        run(tagged, "two-experiment-m", "pair", periods=8, **pair)
    assert "past-the-record" not in codes(tagged, run(tagged, "two-experiment-m", "pair", periods=7, **pair))


def test_animals_put_back_are_not_taken_as_killed_without_a_word(db, tmp_path):
    back = {"batch": "a", "date": on([9, 9, 400, 800]), "count": [60, 40, 60, 36]}
    back["fate"] = ["retained", "discarded", "retained", "retained"]
    load(db, tmp_path, "bass", releases={"batch": ["a"], "date": on([0]), "count": 500}, recaptures=back)
    for method, settings in (
        ("tag-return", {"reporting_rate": 1, "f_model": "constant"}),
        ("paulik-regression", {"period_days": 365, "periods": 3}),
    ):
        assert "discarded-recaptures" in codes(db, run(db, method, "bass", **settings))


def test_a_census_says_what_it_could_not_count(db, tmp_path):
    releases = {"tag": [*range(20), 0, 20], "date": on([0] * 20 + [1, 7])}
    recaptures = {"tag": [1, 2, 3, 20], "date": on([7, 7, 8, 8])}
    effort = {"start": on([7, 7]), "end": on([8, 8]), "fleet": ["net", "line"], "catch": [30, 9]}
    load(db, tmp_path, "pond", releases=releases, recaptures=recaptures, effort=effort | {"catch_unit": ["n", "kg"]})
    for method in ("petersen", "schnabel"):
        rows = run(db, method, "pond", chapman=False)
        assert headline(rows, "N")["value"] == 20 * 30 / 3
        assert {"catch-in-weight", "repeated-tags"} <= codes(db, rows)
    assert "marked-in-sample" in codes(db, rows)


def test_schnabel_refuses_marks_that_may_or_may_not_have_been_at_large(db, tmp_path):
    releases = {"batch": ["a", "b"], "start": on([0, 5]), "end": on([0, 15]), "count": 50}
    effort = {"date": on([10, 20]), "catch": 40, "catch_unit": "number"}
    load(db, tmp_path, "pond", releases=releases, recaptures={"batch": "a", "date": on([10, 20])}, effort=effort)
    with pytest.raises(AssessError, match="either side of 2020-06-11"):
        run(db, "schnabel", "pond")


def test_a_users_names_are_drawn_as_written(db, tmp_path):
    names = ["$a_$", "$b_$"]
    back = {"batch": names * 2, "date": on(1), "area": ["$in_$"] * 2 + ["out"] * 2, "count": [20, 40, 9, 9]}
    load(db, tmp_path, "odd", releases={"batch": names, "date": on([-20, -2]), "count": 200}, recaptures=back)
    db.plot(run(db, "ricker-two-release", "odd", **SEASON)[0]["run"]).savefig(tmp_path / "drawn.svg")
    assert "$in_$" in (tmp_path / "drawn.svg").read_text().replace("\\", "")
