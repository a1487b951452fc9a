import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import reference_path

from assess.ingest.assessments.meanings import fishing_pressure, stock_size
from assess.vocabulary.reported_units import Scale, scale_of
from assess.vocabulary.units import POUND_KG

SERIES = [
    ["Stock Name", None, "Shrimp - Gulf", "Shrimp - Gulf", "Shrimp - Gulf"],
    ["Assessment Year", None, 2018, 2018, 2007],
    ["Parameter", "Year", "Abundance", "Fmort", "Abundance"],
    ["Description", None, "Spawning Stock Biomass", "1-SPR", "Parents"],
    ["Unit", None, "lbs x 1000", "Rate", "Number x 1,000,000"],
    [None, 1999, None, None, None],
    [None, 2000, 2, 0.4, 275.3],
    [None, 2001, 0, None, None],
]
SUMMARY = """
    Stock Name,Assessment Year,Assessment Month,Update Type,Review Result,B Year,Estimated B,B Unit,B Basis,Bmsy,B/Bmsy
    Scup,2009,10,Full Update,Full acceptance,2008,200,mt,Spawning biomass,100,2
    Scup,2009,1,Benchmark,Remand,1008,150,mt,Spawning biomass,0.1,1.5
    Scup,2010,1,,,2009,,,,,-9999
"""


def workbook(tmp_path, rows, **changes):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, value in changes.items():
        book.active[cell] = value
    book.create_sheet("Citation").append(["Cite it so."])
    book.save(tmp_path / "series.xlsx")
    return tmp_path / "series.xlsx"


def test_a_transposed_workbook_becomes_series(any_db, tmp_path):
    any_db.load("stocksmart", workbook(tmp_path, SERIES))
    found = any_db.history("Shrimp - Gulf")[["version", "quantity", "year", "value", "unit", "description"]]
    assert found.to_numpy().tolist() == [
        [2007, "N", 2000, pytest.approx(275.3e6), "number", "Parents"],
        [2018, "SSB", 2000, pytest.approx(2000 * POUND_KG), "kg", "Spawning Stock Biomass"],
        [2018, "SSB", 2001, 0, "kg", "Spawning Stock Biomass"],
        [2018, "fishing_pressure", 2000, 0.4, "Rate", "1-SPR"],
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"C7": "two"}, "line 7, column C, value 'two': not a number"),
        ({"B8": 2000}, "the year of line 7 again"),
        ({"B8": None}, "line 8, column B, value '': missing"),
        ({"E2": 2018}, "same assessment as column C"),
        ({"A5": None}, "no row headed Unit"),
        ({"A1": "Fish"}, "not a Stock SMART export"),
    ],
)
def test_a_faulty_workbook_is_refused_by_cell(cli, db, tmp_path, change, message):
    assert message in cli.refused("load stocksmart", workbook(tmp_path, SERIES, **change))
    assert db.stocks().empty


def test_a_margin_and_the_spelling_of_spaces_and_accents_do_not_matter(db, tmp_path):
    names = {"D1": "B\u00e9che - Gulf", "E1": "Be\u0301che - Gulf", "F1": "B\u00e9che\u00a0-\nGulf"}
    db.load("stocksmart", workbook(tmp_path, [[None, *row] for row in SERIES], **names))
    assert len(db.history("B\u00e9che - Gulf")) == 4


def test_options_for_tables_apply_to_a_summary_alone(cli, db, write, tmp_path):
    assert "only --sheet" in cli.refused("load stocksmart --decimal comma", workbook(tmp_path, SERIES))
    db.load("stocksmart", write("summary.csv", SUMMARY.replace(",150,", ",many,")), skip_bad_rows=True)
    assert list(db.history(quantity="SSB")["value"]) == [2e5]


def test_a_summary_gives_last_estimates_and_reference_points(cli, db, write):
    said = cli("load stocksmart", write("summary.csv", SUMMARY)).stderr
    assert all(words in said for words in ("(1008)", "BMSY is stored with no unit", "taken as missing", "no estimate"))
    found = [[row[name] for name in ("quantity", "year", "label", "value", "unit")] for row in cli.rows("history")]
    assert found == [
        ["SSB", 2008, None, 2e5, "kg"],
        ["BMSY", None, None, 1e5, "kg"],
        ["B/BMSY", 2008, None, 2, "1"],
        ["SSB", None, "month 1", 1.5e5, "kg"],
        ["BMSY", None, "month 1", 0.1, None],
        ["B/BMSY", None, "month 1", 1.5, "1"],
    ]
    assert set(db.history()["purpose"]) == {"Full Update", "Benchmark; Remand"}


