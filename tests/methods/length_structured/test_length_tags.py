import numpy as np
import pandas as pd
import pytest
import simulated_crab as simulated
from command_line import headline

import assess
from assess.estimators.length_structured import tag_study
from assess.examples import simulated_crab
from assess.methods.contract import Case, Settings
from assess.methods.registry import method_named
from assess.support.errors import AssessError

QUICK = ("length-tag-m", "fishery_time=0.25", "profile=false", "survival_reporting_range=[]")
KNOWN_CURVES = {"fishery_time": 0.25, "profile": False, "survival_reporting_range": [], "fixed": simulated.CURVES}
PLANNED = {name: value for name, value in simulated.CURVES.items() if name != "growth_increment"}
PLANNED |= {"growth_a": 15.3, "m": simulated.M, "f": 0.4, "fishery_time": 0.25, "f_model": "effort"}
PLANNED |= {"tagging_survival": 1, "reporting_rate": 1, "max_seasons": 3, "replicates": 2}


def m_of(rows, **wanted):
    return headline(rows, "M", **wanted)["value"]


@pytest.mark.slow
def test_the_demo_recovers_its_truth_and_draws_every_figure(cli):
    compared = cli.rows("demo simulated-crab")
    history = cli.rows("history")
    for row in compared:
        assert "Simulated" in row["note"]
        estimate = headline(history, row["quantity"], analysis=row["analysis"], year=row["year"])
        assert estimate["lower"] < row["published"] < estimate["upper"]
    assert m_of(history, analysis="both-profiles", label="tags") == m_of(history, analysis="tags")
    said = {
        (row["analysis"], d["code"])
        for row in cli.rows("runs")
        for d in cli.rows(f"show {row['run']} --part diagnostics")
    }
    assert {("growth", "draws"), ("tags", "range-on-bound")} <= said
    biases = [row["value"] for row in history if row["quantity"] == "M_bias"]
    assert sorted(biases)[0] == pytest.approx(0, abs=0.02)
    assert sorted(biases)[1] > 0.05
    runs = {row["method"]: row["run"] for row in history}
    with assess.open(cli.location) as database:
        for method, run in runs.items():
            for plot in method_named(method).plots:
                assert database.plot(run, figure=plot.name).axes[0].has_data()


def test_every_setting_of_the_tag_model_takes_effect(direct):
    def estimates(**change):
        result = direct["length-tag-m"].fit(**KNOWN_CURVES | change)
        return [estimate.value for estimate in result.estimates if estimate.quantity == "M"]

    base, at_80_percent = estimates(survival_reporting_range=[0.8])
    assert estimates(survival_reporting=0.8) == [at_80_percent]
    changes = {"likelihood": "poisson", "f_model": "effort", "max_seasons": 4, "last_year": 2008, "fishery_time": 0.5}
    for name, value in changes.items():
        assert estimates(**{name: value}) != pytest.approx([base], abs=1e-6), name


@pytest.mark.slow
def test_dated_individual_tags_in_a_july_season_give_what_their_batches_give(crab, write):
    batches = m_of(crab.run(*QUICK))
    releases, recaptures = (
        pd.read_csv(simulated_crab.STUDY.folder / f"{name}.csv") for name in ("releases", "recaptures")
    )

    def animals(rows, date):
        rows = rows.loc[rows.index.repeat(rows["count"])]
        rows = rows.assign(
            tag=rows.batch + "/" + rows.groupby("batch").cumcount().astype(str), date=rows.year.map(date)
        )
        return rows.assign(length=rows.length / 10 + 0.3).drop(columns=["batch", "year", "count"]).to_csv(index=False)

    crab("stock add july --length-unit cm --season-start 7")
    crab("load at-length --stock july --unit mm", simulated_crab.STUDY.folder / "at_length.csv")
    crab("load releases --stock july", write("out.csv", animals(releases, lambda year: f"{year}-07-15")))
    crab("load recaptures --stock july", write("back.csv", animals(recaptures, lambda year: f"{year + 1}-01-20")))
    rows = crab.run(*QUICK, stock="july")
    assert m_of(rows) == pytest.approx(batches, abs=1e-7)
    assert min(row["year"] for row in rows if row["quantity"] == "F") == 2001


def test_recaptures_that_cannot_be_placed_are_counted_in_a_warning(direct):
    model = direct["length-tag-m"]

    def spoil(rows):
        return rows.assign(
            length=rows.length.mask(rows.index == 0), release_year=rows.release_year.mask(rows.index == 1)
        )

    said = {d.code: d.message for d in model.fit({"recaptures": spoil}, **KNOWN_CURVES, max_seasons=3).diagnostics}
    unmeasured, untraced = model.tables["recaptures"]["count"][:2]
    assert f"{untraced:g} cannot be traced" in said["recaptures-left-out"]
    assert f"{unmeasured:g} lack a length" in said["recaptures-left-out"]
    assert "count as none" in said["late-recaptures"]


