"""The Kuwait and Caillou Lake studies through the command line, against figures recalculated from their tables."""

import shutil

import pytest
from command_line import Cli, headline
from reference import ROOT

import assess
from assess.api.demo import install
from assess.examples import caillou_lake, kuwait_tags

SEASON = "--set start=1977-08-15 --set end=1977-08-27"
PRINTED = "--set area=lake --set opening_catch=633 --set steady_catch=657 --set steady_z_per_day=0.1147"
PAIR = """--set 'experiments=["M2","M3"]' --set resamples=0"""


@pytest.fixture(scope="module")
def studies(empty_database, tmp_path_factory):
    path = shutil.copy(empty_database, tmp_path_factory.mktemp("studies") / "a.db")
    with assess.open(path) as db:
        for study in (kuwait_tags, caillou_lake):
            install(db, study.STUDY)
    return Cli(path)


def kuwait(cli, options):
    return cli.rows(f"run two-experiment-m --stock kuwait-shrimp {options}")


def caillou(cli, command):
    return cli.rows(f"run {command} --stock caillou-shrimp")


def value(rows, quantity, digits, label=None):
    return round(headline(rows, quantity, label=label)["value"], digits)


def per_period(rows, rate, label):
    return round(20 * headline(rows, f"{rate}_per_day", label=label)["value"], 5)


def messages(cli, rows):
    return str(cli.rows(f"show {rows[0]['run']} --part diagnostics"))


def test_kuwait_pair_with_both_roots_and_the_sensitivity(studies):
    rows = kuwait(studies, f"{PAIR} --set period_days=20 --set periods=7 --set first_period=2")
    labels = (None, "root 2", "Z 5% lower", "Z 5% higher")
    assert [per_period(rows, "M", label) for label in labels] == [0.13184, 0.25826, 0.11728, 0.14629]
    assert (value(rows, "M", 3), value(rows, "SB", 4), per_period(rows, "Z", "M2")) == (2.406, 0.3008, 0.35429)
    assert "several-roots" in messages(studies, rows)


def test_screening_finds_the_papers_pair_and_counts_resamples_without_a_root(studies):
    rows = kuwait(studies, "--set resamples=120")
    m = headline(rows, "M", sex="male")
    assert m["lower"] < round(m["value"], 3) == 2.406 < m["upper"]
    assert 60 < headline(rows, "resamples_without_root")["value"] < 110
    assert "F2 and F3" in studies.refused("run two-experiment-m --stock kuwait-shrimp --sex female")


def test_ricker_pairs_and_the_emigration_diagnostic(studies):
    pairs = ("pre-I and pre-II", "pre-I and pre-III", "pre-II and pre-III")
    rows = caillou(studies, f"ricker-two-release {SEASON}")
    assert [value(rows, "M_per_day", 4, pair) for pair in pairs] == [0.0770, 0.0713, 0.0617]
    assert (value(rows, "M_per_day", 4), value(rows, "M", 1)) == (0.0700, 25.5)
    assert "pre-I 21.4%, pre-II 13.2%, pre-III 6.6%" in messages(studies, rows)
    lake = caillou(studies, f"ricker-two-release {SEASON} --set area=lake")
    assert [value(lake, "M_plus_emigration_per_day", 4, pair) for pair in pairs] == [0.0845, 0.0796, 0.0712]
    assert "M" not in {row["quantity"] for row in lake}


def test_preseason_likelihood(studies):
    rows = caillou(studies, f"paulik-preseason {SEASON} --set area=lake")
    assert (value(rows, "M_plus_emigration_per_day", 5), value(rows, "beta", 5)) == (0.07958, 0.25885)
    assert "overdispersed" in messages(studies, rows)


def test_effective_release(studies):
    rows = caillou(studies, f"effective-release {SEASON} {PRINTED} --set loss_per_day=0.079 --set beta=0.2588")
    assert (value(rows, "tags_alive", 1), value(rows, "share_caught", 4), value(rows, "survival_reporting", 4)) == (
        4799.6,
        0.2965,
        0.8729,
    )


@pytest.mark.parametrize(
    ("cohort", "start", "z"),
    [
        ("""'cohort=["I","II"]'""", "09-24", 0.2383),
        ("""'cohort=["IV","V"]'""", "10-22", 0.5392),
    ],
)
def test_survival_likelihood(studies, cohort, start, z):
    assert value(caillou(studies, f"paulik-survival --set {cohort} --set start=1977-{start}"), "Z_per_week", 4) == z


def test_regression(studies):
    command = "paulik-regression --set survival_reporting=0.8728 --set 'cohort={}' --set start=1977-{}"
    september = caillou(studies, command.format('["I","II"]', "09-24"))
    october = caillou(studies, command.format('["IV","V"]', "10-22"))
    rates = ("Z_per_week", "F_per_day", "M_per_day")
    assert [value(september, name, 4) for name in (*rates, "R2")] == [0.2414, 0.0039, 0.0306, 0.9106]
    assert value(september, "tags_alive", 0) == 5989
    assert [value(october, name, 4) for name in rates] == [0.5757, 0.0037, 0.0786]


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("two-experiment-m --stock kuwait-shrimp --set period_days=30", "known only as 21 to 40 days"),
        ("two-experiment-m --stock kuwait-shrimp --set periods=8", "141 or more days"),
        ("""two-experiment-m --stock kuwait-shrimp --set 'experiments=["M2","M9"]'""", "named M9"),
        ("paulik-preseason --stock caillou-shrimp --set start=1977-08-15 --set end=1977-08-20", "would split"),
        (f"paulik-preseason --stock caillou-shrimp {SEASON} --set area=sea", "No recaptures have area sea"),
        (f"effective-release --stock caillou-shrimp {SEASON}", "would split"),
        ("paulik-survival --stock caillou-shrimp --set cohort=II", "would split"),
        ("paulik-survival --stock caillou-shrimp --set cohort=S4", "do not say which batch"),
        ("paulik-survival --stock caillou-shrimp --set start=1977-09-24", "still being released"),
        ("ricker-two-release --stock caillou-shrimp --set start=1977-09-20 --set end=1977-11-25", "either side"),
        ("paulik-preseason --stock caillou-shrimp --set start=1977-10-01 --set end=1977-11-25", "on which day"),
    ],
)
def test_what_the_records_cannot_answer_is_refused(studies, command, message):
    assert message in " ".join(studies.refused(f"run {command}").split())


@pytest.mark.slow
def test_the_manuals_commands(cli):
    page = (ROOT / "docs/methods/tagging.md").read_text(encoding="utf-8")
    *_, last = (cli(line.removeprefix("assess ")) for line in page.splitlines() if line.startswith("assess "))
    assert "0.23578" in last.stdout
