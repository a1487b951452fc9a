import shutil

import pandas as pd
import pytest
from command_line import headline
from fishery import Fishery

import assess
from assess.examples.kuwait_seasons import STUDY
from assess.support.errors import AssessError

FIRST = [9.919, 7.274, 7.136, 11.025, 6.558, 4.511]
PRINTED = [17.649, 17.215, 9.830, 11.127, 20.635, 8.359]
CORRECTED = [17.029, 16.172, 14.317, 10.831, 19.894, 8.024]


@pytest.fixture
def kuwait(db, tmp_path):
    fishery = Fishery(db, tmp_path, season_start=9)
    for kind in ("effort", "index"):
        db.load(kind, STUDY.folder / f"{kind}.csv", stock="prawn")
    return fishery


@pytest.mark.slow
def test_the_demo_flags_the_misprint_and_ends_with_two_versions(empty_database, tmp_path, caplog):
    caplog.set_level("INFO", "assess")
    with assess.open(shutil.copy(empty_database, tmp_path)) as db:
        for _ in range(2):
            db.demo("kuwait-seasons")
        q = db.history(quantity="q", all_versions=True).sort_values(["version", "label"])
        flagged = [
            db.show(run, part="diagnostics").query("code == 'outlier'")["year"].tolist() for run in q["run"].unique()
        ]
    assert (q["value"] * 1e5).tolist() == pytest.approx(FIRST + PRINTED + FIRST + CORRECTED, abs=1e-3)
    assert ((q["lower"] < q["value"]) & (q["value"] < q["upper"])).all()
    assert flagged == [[1995], []]
    assert "ending 1995-11-04" in caplog.text


@pytest.mark.slow
def test_both_seasons_run_from_the_command_line_without_by(kuwait, cli, tmp_path):
    rows = cli.rows("run seasonal-catchability --stock prawn --set m=2.9 --set closure_cpue=900")
    assert headline(rows, "q", label="1996-02")["value"] == pytest.approx(8.359e-5, rel=1e-4)
    assert [row["label"] for row in rows if row["quantity"] == "closure_day"] == ["1995-01-03", "1996-02-02"]
    kuwait.run_id = rows[0]["run"]
    assert kuwait.drawn()
    assert kuwait.drawn("sensitivity")
    cli("replay", kuwait.run_id)


@pytest.mark.slow
def test_each_setting_has_its_effect(kuwait):
    def september(**settings):
        return kuwait.run("seasonal-catchability", year=1994, **{"m": 2.9, "resamples": 0} | settings)[
            "q", 1994, "1994-09"
        ]

    usual = september(m_alternatives=[1.8])
    assert pd.isna(kuwait.row("q")["lower"])
    sensitivity = kuwait.db.show(kuwait.run_id, table="sensitivity").groupby("case")["q"].first()
    assert sensitivity["m=1.8"] == september(m=1.8) > usual
    assert sensitivity["w=9"] == september(w=9) != usual
    assert september(fit_recruitment=True) == pytest.approx(10.534e-5, rel=1e-4)
    assert september(period_days=5) == pytest.approx(usual)
    with pytest.raises(AssessError, match="ran to a bound"):
        september(m=20)


def test_a_missing_interval_is_a_closure_and_a_season_without_an_index_is_reported(db, tmp_path):
    effort, index = (pd.read_csv(STUDY.folder / f"{kind}.csv") for kind in ("effort", "index"))
    prawn = Fishery(db, tmp_path, season_start=9)
    prawn.load("effort", **effort.drop([8, 9]))
    prawn.load("index", **index[:6])
    prawn.run("seasonal-catchability", m=2.9, resamples=0)
    assert db.show(prawn.run_id, table="catch")["effort"][7:11].tolist() == [252.5, 0, 0, 329.3]
    assert "season of 1995 is not estimable" in prawn.diagnostics["too-few-points"]
