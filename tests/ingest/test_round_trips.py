"""Whatever is written, in whatever way, is read back."""

import contextlib
import csv
from collections import Counter
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from table_files import FORMATS, TYPED_FORMATS, delimited

from assess import AssessError
from assess.ingest.dates import EXCEL_EPOCH, standard_date
from assess.ingest.formats.delimited import text_grid
from assess.ingest.numbers import shown_mark, standard_number

DAYS = st.dates(date(1950, 1, 1), date(2024, 12, 31))
DATE_STYLES = {
    "%Y-%m-%d": "dmy",
    "%Y/%m/%d %H:%M": "mdy",
    "%Y%m%d": "dmy",
    "%Y-%m-%dT%H:%M:%SZ": "dmy",
    "%d/%m/%Y": "dmy",
    "%m/%d/%Y %I:%M:%S AM": "mdy",
    "%m%d%Y": "mdy",
    "%d.%m.%y": "dmy",
    "%y-%m-%d": "ymd",
    "%d-%b-%y": "mdy",
    "%d%b%Y": "dmy",
    "%A, %B %d, %Y": "dmy",
}
NUMBER_STYLES = [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " ")]
CODES = st.text("AB019 ,;-\"'é", min_size=1, max_size=6).map(lambda text: f"0{text}x")


def written(value, mark, separator):
    return f"{value:,}".translate({ord(","): separator, ord("."): mark})


@settings(max_examples=100)
@given(DAYS, st.sampled_from(sorted(DATE_STYLES)))
def test_dates(day, style):
    assert standard_date(day.strftime(style), DATE_STYLES[style]) == day.isoformat()
    assert standard_date(str((day - EXCEL_EPOCH).days)) == day.isoformat()


@settings(max_examples=100)
@given(
    st.lists(st.decimals(-(10**7), 10**7, places=3).map(lambda x: x.normalize() + 0)), st.sampled_from(NUMBER_STYLES)
)
def test_numbers_never_show_the_wrong_mark(values, style):
    spellings = [written(value, *style) for value in values]
    assert shown_mark(spellings) in (None, style[0])
    assert [float(standard_number(text, style[0])) for text in spellings] == list(map(float, values))


@given(
    st.lists(st.lists(st.text('ab1,;\t|"\né', min_size=1).map("x{}x".format), min_size=3, max_size=3), max_size=5),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_cells(rows, delimiter, encoding, quoting):
    rows = [["a", "b", "c"], *rows]
    assert list(text_grid("f", delimited(rows, delimiter, encoding, quoting=quoting)).rows.values()) == rows


@pytest.mark.slow
@settings(max_examples=20)
@given(
    st.lists(st.tuples(DAYS, CODES, st.integers(1, 9999), st.integers(1, 10**6)), min_size=1, max_size=6),
    st.sampled_from(sorted(FORMATS)),
    st.sampled_from(sorted(DATE_STYLES)),
    st.sampled_from(NUMBER_STYLES),
    st.permutations(range(4)),
)
def test_long_tables_are_read_rightly_or_ask(read, records, file_format, date_style, style, order):
    def number(value):
        return value if file_format in TYPED_FORMATS else written(value, *style)

    rows = [["Date", "Haul", "Length", "Count"]]
    rows += [[day.strftime(date_style), haul, number(mm / 10), number(count)] for day, haul, mm, count in records]
    content = FORMATS[file_format]([[row[at] for at in order] for row in rows])
    answers, given, found = {"date_order": DATE_STYLES[date_style], "encoding": file_format}, {}, None
    while found is None:
        try:
            found = read(content, **given)
        except AssessError as error:
            (asked,) = [name for name in answers.keys() - given if f"--{name.replace('_', '-')}" in str(error)]
            given[asked] = answers[asked]
    expected = Counter()
    for day, haul, mm, count in records:
        expected[day, haul, mm] += count
    counts = found.counts("start_date", "haul", "length_mm")
    assert {(day.date(), *rest): count for (day, *rest), count in counts.items()} == expected


@pytest.mark.slow
@settings(max_examples=15)
@given(
    st.lists(st.lists(st.integers(0, 2500), min_size=3, max_size=3).filter(any), min_size=2, max_size=5),
    st.integers(5, 200),
    st.sampled_from(["down", "across", "raw"]),
    st.sampled_from(["csv", "cp1252", "xlsx"]),
)
def test_wide_tables(read, counts, least, layout, file_format):
    years, lengths = [2019, 2020, 2021], [least + 2 * step for step in range(len(counts))]
    rows = [["", *years], *([length, *row] for length, row in zip(lengths, counts, strict=True))]
    if layout == "across":
        rows = list(zip(*rows, strict=True))
    elif layout == "raw":
        counts = [[count and count % 3 + 1 for count in row] for row in counts]
        columns = [[n for n, row in zip(lengths, counts, strict=True) for _ in range(row[at])] for at in range(3)]
        rows = [years, *([column[at] if at < len(column) else "" for column in columns] for at in range(15))]
    expected = {(y, n * 10): row[at] for n, row in zip(lengths, counts, strict=True) for at, y in enumerate(years)}
    assert read(FORMATS[file_format](rows)).counts() == +Counter(expected)


@settings(max_examples=10)
@given(st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=4), st.sampled_from(["csv", "parquet", "xls", "ods"]))
def test_parameters_and_estimates_keep_every_digit(read, values, file_format):
    rows = [["name", "value"], *([f"p{at}", value] for at, value in enumerate(values))]
    assert read(FORMATS[file_format](rows), "parameters").column("parameter", "value") == values
    rows = [["assessment", "assessment_year", "quantity", "year", "value", "unit"]]
    rows += [["A", 2020, "Z", 2000 + at, value, "1/year"] for at, value in enumerate(values)]
    assert read(FORMATS[file_format](rows), "estimates").column("estimate", "value") == values


PIECES = ["", "year", "length", "count", "date", "sex", "2020", "2021", "1/2/2020", "10", "12", "1,5", "-9", "10-12"]
PIECES += ["12+", "M", "Jan", "Total", "mm", "NA", '"', "1e999", "0", "%", "²"]


@pytest.mark.parametrize("skip", [False, True])
@settings(max_examples=30)
@given(st.lists(st.lists(st.sampled_from(PIECES), min_size=1, max_size=3), max_size=4), st.integers(0, 4))
def test_nonsense_is_refused_or_gives_sound_rows(read, skip, rows, start):
    header = ["", "year;length;count\n", "length;2020;2021\n", "date;10;12\n", "2020;2021\n"][start]
    with contextlib.suppress(AssessError):
        counts = read(header + "\n".join(map(";".join, rows)), skip_bad_rows=skip).counts()
        assert all(1800 <= year <= 2200 and length >= 0 for year, length in counts)
