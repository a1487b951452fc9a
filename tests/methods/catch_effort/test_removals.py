"""A catch that is not whole is named, and gives no all-clear."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

DATA = Path(__file__).parents[1] / "data"
FLEETS = pd.read_csv(DATA / "fleets.csv")
CANOE, YEAR = FLEETS["fleet"] == "canoe", FLEETS["year"]
QUARTERS = FLEETS.assign(**FLEETS[["catch", "effort"]] / 4).merge(pd.DataFrame({"quarter": [1, 2, 3, 4]}), how="cross")
COVER = {"incomplete-catch", "catch-starts-late", "catch-left-out"}


@pytest.fixture
def assessed(prawn):
    def run(rows, index=None, **settings):
        prawn.load("effort", options={"replace": True}, **rows.convert_dtypes())
        prawn.load("index", options={"replace": True}, **pd.read_csv(DATA / "index.csv").assign(**index or {}))
        found = prawn.run("production", **settings)
        return found, prawn.diagnostics.keys() & COVER, prawn.db.verdicts("prawn")["verdict"].tolist()

    return run


def test_the_whole_catch_shows_the_overfishing(assessed):
    found, warned, verdicts = assessed(FLEETS)
    assert (found["F/FMSY", 2025], found["B/BMSY", 2026]) == pytest.approx((1.45, 0.94), abs=0.005)
    assert (warned, verdicts) == (set(), ["beyond-target"] * 2)


def test_a_blank_catch_gives_no_all_clear(assessed):
    blank = FLEETS.assign(catch=FLEETS["catch"].mask(CANOE & (YEAR == 2025)))
    assert assessed(blank)[1:] == ({"incomplete-catch"}, ["not-judged"] * 2)


@pytest.mark.parametrize(
    ("rows", "codes"),
    [
        (FLEETS[~(CANOE & YEAR.between(2008, 2014))], {"incomplete-catch"}),
        (FLEETS[~(CANOE & (YEAR == 2025))].rename(columns={"fleet": "gear"}), {"incomplete-catch"}),
        (FLEETS[~(CANOE & (YEAR < 2004))], {"catch-starts-late"}),
        (FLEETS[~(CANOE & (YEAR > 2018))].rename(columns={"fleet": "area"}), {"incomplete-catch"}),
        (QUARTERS.query("not (fleet == 'canoe' and year == 2025 and quarter > 1)"), {"incomplete-catch"}),
        (QUARTERS.query("not (year == 2010 and quarter in (2, 3))"), {"incomplete-catch"}),
        (FLEETS.assign(catch=FLEETS["catch"].mask(CANOE)), {"incomplete-catch"}),
        (FLEETS.assign(catch=FLEETS["catch"].mask(CANOE & (YEAR == 2025), 0)), {"incomplete-catch"}),
        (FLEETS.assign(**FLEETS[["catch", "effort"]].mask(CANOE & (YEAR == 2025), 0, axis=0)), set()),
        (pd.concat([FLEETS.assign(catch=np.nan)[CANOE], FLEETS.assign(effort=FLEETS["effort"].mask(CANOE))]), set()),
        (pd.concat([QUARTERS.query("year < 2010"), FLEETS.query("year >= 2010")]), set()),
        (FLEETS.assign(fleet=FLEETS["fleet"].mask(CANOE & (YEAR > 2012), "artisanal")), set()),
    ],
    ids=[
        "middle-years",
        "last-year-of-a-gear",
        "first-years",
        "last-years-of-an-area",
        "late-reports",
        "two-quarters",
        "always-blank",
        "zero-beside-effort",
        "no-fishing",
        "two-halves",
        "yearly-from-2010",
        "a-new-name",
    ],
)
def test_a_part_that_lacks_years_is_named(assessed, rows, codes):
    assert assessed(rows)[1] == codes


def test_missing_months_weaken_only_their_own_year(prawn):
    rows = pd.DataFrame([(y, m) for y in range(2018, 2022) for m in range(1, 13) if y != 2019 or m not in (5, 6, 7)])
    prawn.load("effort", year=rows[0], month=rows[1], catch=10, catch_unit="t")
    prawn.run("standing-stock", by="year", z=2, m=1)
    warned = prawn.db.show(prawn.run_id, part="diagnostics").query("level == 'warning'")
    assert warned[["code", "year"]].values.tolist() == [["incomplete-catch", 2019]]


def test_one_fleets_cpue_need_not_drop_the_others_catch(assessed):
    found, warned, _ = assessed(FLEETS, fleet="trawl")
    assert (round(found["MSY"], -3), warned) == (405_000, {"catch-left-out"})
    found, warned, _ = assessed(FLEETS, index_fleet="trawl")
    assert (found["MSY"], warned) == (pytest.approx(1e6, rel=0.05), set())


def test_a_new_doubt_makes_a_run_stale_though_its_rows_are_the_same(assessed, prawn):
    assessed(FLEETS[~CANOE], fleet="trawl")
    prawn.load("effort", "canoes", **FLEETS[CANOE])
    assert prawn.db.status()["state"].tolist() == ["stale"]


def test_production_all_but_ignores_a_year_with_a_huge_cv(assessed):
    values, odd = pd.read_csv(DATA / "index.csv")["value"], np.arange(25) == 20
    sound, _, _ = assessed(FLEETS, {"value": values, "cv": 0.1})
    weighted, _, _ = assessed(FLEETS, {"value": values.mask(odd, 4 * values), "cv": np.where(odd, 3, 0.1)})
    misled, _, _ = assessed(FLEETS, {"value": values.mask(odd, 4 * values), "cv": 0.1})
    assert weighted["B/BMSY", 2026] == pytest.approx(sound["B/BMSY", 2026], rel=0.02)
    assert misled["B/BMSY", 2026] > 1.05 * sound["B/BMSY", 2026]
