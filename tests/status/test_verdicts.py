"""Verdicts as a user meets them, from files and runs."""

from dataclasses import replace
from pathlib import Path

import pytest
import small_stock
from past_assessments import load_past_assessments
from tally import TALLY, Lab

from assess import AssessError
from assess.methods.registry import all_methods

FIXED_COLUMNS = (
    "stock aspect year sex quantity value lower upper unit reference reference_value ratio probability verdict change "
    "reason run"
)


def fishing(db, **wanted):
    (row,) = db.verdicts(aspect="fishing", **wanted).to_dict("records")
    return row | {"codes": set(row["codes"].split() if isinstance(row["codes"], str) else ())}


@pytest.fixture
def cod(db, write):
    """Its Z is 1.30 in 2001 and 2002, from lengths alone, and its M is 0.15 by Pauly's relation."""
    small_stock.loaded(db, write)
    db.reassess()
    db.run("yield-per-recruit", "cod", name="yield", settings={"m": {"from": "natural"}, "lc": 20})
    return db


def test_an_imported_stock_has_a_row_for_each_aspect(any_db, write):
    load_past_assessments(any_db, write)
    rows = any_db.verdicts()
    assert list(rows.columns[:17]) == FIXED_COLUMNS.split()
    assert rows["run"].isna().all()
    shown = ["aspect", "year", "value", "lower", "upper", "unit", "reference", "reference_value", "ratio", "change"]
    assert rows[shown].values.tolist() == [
        ["size", 2020, 45000, 38000, 52000, "t", "MSYBtrigger", 50000, 0.9, "worse"],
        ["fishing", 2020, 0.4, 0.3, 0.5, "1/year", "FMSY", 0.2, 2, "same"],
    ]
    # 5,000 t is 1.4 standard errors of 7,000 / 1.96.
    assert rows["probability"][0] == pytest.approx(0.919, abs=0.001)
    every = any_db.verdicts(all_years=True, aspect="size")
    assert every[["year", "verdict"]].values.tolist() == [[2018, "within"], [2019, "within"], [2020, "beyond-target"]]


def test_the_filters(cli, db, write):
    load_past_assessments(db, write)
    db.add_stock("bare")

    def found(options):
        return [(row["stock"], row["aspect"]) for row in cli.rows(f"verdicts {options}")]

    assert found("--change worse") == [("plaice", "size")]
    assert found("--verdict not-judged") == [("bare", "size"), ("bare", "fishing")]
    assert found("--verdict beyond-limit --verdict beyond-target --aspect fishing") == [("plaice", "fishing")]
    assert found("--verdict beyond-limit") == []
    with pytest.raises(AssessError):
        db.verdicts(["plaice", "bare"])
    assert "beyond-limit" in cli.refused("verdicts --verdict overfished")
    db.retract(2)
    assert found("--verdict beyond-target") == []
    assert found("--verdict beyond-target --as-of 2") == [("plaice", "size"), ("plaice", "fishing")]


def test_a_class_mean_f_is_not_judged_and_the_remedy_finds_the_overfishing(cli, db, write):
    """The file is the exact catch at F = 0.36, with half selected at 55 cm. F0.1 is 0.251."""
    db.add_stock("a")
    db.load("lengths", Path(__file__).parent / "data" / "catch_at_length.csv", stock="a")
    db.load("parameters", write("growth.csv", "name,value\nlinf,100\nk,0.2\nm,0.25\nlc,55\n"), stock="a")
    cli("run length-cohort --stock a --by year")
    cli("run yield-per-recruit --stock a")
    row = fishing(db)
    assert (row["verdict"], row["codes"]) == ("not-judged", {"unlike-basis"})
    assert "--set from_length=55" in row["reason"]

    for too_low in (10, 45, 50):
        cli(f"run length-cohort --stock a --by year --set from_length={too_low}")
        assert fishing(db)["verdict"] == "not-judged"

    cli("run length-cohort --stock a --by year --set from_length=55")
    row = fishing(db)
    assert (row["verdict"], row["reference"]) == ("beyond-target", "F0.1")
    assert row["value"] == pytest.approx(0.36, rel=0.15)
    assert row["reference_value"] == pytest.approx(0.251, abs=0.001)


def test_the_f01_of_another_mesh_does_not_judge_this_fishery(cod):
    cod.run("yield-per-recruit", "cod", name="yield", settings={"m": {"from": "natural"}, "lc": 60})
    row = fishing(cod)
    assert (row["reference"], row["verdict"]) == ("Etarget", "beyond-target")
    assert "unlike-selection" in row["codes"]


def test_a_run_that_was_stale_at_the_time_gives_no_verdict_on_the_past(cod, write):
    cod.load("parameters", write("more.csv", "name,value\nlm,40\n"), stock="cod")
    cod.load("lengths", write("lengths.csv", small_stock.lengths(10)), stock="cod", replace=True)
    assert fishing(cod, as_of=3)["verdict"] == "beyond-target"
    assert fishing(cod, as_of=4)["codes"] == {"stale"}
    cod.reassess()
    assert fishing(cod, as_of=4)["ratio"] == fishing(cod)["ratio"]
    cod.run("pauly-m", "cod", name="natural", settings={"temperature": 20})
    assert fishing(cod, as_of=4)["codes"] == {"stale"}


