import csv
from datetime import date

import openpyxl
import pyarrow as pa
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pyarrow import parquet
from python_calamine import CalamineWorkbook

from assess.views import files
from assess.views.sheets import Sheet

LENGTHS = """
    date,sex,length,count,gear
    2020-03-01,F,30,4,=1+2
    2020-03-01,M,30,1,007
    2021-04-02,M,33,6,007
"""


@pytest.fixture
def stocked(db, write):
    db.add_stock("hake")
    db.load("lengths", write("a.csv", LENGTHS), stock="hake", class_width=1)
    return db


def csv_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_each_format_keeps_values_and_text_never_becomes_a_formula(cli, stocked, tmp_path):
    for suffix in ("csv", "xlsx", "parquet"):
        path = tmp_path / f"out.{suffix}"
        assert cli.rows("export lengths --output", path) == [{"file": str(path), "table": "lengths", "rows": 3}]
    header, *rows = csv_rows(tmp_path / "out.csv")
    gear, day, count = (header.index(name) for name in ("gear", "start_date", "count"))
    assert [(row[gear], row[day], row[count]) for row in rows[:2]] == [
        ("'=1+2", "2020-03-01", "4"),
        ("007", "2020-03-01", "1"),
    ]
    _, first, second, _ = openpyxl.load_workbook(tmp_path / "out.xlsx")["lengths"].rows
    assert [(row[gear].value, row[gear].data_type) for row in (first, second)] == [("=1+2", "s"), ("007", "s")]
    assert (first[day].value.date(), first[count].value) == (date(2020, 3, 1), 4)
    stored = parquet.read_table(tmp_path / "out.parquet").to_pylist()[0]
    assert (stored["gear"], stored["start_date"], stored["count"]) == ("=1+2", date(2020, 3, 1), 4)


@given(text=st.text(st.characters(exclude_categories=["Cs", "Cc", "Cn"]), min_size=1), number=st.floats(-1e15, 1e15))
@example(text="<r>a & b</r>", number=0.1)
@example(text="{=SUM(A1)}", number=1e-300)
def test_any_text_and_number_come_back(tmp_path, text, number):
    table = pa.table({"text": [text], "number": [number]})
    for suffix in ("csv", "xlsx"):
        files.write_file(tmp_path / f"out.{suffix}", [Sheet("t", table.schema, [table])], replace=True)
    written, figure = csv_rows(tmp_path / "out.csv")[1]
    assert written in (text, f"'{text}")
    assert written.lstrip()[:1] not in ("=", "@")
    assert float(figure) == number
    with CalamineWorkbook.from_path(tmp_path / "out.xlsx") as book:
        assert book.get_sheet_by_index(0).to_python()[1] == [text, pytest.approx(number, rel=1e-15)]


@pytest.mark.parametrize(("options", "rows"), [("--year 2020", 2), ("--sex f", 1), ("--where gear=007 --year 2021", 1)])
def test_options_choose_rows(cli, stocked, tmp_path, options, rows):
    cli(f"export lengths {options} --output", tmp_path / "out.csv")
    assert len(csv_rows(tmp_path / "out.csv")) == rows + 1


def test_a_query_is_exported_with_an_inert_header(stocked, tmp_path):
    stocked.export(query='SELECT sum(count) AS "=total" FROM lengths', output=tmp_path / "out.csv")
    assert csv_rows(tmp_path / "out.csv") == [["'=total"], ["11"]]


def test_with_no_output_a_new_file_is_made_and_a_named_one_is_said_to_be_replaced(cli, stocked, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files_written = [cli.rows(command)[0]["file"] for command in ("export", "export lengths", "export lengths")]
    assert files_written == ["assess-export.xlsx", "assess-lengths.csv", "assess-lengths-2.csv"]
    assert "Replaced assess-lengths.csv" in cli("export stocks --output assess-lengths.csv").stderr


def test_a_query_that_fails_late_leaves_no_file(cli, stocked, tmp_path):
    query = "SELECT CASE WHEN range < 900000 THEN range ELSE error('too far') END FROM range(1000000)"
    assert "too far" in cli.refused("export --query", query, "--output", tmp_path / "out.parquet")
    assert not list(tmp_path.glob("out.*"))


def test_tropfishr_gets_midpoints_down_and_dates_across(cli, stocked, tmp_path):
    cli("export tropfishr --stock hake --output", tmp_path / "out.csv")
    assert csv_rows(tmp_path / "out.csv") == [
        ["lengthClass", "2020-03-01", "2021-04-02"],
        ["30.5", "5", "0"],
        ["31.5", "0", "0"],
        ["32.5", "0", "0"],
        ["33.5", "0", "6"],
    ]
    cli("export tropfishr --stock hake --bin 2 --sex male --output", tmp_path / "out.csv")
    assert csv_rows(tmp_path / "out.csv")[1:] == [["31", "1", "0"], ["33", "0", "6"]]


def test_tropfishr_says_what_it_assumed(cli, db, write, tmp_path):
    db.add_stock("hake")
    text = "year,month,length_from,length_to,count\n2020,2,10,20,1\n2021,,20,,2\n"
    db.load("lengths", write("a.csv", text), stock="hake")
    said = cli("export tropfishr --stock hake --output", tmp_path / "out.csv").stderr
    assert "dated at the middle" in said
    assert "plus group, from 20 cm" in said
    assert csv_rows(tmp_path / "out.csv") == [
        ["lengthClass", "2020-02-15", "2021-07-02"],
        ["15", "1", "0"],
        ["25", "0", "2"],
    ]


@pytest.mark.parametrize(
    ("arguments", "name", "message"),
    [
        ("", "out.csv", "holds one table"),
        ("lengths", "out.txt", "End its name"),
        ("lenghts", "out.csv", "Did you mean 'lengths'"),
        ("lengths", "nowhere/out.xlsx", "There is no folder"),
        ("lengths --bin 2", "out.csv", "only to tropfishr"),
        ("lengths --where year=soon", "out.csv", "cannot be a value of year"),
        ("stocks --year 2020", "out.csv", "has no year"),
        ("tropfishr", "out.csv", "Give --stock"),
        ("tropfishr --stock hake --year 1990", "out.csv", "No lengths have year 1990"),
    ],
)
def test_a_wrong_request_is_explained(cli, stocked, tmp_path, arguments, name, message):
    assert message in cli.refused(f"export {arguments} --output", tmp_path / name)
    assert not (tmp_path / name).exists()


def test_a_table_too_long_for_a_sheet_leaves_the_earlier_file(cli, stocked, write, monkeypatch):
    monkeypatch.setattr(files, "SHEET_ROWS", 2)
    earlier = write("out/a.xlsx", "earlier")
    assert ".parquet" in cli.refused("export lengths --output", earlier)
    assert [path.read_text() for path in earlier.parent.iterdir()] == ["earlier"]
