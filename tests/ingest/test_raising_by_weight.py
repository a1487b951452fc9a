"""Whose weights are they: each sex's own, or both sexes' together?"""

import pytest


@pytest.fixture
def load(cli, write):
    cli("stock add cod")

    def load_weights(*parts, status=0):
        rows = [f"2020-03-{part},{length},5" for part in parts for length in (20, 21)]
        path = write("lengths.csv", "\n".join(["date,sex,sample_weight,catch_weight,length,count", *rows]))
        return cli("load lengths --stock cod", path, status=status).stderr

    return load_weights


@pytest.mark.parametrize(
    ("parts", "raised", "message"),
    [
        (("01,M,2,40", "01,F,3,60"), 400, None),
        (("01,M,5,100", "01,F,5,100"), 400, None),
        (("01,M,2,100", "01,F,3,100", "02,F,1,10"), 500, "taken as their total"),
        (("01,M,2,100", "01,F,3,100", "02,M,1,20", "02,F,1,20"), 600, "taken as their total"),
        (("01,M,2,100", "01,F,4,100", "02,M,1,10", "02,F,1,20"), 1050, "beside several sample weights"),
        (("01,F,2,100", "01,F,4,100"), 750, "beside several sample weights"),
        (("01,F,2,100", "02,F,,"), 510, "The catch weight is missing"),
    ],
)
def test_raised_numbers(cli, load, parts, raised, message):
    said = load(*parts)
    assert sum(row["count"] for row in cli.rows("data lengths --stock cod")) == pytest.approx(raised)
    assert message in said if message else "weight" not in said


def test_samples_that_outweigh_their_shared_catch_are_refused(load):
    assert "more than the catch weight that they share" in load("01,M,6,10", "01,F,7,10", status=1)


def test_weights_on_only_some_rows_of_a_sample_are_refused(load):
    assert "Repeat both weights on every row" in load("01,F,2,100", "01,F,,", status=1)
