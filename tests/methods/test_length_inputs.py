"""Lengths reach a method as what they are: classes, of known gears, from hauls or samples."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from datras_files import exchange, hh, hl
from fishery import Fishery
from hypothesis import given
from hypothesis import strategies as st
from reference import reference_path

from assess.inputs.length_steps import with_real_widths

DATA = Path(__file__).parent / "data"
GROWTH = {"linf": 50, "k": 0.3}
FALLING = {"length": range(20, 32), "count": [90, 70, 55, 42, 33, 25, 19, 14, 10, 7, 5, 3]}


@pytest.fixture
def fish(db, tmp_path):
    return Fishery(db, tmp_path)


def warnings_of(stock):
    found = stock.db.show(stock.run_id, part="diagnostics").query("level == 'warning'")
    return {(code, None if pd.isna(year) else year) for code, year in zip(found["code"], found["year"], strict=True)}


def samples(*parts):
    """Each part is a sample's columns, with a shift of its lengths."""
    rows = [pd.DataFrame(FALLING | part).eval(f"length = length + {part.get('shift', 0)}") for part in parts]
    return pd.concat(rows).drop(columns="shift", errors="ignore").to_dict("list")


@pytest.mark.parametrize("offset", [0, 0.5])
def test_whole_centimetres_give_the_true_z(fish, offset):
    rows = pd.read_csv(DATA / "whole_cm.csv")
    fish.load("lengths", **rows.assign(length=rows["length"] + offset))
    assert fish.run("beverton-holt-z", linf=24, k=0.8)["Z"] == pytest.approx(2.4, rel=0.02)


@given(st.sampled_from([0.5, 1, 2, 2.54, 5]), st.integers(0, 1000))
def test_the_step_is_found_in_spite_of_a_stray_length(step, seed):
    lengths = np.append(step * np.random.default_rng(seed).integers(10, 30, 300), 14.23 * step)
    blank = dict.fromkeys(("haul", "survey", "gear"))
    rows = with_real_widths(
        pd.DataFrame({"load_id": 1, "year": 2020, "length": lengths, "width": 0.0, "count": 1.0} | blank), 10
    )
    assert rows["width"].tolist() == pytest.approx([step] * 301)
    assert rows["length"].tolist() == pytest.approx([*lengths[:-1], 14 * step])


def test_one_vessels_whole_centimetres_under_the_millimetre_code(db, write):
    ships = {"A": range(300, 380, 10), "B": range(301, 341)}
    hauls = [hh(Ship=ship) for ship in ships]
    lengths = [hl(Ship=ship, LngtCode=".", LngtClass=mm) for ship, own in ships.items() for mm in own]
    db.load("datras", write("survey.csv", exchange(*hauls, *lengths)))
    db.add_stock("cod", species="Gadus morhua")
    rows = db.run("beverton-holt-z", "cod", settings=GROWTH | {"lc": 30}).set_index("quantity")["value"]
    assert rows["mean_length"] == pytest.approx((8 * 34 + 40 * 32.1) / 48)


def test_one_sex_in_whole_centimetres_beside_a_finer_one(fish):
    rows = pd.read_csv(DATA / "whole_cm.csv")
    finer = pd.concat(rows.assign(length=rows["length"] + tenth / 10, sex="female") for tenth in range(10))
    fish.load("lengths", **pd.concat([rows.assign(sex="male"), finer]))
    assert fish.run("beverton-holt-z", sex="male", linf=24, k=0.8)["Z", "male"] == pytest.approx(2.4, rel=0.02)


def test_a_few_adults_among_many_juveniles_are_not_absurd(fish):
    fish.load("lengths", year=2020, length=[5, 6, 7, 8, *FALLING["length"]], count=[20_000] * 4 + FALLING["count"])
    assert fish.run("beverton-holt-z", lc=20, **GROWTH)["mean_length"] == pytest.approx(
        np.average(FALLING["length"], weights=FALLING["count"]) + 0.5
    )


def test_an_absurd_length_is_named_and_changes_nothing(fish):
    fish.load("lengths", year=2020, **FALLING)
    clean = fish.run("beverton-holt-z", **GROWTH)
    fish.load("lengths", "slip", year=[2020], length=[2400], count=[1])
    assert fish.run("beverton-holt-z", **GROWTH) == clean
    assert warnings_of(fish) == {("absurd-length", None)}
    assert fish.db.data("lengths", "prawn")["length"].max() == 2400


@pytest.mark.parametrize("column", ["gear", "fleet", "area"])
def test_each_sample_is_raised_to_its_own_landings(fish, column):
    lengths, landings = (pd.read_csv(DATA / f"gear_{name}.csv") for name in ("lengths", "landings"))
    fish.load("lengths", **lengths.rename(columns={"gear": "area"} if column == "area" else {}))
    fish.load("effort", **landings.drop(columns="fleet").rename(columns={"gear": column}))
    found = fish.run("beverton-holt-z", raise_to="landings", linf=70, k=0.2, lc=20)
    assert (found["Z"], found["mean_length"]) == pytest.approx((1.27, 26.8), abs=0.005)
    assert fish.db.data("raised-lengths", "prawn")["count"].sum() == pytest.approx(454_464, abs=1)
    assert warnings_of(fish) == set()