@pytest.mark.parametrize(
    ("written", "unit", "factor"),
    [
        ("Thousand Metric Tons", "kg", 1e6),
        ("mt x 1,000", "kg", 1e6),
        ("million_lbs", "kg", 1e6 * POUND_KG),
        ("Pounds of Tails", "kg of tails", POUND_KG),
        ("Kilograms / Tow", "kg/tow", 1),
        ("1000 million individuals", "number", 1e9),
        ("Billion Eggs", "eggs", 1e9),
        ("NE3", "number", 1e3),
        ("Percent", "1", 0.01),
        ("select units", None, 1),
        ("tons", "tons", 1),
        ("Number x 1.000", "Number x 1.000", 1),
        ("tonnes (thousands)", "tonnes (thousands)", 1),
        ("CPUE (Kg/1000 hooks)", "CPUE (Kg/1000 hooks)", 1),
    ],
)
def test_units_are_converted_only_where_the_words_are_clear(written, unit, factor):
    assert scale_of(written) == Scale(unit, pytest.approx(factor))


@given(st.integers(1, 14), st.sampled_from(["lbs", "Metric Tons", "Fish", "eggs"]), st.sampled_from(["", ","]))
def test_a_multiplier_scales_any_unit_on_either_side(power, base, separator):
    figure, plain = f"{10**power:{separator}}", scale_of(base)
    for written in (f"{figure} {base}", f"{base} X {figure}"):
        assert scale_of(written) == Scale(plain.unit, pytest.approx(plain.factor * 10**power))


@pytest.mark.parametrize(
    ("meaning", "description", "unit", "quantity"),
    [
        (stock_size, "Stock Size: SSB", "tonnes", "SSB"),
        (stock_size, "SSB/B45cm", "tonnes", "stock_size"),
        (stock_size, "Biomass Index", "tonnes", "stock_size"),
        (stock_size, "Spawning biomass", "kg/tow", "stock_size"),
        (stock_size, "Spawning Output, Eggs", "Number", "stock_size"),
        (stock_size, "Biomass of Mature Males", "mt", "biomass"),
        (stock_size, "B/Bmsy", "tonnes", "B/BMSY"),
        (fishing_pressure, "Annual F", "Rate", "F"),
        (fishing_pressure, "F", "ratio", "fishing_pressure"),
        (fishing_pressure, "Harvest rate", "per year", "fishing_pressure"),
        (fishing_pressure, "Average F", "1-SPR", "fishing_pressure"),
        (fishing_pressure, "Fishing Pressure: F/FMSY", "NA (ratio)", "F/FMSY"),
    ],
)
def test_a_series_words_name_its_quantity(meaning, description, unit, quantity):
    assert meaning(description, unit)[0] == quantity


@pytest.mark.slow
def test_the_published_workbooks_load_to_their_check_figures(db):
    folder = reference_path("archives/history_stocksmart")
    loaded = db.load("stocksmart", *(folder / f"Assessment_TimeSeries_Data_Part_{part}.xlsx" for part in (4, 10, 14)))
    assert list(loaded["rows"]) == [16382, 9463, 12459]
    shrimp = db.history("Brown shrimp - Gulf of Mexico", quantity="SSB", year=2000, unit="lb").set_index("version")
    assert list(shrimp["value"][[2015, 2016, 2017, 2018]]) == pytest.approx([36999084, 37826700, 38982804, 39466060])
    (sablefish,) = [code for code in db.stocks()["stock"] if code.startswith("Sablefish - Eastern")]
    found = db.history(sablefish, quantity="SSB", year=2000, unit="t").set_index("version")
    assert list(found["value"][[2005, 2012, 2019]]) == pytest.approx([175000, 84838, 91])
    assert list(found.index[found["flag"].notna()]) == [2019]
    db.load("stocksmart", folder / "Assessment_Summary_Data_Part_1.xlsx")
    assert db.history(analysis="Stock SMART summary", quantity="Bmsy")["value"].count() == 1034
