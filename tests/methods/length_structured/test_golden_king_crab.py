"""The real stock and the specification's simulated tags, from their files to the history."""

import re
import shutil

import golden_king_crab as eag
import pytest
from command_line import headline
from reference import ROOT, reference_path

MANUAL = (ROOT / "docs" / "methods" / "length-structured.md").read_text(encoding="utf-8")


@pytest.fixture
def archive(tmp_path, monkeypatch):
    for path in reference_path("archives/eag_crab").glob("*.csv"):
        shutil.copyfile(path, tmp_path / path.name)
    monkeypatch.chdir(tmp_path)


@pytest.mark.slow
@pytest.mark.usefixtures("archive")
def test_the_manuals_commands_give_the_official_assessment(cli, write):
    plan, commands = (re.search(f"```{kind}\n(.*?)```", MANUAL, re.S)[1] for kind in ("toml eag.toml", "console"))
    write("eag.toml", plan)
    for command in commands.splitlines():
        cli(command.removeprefix("assess "))
    rows, official = cli.rows("history"), eag.table("expected/reported_by_year")
    assert [headline(rows, "SSB", year=year)["value"] for year in official.year] == pytest.approx(
        official.mmb_t.tolist(), rel=1e-4
    )
    assert headline(rows, "B35")["value"] == pytest.approx(6729.6, abs=0.05)
    assert "M" not in {row["quantity"] for row in rows}
    stored = {row["parameter"]: row for row in cli.rows("show 1 --table parameters")}
    for name, (value, se) in eag.reported_parameters().items():
        assert stored[name]["value"] == pytest.approx(value, rel=1e-4)
        assert stored[name]["se"] == pytest.approx(se, rel=1e-3)

    cli("plan add", write("eag.toml", plan.replace("estimate_m = false", "estimate_m = true")))
    cli("reassess")
    m = headline(cli.rows("history"), "M")
    assert (m["value"], m["se"]) == pytest.approx((0.2553, 0.0329), abs=0.001)


@pytest.mark.slow
@pytest.mark.usefixtures("archive")
def test_the_supplied_simulated_tags_give_the_specified_m(cli):
    cli("stock add tags --length-unit mm --season-start 7")
    cli("load at-length at_length.csv --stock tags")
    marks = "--stock tags --map batch=release_mid_mm --map cohort=release_year"
    cli(f"load releases simulated_tag_releases.csv {marks} --map year=release_year --map length=release_mid_mm")
    cli(f"load recaptures simulated_tag_recaptures.csv {marks} --map length=recapture_mid_mm")
    settings = "--set fishery_time=0.2 --set max_seasons=6 --set survival_reporting_range=[]"
    m = headline(cli.rows(f"run length-tag-m --stock tags {settings}"), "M")
    assert [m[part] for part in ("value", "se", "lower", "upper")] == pytest.approx(
        [0.2229, 0.0073, 0.2087, 0.2373], abs=0.001
    )
