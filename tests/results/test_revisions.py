"""How estimates were revised from one assessment to the next."""

import pytest
import small_stock
from hypothesis import given
from hypothesis import strategies as st

from assess.results.revisions import revisions_of
from assess.vocabulary.estimate import Estimate, Source

HEADER = "fishstock,AssessmentYear,Year,SSB,stockSizeDescription,stockSizeUnits\n"


def load(db, write, **stocks):
    """Each stock is its assessments by year, each a series that ends in that year."""
    rows = [
        f"{stock},{version},{version - back},{value},SSB,tonnes\n"
        for stock, assessments in stocks.items()
        for version, series in assessments.items()
        for back, value in enumerate(reversed(series))
    ]
    db.load("sag", write("series.csv", HEADER + "".join(rows)))


def test_stocks_are_ranked_by_their_last_revision(any_db, write):
    steady = {2019: [100, 100], 2020: [100, 101, 100]}
    shrinking = {2018: [150], 2019: [110, 132], 2020: [100, 110, 121]}
    load(any_db, write, steady=steady, shrinking=shrinking)
    first, second = any_db.revisions().to_dict("records")
    assert (first["stock"], first["year"], first["previous"], first["value"]) == ("shrinking", 2019, 132, 110)
    assert (first["unit"], first["peels"]) == ("t", 2)
    # The earlier assessments put their last years 50% and 20% above the latest, which grows by 10% a year.
    assert [first[name] for name in ("revision", "mohn_rho", "trend")] == pytest.approx([-1 / 6, 0.35, 0.1])
    assert (second["stock"], second["revision"]) == ("steady", pytest.approx(0.01))


@pytest.mark.parametrize("factor", [100, 1000])
def test_a_change_of_unit_is_no_revision(cli, db, write, factor):
    load(db, write, cod={2019: [100 * factor, 110 * factor], 2020: [100, 110, 121]})
    (row,) = cli.rows("revisions --stock cod")
    assert (row["revision"], row["mohn_rho"]) == (None, None)
    assert row["note"]


def test_our_own_versions_are_followed_too(db, write):
    small_stock.assessed(db, write)
    db.load("lengths", write("lengths.csv", small_stock.lengths(300)), stock="cod", replace=True)
    db.reassess()
    old, new = db.history(analysis="total", quantity="Z", year=2002, all_versions=True)["value"]
    (row,) = db.revisions("cod", quantity="Z").query("analysis == 'total'").to_dict("records")
    assert (row["previous_version"], row["version"], row["revision"]) == (1, 2, pytest.approx(new / old - 1))


@given(st.floats(-0.5, 1), st.floats(-0.2, 0.2), st.integers(2, 9))
def test_a_constant_bias_in_the_last_year_is_mohns_rho(bias, growth, count):
    versions = range(2010, 2010 + count)
    estimates = [
        Estimate(
            "SSB",
            year,
            value=(1 + growth) ** (year - 2000) * (1 + bias * (year == version < versions[-1])),
            source=Source("cod", "ICES", version=version),
        )
        for version in versions
        for year in range(2000, version + 1)
    ]
    (row,) = revisions_of(estimates)
    assert (row.mohn_rho, row.trend) == pytest.approx((bias, growth), abs=1e-9)
    assert row.peels == min(count - 1, 5)
