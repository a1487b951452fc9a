"""Layouts, classes and proportions."""

import pytest

from assess import AssessError

CLEAN = {(2019, 100): 2, (2019, 120): 1, (2020, 120): 1, (2020, 140): 3}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("year,length\n2019,10\n2019,10\n2019,12\n2020,12\n2020,14\n2020,14\n2020,14\n", {}),
        ("Landings,2020\n\nLength,2019,2020,Total\n10,2,,2\n12,1,1,2\n14,-,3,3\nTotal,3,4,7\n", {}),
        ('"",length,X2019,X2020\n1,10,2,0\n2,12,1,1\n3,14,NA,3\n', {}),
        ("Clase de medida (mm);15/01/2019;Feb-20\n100;2\n120;1;1\n140;0;3\n", {}),
        ("Mid length,2019,2020\n11,2,0\n13,1,1\n15,0,3\n", {}),
        ("length,2019,2020\n11,2,0\n13,1,1\n15,0,3\n", {"midpoints": True}),
        (",10,12,14\n2019,2,1,0\n2020,0,1,3\n", {}),
        ("year,gear,L100mm,L120mm,L140mm,total\n2019,trawl,2,1,,3\n2020,trawl,,1,3,4\n", {}),
        ("year,10-12,12-14,14+\n2019,2,1,0\n2020,0,1,3\n", {}),
        ("year,length,males,females\n2019,10,1,1\n2019,12,1,0\n2020,12,0,1\n2020,14,2,1\n", {}),
        ("from,to,2019,2020\n10,12,2,0\n12,14,1,1\n14,,0,3\n", {}),
        ("class,midpoint,2019,2020\n10-12,11,2,0\n12-14,13,1,1\n14+,,0,3\n", {}),
        ("year,5,10,12,14,17,25\n2019,0,2,1,0,0,0\n2020,0,0,1,3,0,0\n", {}),
        ("2019,2020\n10,14\n12,14\n10,12\n,14\n", {}),
        ("10,2,0\n12,1,1\n14,0,3\n", {"first_year": 2019}),
        ("10,14\n12,14\n10,12\nNA,14\n", {"first_year": 2019}),
        (",2019,2020\n1,10,14\n2,12,14\n3,10,12\n4,,14\n", {"layout": "raw"}),
    ],
)
def test_every_layout_gives_the_same_counts(read, text, options):
    assert read(text, **options).counts() == CLEAN


def test_columns_of_months_and_sexes_keep_their_meaning(read):
    assert read("year,length,Jan,fév\n2020,10,1,2\n").counts("month") == {1: 1, 2: 2}
    assert read("year,length,M,F,unsexed\n2020,10,1,2,4\n").counts("sex") == {"male": 1, "female": 2, None: 4}
    assert read("year,length,M,F\n2020,10,1,2\n", layout="long").counts("sex") == {None: 1}


def test_lengths_that_look_like_years(read):
    assert read("year,1900,2000,2100\n2020,1,2,3\n", unit="mm").counts("length_mm") == {1900: 1, 2000: 2, 2100: 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("10,2,0\n12,1,1\n14,0,3\n", "no header.*--first-year"),
        (",2019,2020\n1,10,14\n2,12,14\n3,10,12\n", "--layout down if it does, or --layout raw"),
        ("length,2019,2O20,2021\n10,1,2,3\n", r"column 3 \(2O20\) holds numbers"),
        ("length,2019,2020\n10,1,2\n12,x,3\n", "line 3, column 2019, value 'x': not a number"),
        ("length,2019,2020\nten,1,2\n12,1,3\n", "has 1 problem"),
        ("year,length,antall\n" + "".join(f"2020,{n},{n * 7 % 9}\n" for n in range(10, 16)), "count=antall"),
        ("year,length,No. of crabs\n2020,10,3\n2020,12,1\n", "count=No. of crabs"),
        ("length,2020\n10,1\n12,3\n\nlength,2021\n10,1\n12,3\n", "Line 5 of table heads a second table"),
        ("lo,hi,2020\n10,12,1\n12,14,3\n", "'lo' and 'hi' could each hold the lengths"),
        ("length,2010-11,2011-12\n10,1,2\n12,1,2\n", "a season rather than a month"),
        ("year,length,count\n2020,10,1e308\n", "not a number"),
        ("year,length,count\n2020,65-61,1\n", "does not end above its start"),
        ("year,length,proportion\n2020,10,1\n2020,10,1\n", "Proportions cannot be added"),
    ],
)
def test_doubtful_layouts_are_refused(read, text, message):
    with pytest.raises(AssessError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("labels", "classes"),
    [
        ("61-65 66-70 71+", [(61, 5), (66, 5), (71, None)]),
        ("<61 61-65 66-70 >70", [(0, 61), (61, 5), (66, 5), (71, None)]),
        ("60-65 65-70 >70", [(60, 5), (65, 5), (70, None)]),
        ("[60,65) [65,70) ≥70", [(60, 5), (65, 5), (70, None)]),
        ("10,0-10,9 11,0-11,9", [(10, 1), (11, 1)]),
        ("149 150+", [(149, 0), (150, None)]),
    ],
)
def test_classes_as_they_are_written(read, labels, classes):
    text = "year;length;count\n" + "".join(f"2020;{label};1\n" for label in labels.split())
    assert list(read(text, unit="mm").counts("length_mm", "width_mm")) == classes


def test_bounds_in_two_columns_follow_the_same_rule(read):
    header = "year,length_from,length_to\n"
    assert read(header + "2020,61,65\n2020,66,70\n", unit="mm").counts("width_mm") == {5: 2}
    assert read(header + "2020,10,11\n2020,12,13\n", unit="mm").counts("width_mm") == {1: 2}


def test_likely_midpoints_are_not_shifted_unasked(read):
    found = read("length,2020\n47.5,1\n52.5,2\n")
    assert found.counts("length_mm") == {475: 1, 525: 2}
    assert "Warning: Lengths such as 47.5 and 52.5 look like midpoints" in found.notes
    assert "but were taken as lower bounds" in read("length,2020\n47.5,1\n52.5,2\n", class_width=5).notes


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("year,length,proportion\n2020,10,0.255\n2020,12,0.745\n", {}),
        ("year,length,Frequency (%)\n2020,10,25.5\n2020,12,74.5\n", {}),
        ("year;length;%\n2020;10;25,5 %\n2020;12;74,5 %\n", {}),
        ("length,2020\n10,0.255\n12,0.745\n", {}),
        ("length,2020\n10,25.5\n12,74.5\n", {}),
        ("year,sex,length,count\n2020,M,10,25.5\n2020,F,12,74.5\n", {}),
    ],
)
def test_proportions_are_never_sample_sizes(read, text, options):
    assert read(text, **options).counts("measure", "length_mm") == {
        ("proportion", 100): 0.255,
        ("proportion", 120): 0.745,
    }


def test_the_measure_can_be_given(read):
    hundreds = "length,2019,2020\n10,25,40\n12,75,60\n"
    assert read(hundreds).counts("measure") == {"count": 200}
    assert "--measure proportion" in read(hundreds).notes
    assert read(hundreds, measure="proportion").counts("measure") == {"proportion": 2}
    assert read("length,2020\n10,25.5\n12,74.5\n", measure="count").counts("measure") == {"count": 100}
