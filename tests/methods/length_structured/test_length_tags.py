import numpy as np
import pandas as pd
import pytest
import simulated_crab as simulated
from command_line import headline

import assess
from assess.estimators.length_structured import tag_study
from assess.examples import simulated_crab
from assess.methods.registry import method_named

QUICK = ("length-tag-m", "fishery_time=0.25", "profile=false", "survival_reporting_range=[]")
TRUTH = simulated.CURVES | {"growth_a": 15.3, "m": simulated.M, "f": 0.4, "fishery_time": 0.25}
PLANNED = (
    "tag-simulation",
    *(f"{name}={value}" for name, value in TRUTH.items() if name != "growth_increment"),
    *("survival=[1]", "reporting=[1]", "max_seasons=[3]", "replicates=2", "f_model=effort"),
)


def m_of(rows, **wanted):
    return headline(rows, "M", **wanted)["value"]


def test_the_demo_recovers_its_truth_and_draws_every_figure(cli):
    compared = cli.rows("demo simulated-crab")
    history = cli.rows("history")
    for row in compared:
        assert "Simulated" in row["note"]
        estimate = headline(history, row["quantity"], analysis=row["analysis"], year=row["year"])
        assert estimate["lower"] < row["published"] < estimate["upper"]
    assert m_of(history, analysis="both-profiles", label="tags") == m_of(history, analysis="tags")
    biases = [row["value"] for row in history if row["quantity"] == "M_bias"]
    assert sorted(biases)[0] == pytest.approx(0, abs=0.02)
    assert sorted(biases)[1] > 0.05
    runs = {row["method"]: row["run"] for row in history}
    with assess.open(cli.location) as database:
        for method, run in runs.items():
            for plot in method_named(method).plots:
                assert database.plot(run, figure=plot.name).axes[0].has_data()


def test_every_setting_of_the_tag_model_takes_effect(crab):
    rows = crab.run(*QUICK, "survival_reporting_range=[0.8]")
    assert m_of(crab.run(*QUICK, "survival_reporting=0.8")) == m_of(rows, label="survival_reporting=0.8")
    changes = ("likelihood=poisson", "f_model=effort", "max_seasons=4", "last_year=2008", "fishery_time=0.5")
    found = [m_of(crab.run(*QUICK, change)) for change in changes]
    assert len({round(m, 6) for m in [m_of(rows), *found]}) == len(changes) + 1
    assert "count as none" in crab.diagnostics(5)["late-recaptures"]


def test_dated_individual_tags_in_a_july_season_give_what_their_batches_give(crab, write):
    batches = m_of(crab.run(*QUICK))
    releases, recaptures = (pd.read_csv(simulated_crab.HERE / f"{name}.csv") for name in ("releases", "recaptures"))

    def animals(rows, date):
        rows = rows.loc[rows.index.repeat(rows["count"])]
        rows = rows.assign(
            tag=rows.batch + "/" + rows.groupby("batch").cumcount().astype(str), date=rows.year.map(date)
        )
        return rows.assign(length=rows.length / 10 + 0.3).drop(columns=["batch", "year", "count"]).to_csv(index=False)

    crab("stock add july --length-unit cm --season-start 7")
    crab("load at-length --stock july --unit mm", simulated_crab.HERE / "at_length.csv")
    crab("load releases --stock july", write("out.csv", animals(releases, lambda year: f"{year}-07-15")))
    crab("load recaptures --stock july", write("back.csv", animals(recaptures, lambda year: f"{year + 1}-01-20")))
    rows = crab.run(*QUICK, stock="july")
    assert m_of(rows) == pytest.approx(batches, abs=1e-7)
    assert min(row["year"] for row in rows if row["quantity"] == "F") == 2001


def test_recaptures_that_cannot_be_placed_are_counted_in_a_warning(crab):
    crab.change("recaptures", lambda rows: rows.assign(length=rows.length.mask(rows.index == 0)))
    crab.run(*QUICK)
    lost = pd.read_csv(simulated_crab.HERE / "recaptures.csv")["count"][0]
    assert f"{lost} lack a length" in crab.diagnostics()["recaptures-left-out"]


def test_recaptures_with_no_fate_need_the_user_to_say_that_all_were_retained(crab):
    crab.change("recaptures", lambda rows: rows[rows.fate == "retained"].drop(columns="fate"))
    assert 'set reported="retained"' in crab.fails(*QUICK)
    retained = (*QUICK, "reported=retained", "fixed={sel_l50=68, sel_width=7}")
    assert "Set discard_mortality" in crab.fails(*retained)
    m = headline(crab.run(*retained, "discard_mortality=1"), "M")
    assert m["lower"] < simulated.M < m["upper"]


def test_effort_must_be_whole_and_in_one_unit(crab):
    crab.change("effort", lambda rows: rows.assign(effort_unit=np.where(rows.year > 2005, "day", "pot-lift")))
    assert "several units (day, pot-lift)" in crab.fails(*QUICK, "f_model=effort")
    crab.change("effort", lambda rows: rows.assign(catch=5, effort=rows.effort.mask(rows.year == 2004)))
    assert "Some catch in 2004 has no effort" in crab.fails(*QUICK, "f_model=effort")


def test_growth_tags_and_recaptures_are_used_together_with_a_note(crab, write):
    crab("load growth-tags --stock crab", write("old.csv", "release_length,length,years,n\n70,78,1,5\n40,54,1,2"))
    crab.run("size-transition")
    said = crab.diagnostics()
    assert "7 growth-tags" in said["two-sources-of-tags"]
    assert "2 are shorter than the first class" in said["growth-tags-left-out"]
    assert sum(row["probability"] for row in crab.table("transition")) == pytest.approx(len(simulated.CLASSES))
    assert "Give both sel_l50 and sel_width" in crab.fails("size-transition", "sel_l50=68")


def test_profiles_that_disagree_are_called_out(crab):
    crab.run(*QUICK[:2], QUICK[3], "profile=[0.3]")
    crab(
        "run length-tag-m --stock crab --name other",
        *(f"--set={s}" for s in (QUICK[1], QUICK[3], "survival_reporting=0.7")),
    )
    crab.run("m-profiles", 'integrated={from="other"}', 'tags={from="length-tag-m"}')
    assert "profiles-disagree" in crab.diagnostics(3)


def test_a_planned_programme_responds_to_its_size_and_to_shedding(crab):
    def outcome(*settings):
        (scenario,) = crab.table("scenarios", crab.run(*PLANNED, *settings)[0]["run"])
        return scenario

    small, large, shedding = outcome(), outcome("release_scale=100"), outcome("release_scale=100", "tag_loss=0.1")
    assert large["recaptures"] == pytest.approx(100 * small["recaptures"], rel=0.05)
    assert (large["mean"], shedding["mean"]) == pytest.approx((0.3, 0.4), abs=0.01)
    assert "f needs 7 values, for 2001 to 2007" in crab.fails(*PLANNED, "f=[0.4,0.5]")


def test_worker_processes_give_what_one_process_gives(crab, monkeypatch):
    crab.run(*PLANNED)
    monkeypatch.setattr(tag_study, "FITS_PER_TASK", 1)
    assert all(row["identical"] for row in crab.rows("replay 1"))
