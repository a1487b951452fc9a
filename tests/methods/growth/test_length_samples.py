import pandas as pd
import pytest

from assess.estimators.core import NotEstimable
from assess.inputs.length_samples import samples_of
from assess.inputs.seasons import whole_in_seasons


def rows(*changes):
    plain = {"year": 2021, "quarter": None, "month": None, "start_date": None, "end_date": None}
    plain |= {"length": 10.0, "width": 1.0, "count": 6.0, "measured": 2.0}
    stored = pd.DataFrame([plain | each for each in changes])
    return whole_in_seasons(stored.astype(dict.fromkeys(("start_date", "end_date"), "datetime64[us]")), 1)


def on(day, **more):
    return {"start_date": pd.Timestamp(day), "end_date": pd.Timestamp(day), **more}


def test_a_sample_is_placed_in_the_middle_of_what_is_known():
    period = {"start_date": pd.Timestamp("2021-03-01"), "end_date": pd.Timestamp("2021-03-11")}
    samples = samples_of(rows({"month": 1, "quarter": 1}, period, {"quarter": 2}, on("2024-07-02")), None)
    assert samples.times == pytest.approx([2021 + 15 / 365, 2021 + 64 / 365, 2021 + 135 / 365, 2024.5], abs=1e-9)


@pytest.mark.parametrize(("pool", "measured"), [(None, [6]), ("month", [6]), ("date", [2, 2, 2])])
def test_frequent_dates_are_pooled_by_month(pool, measured):
    samples = samples_of(rows(on("2021-01-01"), on("2021-01-11"), on("2021-01-21")), None, pool)
    assert samples.measured.tolist() == measured
    assert samples.times.mean() == pytest.approx(2021 + 10 / 365, abs=1e-9)


def test_a_date_with_no_animals_is_no_sample():
    assert len(samples_of(rows(on("2021-01-01"), on("2021-02-01", count=0.0)), None).times) == 1


@pytest.mark.parametrize(
    ("odd", "message"),
    [
        ({"year": 2019}, "2019 are not dated"),
        (on("2021-02-01", length=11.0, width=None), "plus group"),
        (on("2021-02-01", length=11.0, width=3.0), "differ in width"),
    ],
)
def test_lengths_that_cannot_be_followed_are_refused(odd, message):
    with pytest.raises(NotEstimable, match=message):
        samples_of(rows(on("2021-01-01"), odd), None)
