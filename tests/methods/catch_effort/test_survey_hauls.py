"""A haul that did not record a species is no zero."""

from pathlib import Path

import pandas as pd
import pytest
from datras_files import exchange, hh, hl
from fishery import Fishery
from reference import reference_path

from assess import AssessError

DATA = Path(__file__).parents[1] / "data"
USUAL = {"StdSpecRecCode": 1, "BycSpecRecCode": 1, "DayNight": "D", "HaulDur": 60}


@pytest.fixture
def index(db, write):
    def of(hauls, **settings):
        """Each haul is its own changes, and those of its row of cod, if it has one."""
        records = [hh(HaulNo=at, **USUAL | own) for at, (own, _) in enumerate(hauls)]
        records += [hl(HaulNo=at, **cod) for at, (_, cod) in enumerate(hauls) if cod is not None]
        db.load("datras", write("survey.csv", exchange(*records)), replace=True)
        db.add_stock("cod", species="Gadus morhua", survey="BITS")
        return db.run("survey-index", "cod", settings=settings)["value"][0]

    return of


FOUR, NONE, SHORT = ({}, {}), ({}, None), ({"StdSpecRecCode": 2}, None)


def test_a_short_list_that_cannot_have_missed_it_by_chance_is_left_out(index):
    hauls = [FOUR] * 6 + [NONE] * 2 + [SHORT] * 8
    assert (index(hauls), index(hauls, short_lists="use")) == (3, 1.5)
    assert index([*hauls[:-1], (SHORT[0], {})]) == 28 / 16


def test_a_rare_species_keeps_its_zeros(index):
    hauls = [FOUR] + [NONE] * 7 + [SHORT] * 8
    assert (index(hauls), index(hauls, short_lists="omit")) == (0.25, 0.5)


def test_animals_counted_without_lengths_count(index):
    counted = ({}, {"SpecVal": 4, "TotalNo": 10, "LngtCode": -9, "LngtClass": -9, "HLNoAtLngt": -9})
    hauls = [FOUR, ({}, {"LngtClass": 50}), counted, NONE]
    assert (index(hauls), index(hauls, min_length=40), index(hauls, unmeasured="zero")) == (4.5, 2.25, 2)


def test_stations_without_oxygen_may_be_zeros(index):
    hauls = [FOUR] * 3 + [({"HaulVal": "N", "HaulDur": 0}, None)]
    assert (index(hauls), index(hauls, no_oxygen="zero")) == (4, 3)


def test_daytime_hauls_and_the_mean_of_rectangles(index):
    hauls = [FOUR] * 3 + [({"DayNight": "N", "StatRec": "36E7"}, None)]
    assert (index(hauls), index(hauls, daytime=True), index(hauls, mean="rectangles")) == (3, 4, 2)
    with pytest.raises(AssessError, match="daytime column"):
        index([({"DayNight": -9}, {})] * 2, daytime=True)


@pytest.mark.parametrize("season_start", [10, 1])
def test_a_cruise_over_new_year_is_kept_whole(db, tmp_path, season_start):
    stock = Fishery(db, tmp_path, season_start=season_start)
    for kind in ("hauls", "catches"):
        stock.load(kind, **pd.read_csv(DATA / f"winter_{kind}.csv"))
    assert stock.run("survey-index") == {("CPUE", 2022): 100, ("CPUE", 2023): 10}
    assert ("doubtful-input" in stock.diagnostics) == (season_start == 1)


@pytest.mark.slow
def test_real_surveys(db):
    archives = ("bits/BITS_2009.zip", "nsibts/Exchange1.zip", "nsibts/NS-IBTS_2005.zip")
    db.load("datras", *(reference_path(f"archives/datras_{name}") for name in archives))

    def cpue(aphia, tsn, survey="BITS", quarter=1, **settings):
        db.add_stock(code := f"{aphia}-{survey}", aphia=aphia, tsn=tsn, survey=survey)
        return db.run("survey-index", code, settings={"quarter": quarter, **settings})["value"].tolist()

    cod, herring, turbot = (126436, 164712), (126417, 161722), (127149, 172748)
    assert cpue(*herring, unmeasured="zero") + cpue(126425, 161789) == pytest.approx([6222, 14_707], abs=0.5)
    # One haul counted 27,590 herring in half an hour, and measured none.
    assert cpue(*herring) == pytest.approx([6222 + 55_180 / 250], abs=0.5)
    assert cpue(127143, 172902) == pytest.approx([62.8], abs=0.05)
    assert cpue(*turbot, short_lists="use") + cpue(*turbot) == pytest.approx([2.13, 2.13 * 287 / 217], abs=0.005)
    assert cpue(*cod, quarter=4) + cpue(*cod, quarter=4, no_oxygen="zero") == pytest.approx([729, 671], abs=0.5)
    assert cpue(*cod, "NS-IBTS", mean="rectangles") == pytest.approx([14.1, 28.2], abs=0.05)
