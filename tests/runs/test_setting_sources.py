"""A setting is never taken from the wrong group, unit or version, nor passed over, without a word."""

import math

import pytest
from command_line import headline

COUNTS = (300, 220, 150, 90, 45, 20)
Z = "run beverton-holt-z --stock cod --name total --set linf=60 --set k=0.3 --set lc=20"
RATE = "run exploitation --stock cod --set m=0.1 --set z={from=total}"


@pytest.fixture
def load(cli, write):
    cli("stock add cod")

    def load_rows(kind, *rows, options=""):
        return cli(f"load {kind} --stock cod {options}", write(f"{kind}.csv", "\n".join(rows)))

    return load_rows


def lengths(*sexes, extra=0):
    rows = (f"2020,{sex},{20 + 4 * at},{count + extra}" for sex in sexes for at, count in enumerate(COUNTS))
    return ["year,sex,length,count", *rows]


def test_a_parameter_known_only_by_sex_is_not_passed_over_unseen(cli, load):
    load("parameters", "name,sex,value", "tmax,M,8", "tmax,F,10", "lmax,,30", "L∞,,34", "k,,0.45")
    assert "tmax is known only for male, female, so it was not used." in cli("run cushing-m --stock cod").stderr
    assert "not used" not in cli("run cushing-m --stock cod --by sex").stderr


def test_a_given_setting_is_not_overruled_by_a_parameter(cli, load):
    load("parameters", "name,value", "tmax,8", "linf,34", "k,0.45")
    rows = cli.rows("run cushing-m --stock cod --set lmax=30")
    assert headline(rows, "tmax")["value"] == pytest.approx(-math.log(1 - 30 / 34) / 0.45)


def test_the_unsexed_animals_estimate_serves_no_other_group(cli, load):
    load("lengths", *lengths("F", "U"), "2020,M,10,5")
    assert "unsexed animals alone" in cli(f"{Z} --by sex").stderr
    assert "only for unsexed, female" in cli.refused(RATE)
    assert "only for unsexed, female" in cli.refused(f"{RATE} --sex male")
    assert headline(cli.rows(f"{RATE} --sex female"), "F")["value"] > 0


def test_an_estimate_by_sex_holds_for_all_if_no_animal_was_sexed(cli, load):
    load("lengths", *lengths("U"))
    z = headline(cli.rows(f"{Z} --by sex"), "Z")["value"]
    assert headline(cli.rows(RATE), "F")["value"] == pytest.approx(z - 0.1)


def test_a_link_to_an_estimate_in_another_unit_is_refused(cli, load):
    load("lengths", *lengths("F"))
    cli(Z)
    refusal = cli.refused("run exploitation --stock cod --set m=0.1 --set z={from=total,quantity=Lc}")
    assert "z is in 1/year, but Lc of total is in cm" in refusal


def test_a_run_on_a_stale_analysis_warns(cli, load):
    load("lengths", *lengths("F"))
    cli(Z)
    assert "Warning" not in cli(RATE).stderr
    load("lengths", *lengths("F", extra=9), options="--replace")
    assert "total, which is stale" in cli(RATE).stderr


def test_a_year_with_no_data_is_named(cli, load):
    load("lengths", *lengths("F"))
    assert "lengths is empty for 2021" in cli(f"{Z} --year 2020 --year 2021").stderr


def test_by_may_be_repeated(cli, load):
    load("lengths", *lengths("F"))
    assert {(row["year"], row["sex"]) for row in cli.rows(f"{Z} --by year --by sex")} == {(2020, "female")}


def test_parameters_are_kept_in_the_unit_that_methods_take(cli, load):
    rows = ("loss_per_day,0.01,1/day", "period_days,2,week", "total_area,500,ha", "split,120,")
    load("parameters", "name,value,unit", *rows, options="--unit mm")
    values = {row["name"]: row["value"] for row in cli.rows("data parameters --stock cod")}
    assert values == pytest.approx({"loss_per_day": 0.01, "period_days": 14, "total_area": 5, "split": 12})


def test_a_parameter_that_no_method_takes_is_named(load):
    said = load("parameters", "name,value", "Linf (cm),60", "k,0.2", "weight_b,3").stderr
    assert said.count("No method has a setting") == said.count("a setting 'linf_cm'") == 1


def test_a_setting_in_two_spellings_is_refused(cli, load):
    assert "given twice" in cli.refused(f"{Z} --set Linf=70")


def test_a_linf_in_too_small_a_unit_is_doubted(cli, load):
    load("lengths", *lengths("F"))
    assert "The longest animal is 40, and linf 600" in cli(Z.replace("linf=60", "linf=600")).stderr


def test_t0_shifts_the_ages_of_a_catch_curve_and_not_its_slope(cli, load):
    load("lengths", *lengths("F"))
    curve = "run length-catch-curve --stock cod --set linf=60 --set k=0.3"
    plain, shifted = (headline(cli.rows(f"{curve} --set t0={t0}"), "Z") for t0 in (0, -0.5))
    assert plain["value"] == shifted["value"]
    first = cli.rows(f"show {shifted['run']} --table curve")[0]
    assert first["age"] == pytest.approx(-0.5 - math.log(1 - 22 / 60) / 0.3)