def test_recaptures_with_no_fate_need_the_user_to_say_that_all_were_retained(crab):
    crab.change("recaptures", lambda rows: rows[rows.fate == "retained"].drop(columns="fate"))
    assert 'set reported="retained"' in crab.fails(*QUICK)
    retained = (*QUICK, "reported=retained", "fixed={sel_l50=68, sel_width=7}")
    assert "Set discard_mortality" in crab.fails(*retained)
    m = headline(crab.run(*retained, "discard_mortality=1"), "M")
    assert m["lower"] < simulated.M < m["upper"]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda rows: rows.assign(effort_unit=np.where(rows.year > 2005, "day", "pot")), "several units .day, pot"),
        (lambda rows: rows.assign(unrecorded=1 * (rows.year == 2004), whole=1), "Some catch in 2004 has no effort"),
    ],
)
def test_effort_must_be_whole_and_in_one_unit(direct, edit, message):
    with pytest.raises(AssessError, match=message):
        direct["length-tag-m"].fit({"effort": edit}, **KNOWN_CURVES, f_model="effort")


def test_growth_tags_and_recaptures_are_used_together_with_a_note(crab, write):
    crab("load growth-tags --stock crab", write("old.csv", "release_length,length,years,n\n70,78,1,5\n40,54,1,2"))
    crab.run("size-transition")
    said = crab.diagnostics()
    assert "7 growth-tags" in said["two-sources-of-tags"]
    assert "2 are shorter than the first class" in said["growth-tags-left-out"]
    assert sum(row["probability"] for row in crab.table("transition")) == pytest.approx(len(simulated.CLASSES))
    assert "Give both sel_l50 and sel_width" in crab.fails("size-transition", "sel_l50=68")


def test_profiles_that_disagree_are_called_out(direct):
    profiles = {
        name: direct["length-tag-m"].fit(**KNOWN_CURVES | {"profile": [0.3], "survival_reporting": share})
        for name, share in (("integrated", 0.7), ("tags", 1.0))
    }
    tables = {name: result.tables["profile"].assign(sex=None) for name, result in profiles.items()}
    case = Case(tables, "mm", 1, None, None, 1, {})
    with pytest.raises(AssessError, match="Link integrated to a run of integrated-length"):
        method_named("m-profiles").fit(case, Settings())
    tables["integrated"] = tables["integrated"].replace("released 2001", "recruitment")
    (warning,) = method_named("m-profiles").fit(case, Settings()).diagnostics
    assert warning.code == "profiles-disagree"


def test_a_planned_programme_responds_to_its_size_and_to_shedding(direct):
    def outcome(**settings):
        return direct["tag-simulation"].fit(**PLANNED | settings).tables["scenarios"].iloc[0]

    small, large, shedding = outcome(), outcome(release_scale=100), outcome(release_scale=100, tag_loss=0.1)
    assert large["recaptures"] == pytest.approx(100 * small["recaptures"], rel=0.05)
    assert (large["mean"], shedding["mean"]) == pytest.approx((0.3, 0.4), abs=0.01)
    with pytest.raises(AssessError, match="f needs 7 values, for 2001 to 2007"):
        outcome(f=[0.4, 0.5])


@pytest.mark.slow
def test_worker_processes_give_what_one_process_gives(crab, monkeypatch):
    crab.run("tag-simulation", *(f"{name}={value}" for name, value in PLANNED.items()))
    monkeypatch.setattr(tag_study, "FITS_PER_TASK", 1)
    assert all(row["identical"] for row in crab.rows("replay 1"))


def test_an_m_that_is_not_identifiable_never_counts_as_converged(direct):
    def first_release(rows):
        return rows[rows.get("release_year", rows.year) == 2001]

    edits = dict.fromkeys(("releases", "recaptures"), first_release)
    flat = simulated.CURVES | {"sel_l50": 1, "sel_width": 1}
    result = direct["length-tag-m"].fit(edits, **KNOWN_CURVES | {"fixed": flat, "max_seasons": 3})
    assert "m-not-identifiable" in [diagnostic.code for diagnostic in result.diagnostics]
    assert not result.converged


def test_releases_made_long_after_the_season_opens_are_called_out(direct):
    late = {"releases": lambda rows: rows.assign(days_late=200)}
    said = {d.code: d.message for d in direct["length-tag-m"].fit(late, **KNOWN_CURVES, max_seasons=3).diagnostics}
    assert "200 days later" in said["late-releases"]