def test_an_old_f_is_not_set_against_a_new_reference_point(cod, write):
    """With the new growth, M passes Z and `rate` fails, while F0.1 rises above the F of the old growth."""
    cod.accept(3)
    before = fishing(cod)
    assert (before["verdict"], before["reference"]) == ("beyond-target", "F0.1")
    cod.load("parameters", write("growth.csv", "name,value\nlinf,34\nk,1.5\n"), stock="cod", replace=True)
    assert (fishing(cod)["verdict"], fishing(cod)["codes"]) == ("not-judged", {"stale"})

    assert "failed" in set(cod.reassess()["state"])
    assert fishing(cod)["verdict"] == "not-judged"
    assert fishing(cod)["codes"] <= {"failed", "blocked"}
    assert fishing(cod, as_of=2)["ratio"] == before["ratio"]
    assert (fishing(cod, accepted=True)["verdict"], fishing(cod, accepted=True)["run"]) == ("beyond-target", 3)


def test_accepted_runs_from_different_reassessments_do_not_judge_each_other(cod, write):
    cod.accept(3)
    cod.load("parameters", write("growth.csv", "name,value\nlinf,100\nk,0.16\n"), stock="cod", replace=True)
    cod.accept(int(cod.reassess().query("analysis == 'yield'")["run"].item()))
    row = fishing(cod, accepted=True)
    assert (row["verdict"], row["codes"]) == ("not-judged", {"unlike-upstream"})


def test_growth_that_was_taken_as_exact_makes_the_verdict_uncertain(cod):
    row = fishing(cod)
    assert "taken-as-exact" in row["codes"]
    assert row["certainty"] == "uncertain"


def test_a_pooled_run_has_its_last_year_and_the_report_its_span(db, write, tmp_path):
    small_stock.loaded(db, write)
    db.run("beverton-holt-z", "cod", name="z", settings={"lc": 20})
    db.run("exploitation", "cod", settings={"z": {"from": "z"}, "m": 0.2})
    assert (fishing(db)["year"], fishing(db)["reference"]) == (2002, "Etarget")
    db.report("cod", tmp_path / "cod.html")
    assert "over 2001-2002" in (tmp_path / "cod.html").read_text(encoding="utf-8")


def test_spr_is_judged_by_convention_until_the_stock_has_points_and_a_small_sample_is_named(db, write):
    counts = (1, 4, 12, 20, 14, 8, 4, 2, 1)
    rows = "".join(f"2020,{15 + 5 * step},{20 + 5 * step},{count}\n" for step, count in enumerate(counts))
    db.add_stock("snapper")
    db.load("lengths", write("lengths.csv", "year,length_from,length_to,count\n" + rows), stock="snapper")
    db.run("lbspr", "snapper", settings={"linf": 70, "m_over_k": 1.5, "lm": 40, "lm95": 46})
    row = fishing(db)
    assert (row["quantity"], row["reference_value"], row["verdict"]) == ("SPR", 0.4, "beyond-limit")
    assert {"convention", "run:small-sample"} <= row["codes"]

    db.load("parameters", write("points.csv", "name,value\nspr_target,0.3\nsprlim,0.01\n"), stock="snapper")
    row = fishing(db)
    assert (row["reference_value"], row["verdict"]) == (0.3, "beyond-target")
    assert "convention" not in row["codes"]


def test_a_runs_projection_is_not_the_status(db, tmp_path, monkeypatch):
    def fit(case, settings):
        result = TALLY.fit(case, settings)
        result.add("F", 0.01, "1/year", year=2035)
        return result

    monkeypatch.setitem(all_methods(), TALLY.name, replace(TALLY, fit=fit))
    lab = Lab(db, tmp_path)
    lab.add_stock("cod", {2020: 90})
    lab.load_text("parameters", "cod", "name,value\nfmsy,0.5\n")
    db.reassess()
    assert db.history()["year"].tolist() == [2020, 2035]
    assert db.verdicts(all_years=True, aspect="fishing")[["year", "verdict"]].values.tolist() == [
        [2020, "beyond-target"]
    ]


def test_one_assessment_in_two_downloads_counts_once(db, write):
    header = "fishstock,AssessmentYear,{}Year,SSB,stockSizeDescription,stockSizeUnits\n"
    db.load("sag", write("new.csv", header.format("Purpose,") + "boar,2017,Advice,2016,90,SSB,tonnes\n"))
    db.load("sag", write("old.csv", header.format("") + "boar,2017,2016,150,SSB,tonnes\n"))
    db.load("sag", write("points.csv", "fishstock,AssessmentYear,MSYBtrigger\nboar,2017,100\n"))
    (row,) = db.verdicts(aspect="size", all_years=True).to_dict("records")
    assert (row["value"], row["verdict"], row["certainty"]) == (90, "beyond-target", "unknown")
