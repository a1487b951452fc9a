"""A file is never counted twice, even under another name and with no code for its rows."""

import numpy as np
import pytest

from assess import AssessError

COUNTS = "2020,10,5\n2020,11,9\n2020,12,14\n2020,13,8\n2020,14,3\n"
LENGTHS = "year,length,count\n" + COUNTS
GROWTH = "release_length,length,years_at_liberty,count\n10,11,1,2\n10,12,1,9\n"
TAGS = "".join(f"A{n},{{0}}\n" for n in range(6))


@pytest.fixture
def load(db, write):
    db.add_stock("cod")
    return lambda kind, name, text, **options: db.load(kind, write(f"{name}.csv", text), stock="cod", **options)


@pytest.mark.parametrize(
    ("kind", "first", "second"),
    [
        ("lengths", "year,length\n2020,10\n", "Año;Talla\n2020;10\n"),
        ("lengths", LENGTHS + "2019,10,1\n", LENGTHS.replace(",9", ",19") + "2021,10,1\n"),
        ("lengths", "date,sex,length\n" + "2020-03-01,M,10\n2020-04-01,F,11\n" * 20, "length,2020\n10,20\n11,20\n"),
        ("effort", "year,effort\n2020,120\n2021,95\n", "year,effort,catch\n2020,120,5\n2021,95,7\n"),
        ("index", "year,value\n2020,41.5\n2021,37\n", "year,series,value\n2020,a,41.5\n2021,a,37\n"),
        ("catches", "haul,weight\n1,12.5\n2,40\n", "survey,year,haul,weight\nS,2020,1,12.5\nS,2020,2,40\n"),
        ("releases", "tag,year\n" + TAGS.format(2020), "tag,date\n" + TAGS.format("2020-05-02")),
        ("growth-tags", GROWTH, GROWTH + "10,13,2,1\n"),
    ],
)
def test_a_copy_is_refused_and_can_replace_its_original(load, kind, first, second):
    load(kind, "a", first)
    with pytest.raises(AssessError, match=r"counted twice.*--replace --dataset a.*another --dataset"):
        load(kind, "b", second)
    assert load(kind, "b", second, replace=True)[["dataset", "version"]].to_numpy().tolist() == [["a", 2]]


def test_batch_recaptures_are_known_in_more_detail(load):
    load("releases", "set-free", "batch,date,count\nA,2020-01-05,900\n")
    load("recaptures", "a", "batch,year,month,count\nA,2020,2,30\nA,2020,3,21\n")
    with pytest.raises(AssessError, match="repeats 2 recaptures"):
        load("recaptures", "b", "batch,date,count\nA,2020-02-03,10\nA,2020-02-20,20\nA,2020-03-09,21\n")


def test_the_same_counts_load_under_another_label(db, load):
    load("lengths", "a", LENGTHS)
    load("lengths", "b", LENGTHS.replace("2020", "2021"))
    load("lengths", "c", LENGTHS + "\n", constant={"sample": "second boat"})
    assert db.data("lengths", "cod")["count"].sum() == 3 * 39


@pytest.mark.slow
def test_small_samples_that_agree_by_chance_load_with_a_warning(any_db, write, caplog):
    any_db.add_stock("cod")
    generator, days = np.random.default_rng(1), np.datetime64("2020-01-01") + np.arange(300).repeat(2)
    for port in ("north", "south"):
        text = "".join(f"{day},{generator.integers(10, 14)}\n" for day in days)
        any_db.load("lengths", write(f"{port}.csv", "date,length\n" + text), stock="cod")
    assert "repeats 300 samples" in caplog.text
    with pytest.raises(AssessError, match="repeats 300 samples of the dataset 'south'"):
        any_db.load("lengths", write("again.csv", "Date,Length\n" + text), stock="cod")


def test_one_file_is_not_loaded_in_two_readings(load):
    load("lengths", "a", LENGTHS)
    with pytest.raises(AssessError, match="read the same rows"):
        load("lengths", "a", LENGTHS, dataset="b", midpoints=True)


def test_two_files_of_effort_with_no_unit_are_not_joined_silently(load, caplog):
    load("effort", "a", "year,effort,Catch (t)\n2020,120,5\n")
    load("effort", "b", "year,effort,catch\n2021,2900,7\n")
    assert "Neither b.csv nor load 1 states a unit of effort" in caplog.text
    assert "a unit of catch" not in caplog.text