def test_gears_that_cannot_be_weighted_are_named(fish):
    fish.load("lengths", **pd.read_csv(DATA / "gear_lengths.csv"))
    fish.load("effort", year=[2025], month=[3], catch=[100], catch_unit="t")
    fish.run("beverton-holt-z", linf=70, k=0.2, lc=20)
    assert warnings_of(fish) == {("mixed-gears", None)}
    fish.run("beverton-holt-z", raise_to="landings", linf=70, k=0.2, lc=20)
    assert warnings_of(fish) == {("doubtful-input", None)}


@pytest.mark.parametrize(("shift", "warned"), [(6, {("uneven-mix", 2022)}), (0, set())])
def test_a_year_of_other_quarters_is_named_if_that_matters(fish, shift, warned):
    both = [{"year": year, "quarter": q, "shift": shift * (q == 4)} for year in (2020, 2021) for q in (1, 4)]
    fish.load("lengths", **samples(*both, {"year": 2022, "quarter": 1}))
    fish.run("beverton-holt-z", by="year", lc=27, **GROWTH)
    assert {found for found in warnings_of(fish) if found[0] == "uneven-mix"} == warned


def test_the_error_is_that_between_samples(fish):
    shifts = np.array([0, 3, 1, 5, 2, 0, 4, 1])
    fish.load(
        "lengths",
        **samples(*({"year": 2020, "sample": f"boat {at}", "shift": shift} for at, shift in enumerate(shifts))),
    )
    fish.run("beverton-holt-z", lc=20, **GROWTH)
    assert fish.row("mean_length")["se"] == pytest.approx(shifts.std(ddof=1) / 8**0.5)
    assert set(fish.db.history("prawn", quantity="Z")["includes"]) == {"fit, samples"}
    fish.run("beverton-holt-z", lc=20, sample_size=3000, **GROWTH)
    assert fish.row("mean_length")["se"] < 0.07


def test_a_small_year_of_a_raised_file_is_no_sample_size(fish):
    counts = np.array(FALLING["count"])
    fish.load("lengths", **samples({"year": 2019, "count": counts * 1000}, {"year": 2020, "count": counts * 100}))
    fish.run("beverton-holt-z", by="year", **GROWTH)
    assert fish.rows["se"].isna().all()


def test_cohort_analysis_names_a_choice_that_drops_catch(fish):
    fish.load("lengths", **samples({"year": 2020, "gear": "net"}, {"year": 2020, "gear": "line"}))
    fish.run("length-cohort", gear="net", m=0.3, **GROWTH)
    assert ("catch-left-out", None) in warnings_of(fish)


@pytest.mark.slow
def test_real_surveys(db):
    archives = ("ieigfs/Exchange.zip", "bits/BITS_2009.zip", "nsibts/NS-IBTS_2005.zip", "nsibts/Exchange1.zip")
    db.load("datras", *(reference_path(f"archives/datras_{name}") for name in archives))

    def run(method, species, survey, *, by=(), **settings):
        db.add_stock(code := f"{species[:3]}-{survey}", species=species, survey=survey or ())
        rows = db.run(method, code, by=by, settings=settings)
        warned = db.show(rows["run"][0], part="diagnostics").query("level == 'warning'")["code"]
        return rows.iloc[0], set(warned)

    pout, _ = run("beverton-holt-z", "Trisopterus esmarkii", "IE-IGFS", linf=23, k=0.6, lc=15)
    weight, _ = run(
        "survey-index", "Trisopterus esmarkii", "IE-IGFS", amount="weight", min_length=0, weight_a=0.0068, weight_b=3
    )
    assert (pout["value"], weight["value"]) == pytest.approx((1.08, 11.11), abs=0.005)
    # Resampling the hauls 2,000 times gives an error of 0.055.
    haddock, _ = run("beverton-holt-z", "Melanogrammus aeglefinus", "NS-IBTS", quarter=3, linf=60, k=0.25, lc=30)
    assert haddock["se"] == pytest.approx(0.055, rel=0.15)
    assert run("length-catch-curve", "Gadus morhua", "BITS", by="year", linf=110, k=0.15)[1] == set()
    assert "unraised" in run("length-cohort", "Gadus morhua", "BITS", linf=120, k=0.15, m=0.2, bin=10)[1]
    assert {"mixed-surveys", "uneven-mix"} <= run(
        "beverton-holt-z", "Gadus morhua", None, by="year", linf=120, k=0.15, lc=35
    )[1]
