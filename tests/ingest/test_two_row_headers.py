"""Units under the names, and labels over each other."""

import pytest
from table_files import xlsx

from assess import AssessError

BY_SEX = {(2019, "male"): 1, (2019, "female"): 2, (2020, "male"): 3, (2020, "female"): 4}


@pytest.mark.parametrize(
    "text",
    [
        "year,sex,length,count\nyyyy,M/F,[mm],no.\n2020,M,100,2\n",
        "year,length,count\n,(mm)\n2020,100,2\n",
        "length,2020\n(mm)\n100,2\n",
        "length,2019,2020\nmm,thousands,thousands\n100,0,0.002\n",
        "2019,2020\nmm,mm\n,100\n,100\n",
    ],
)
def test_a_row_of_units_is_read(read, text):
    assert read(text).counts() == {(2020, 100): 2}


def test_a_row_of_units_serves_effort_and_mapped_columns(read):
    found = read("year,E,catch\n,1000 hooks,t\n2020,10,2\n", "effort", mapping={"effort": "E"}).tables["effort"][0]
    assert (found["effort"], found["effort_unit"], found["catch"]) == (10, "1000-hook", 2000)


@pytest.mark.parametrize(
    "content",
    [
        "length (mm),2019,,2020,\n,M,F,M,F\n100,1,2,3,4\n",
        "length,2019,,,2020,,\nmm,M,F,Total,M,F,Total\n100,1,2,3,3,4,7\n",
        ",Males,,Females,\nlength_mm,2019,2020,2019,2020\n100,1,3,2,4\n",
        xlsx(
            [["Length (mm)", 2019, None, 2020, None], [None, "M", "F", "M", "F"], [100, 1, 2, 3, 4]],
            merged=["A1:A2", "B1:C1", "D1:E1"],
        ),
    ],
    ids=range(4),
)
def test_years_and_sexes_over_each_other(read, content):
    found = read(content)
    assert (found.counts("year", "sex"), found.counts("length_mm")) == (BY_SEX, {100: 10})


def test_years_over_months_or_quarters(read):
    months = read(",2019,,2020\nlength,Nov,Dec,Jan\n10,1,2,3\n")
    assert months.counts("year", "month") == {(2019, 11): 1, (2019, 12): 2, (2020, 1): 3}
    assert read(",2019,\nlength,Q1,Q2\n10,1,2\n").counts("year", "quarter") == {(2019, 1): 1, (2019, 2): 2}


def test_data_and_titles_are_no_second_header(read):
    year = {"constants": {"year": "2001"}}
    assert read("length,M,F\n10,2019,2020\n", **year).counts("sex") == {"male": 2019, "female": 2020}
    assert read("Updated,2021-06-15\nlength,M,F\n10,1,2\n", **year).counts("year") == {2001: 3}
    assert read("length;sex\n[60,65);M\n", **year).counts() == {(2001, 600): 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("length,2019,2019,2020,2020\n,1,2,1,2\n10,1,2,3,4\n", "Several columns of table are headed 2019"),
        (",North,,South,\nlength,2019,2020,2019,2020\n10,1,2,3,4\n", "Several columns"),
        (",,2019,,2020\nlength,M,F,M,F\n10,1,2,3,4\n", "which label above line 2"),
        ("year,Length (mm),,\n,10,12,14\n2019,1,2,3\n", "Line 2 of table looks like a second row of the header"),
        ("Males\nlength,2019,2020\n10,1,2\nFemales\n10,1,2\n", "Line 4 of table heads a second table"),
        ("2019,2020\nmm,cm\n100,11\n", "several units"),
    ],
)
def test_any_other_second_header_is_refused_and_cannot_be_skipped(read, text, message):
    with pytest.raises(AssessError, match=message):
        read(text, skip_bad_rows=True)


def test_columns_with_one_header_are_added_up_when_asked(read):
    assert read("length,2019,2019\n10,1,2\n", layout="down").counts() == {(2019, 100): 3}
