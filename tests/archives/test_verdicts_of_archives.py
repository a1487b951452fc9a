"""The verdicts on the public archives, against the files themselves."""

import shutil

import pandas as pd
import pytest
from reference import reference_path

import assess
from assess.support.tables import plain_records

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def files():
    sag, smart = (reference_path(f"archives/history_{name}") for name in ("ices_sag", "stocksmart"))
    return {"sag": sorted(sag.rglob("*.csv")), "stocksmart": sorted(smart.glob("*.xlsx"))}


def published_by_ices(files):
    """Each stock's latest advice, in the last year that is no forecast, beside that assessment's limits."""
    series, points = (pd.read_csv(next(p for p in files if p.stem == f"SAG_{name}")) for name in ("summary", "refpts"))
    series = series[(series["Purpose"] == "Advice") & (series["Year"] <= series["AssessmentYear"])]
    series = series[series["AssessmentYear"] == series.groupby("fishstock")["AssessmentYear"].transform("max")]
    points = points.rename(columns={"StockKeyLabel": "fishstock"}).drop_duplicates(
        ["fishstock", "AssessmentYear", "Blim", "FLim"]
    )
    points = points.drop_duplicates(["fishstock", "AssessmentYear"], keep=False)
    for aspect, measure, limit, sign in (("size", "SSB", "Blim", -1), ("fishing", "F", "FLim", 1)):
        last = series.dropna(subset=measure).sort_values("Year").groupby("fishstock").tail(1)
        for row in last.merge(points, on=["fishstock", "AssessmentYear"]).dropna(subset=limit).to_dict("records"):
            yield (row["fishstock"], aspect), (row[measure] / row[limit], sign * (row[measure] - row[limit]) > 0)


def published_by_noaa(files):
    summary = pd.read_excel(next(path for path in files if "Summary" in path.name), engine="calamine")
    summary = summary.sort_values(["Assessment Year", "Assessment Month"]).groupby("Stock Name").tail(1)
    accepted = summary[~summary["Review Result"].fillna("").str.contains("Reject|Partial")]
    for aspect, column, sign in (("size", "B/Blimit", -1), ("fishing", "F/Flimit", 1)):
        for stock, ratio in accepted.set_index("Stock Name")[column].dropna().items():
            if 0 < ratio < 9999:
                yield (stock, aspect), (ratio, sign * (ratio - 1) > 0)


def test_the_stocks_beyond_their_limits_are_those_of_the_files(files, empty_database, tmp_path):
    with assess.open(shutil.copy(empty_database, tmp_path / "archives.db")) as db:
        for kind, paths in files.items():
            db.load(kind, *paths)
        latest = {(row["stock"], row["aspect"]): row for row in plain_records(db.verdicts())}
        every_year = {(row["stock"], row["aspect"]): row for row in plain_records(db.verdicts(all_years=True))}
        db.alias_stock("cod.27.47d20", "cod-347d")
        (cod,) = db.revisions("cod.27.47d20", quantity="SSB").to_dict("records")
    assert latest == every_year
    assert len({stock for stock, _ in latest}) == 787

    published = dict([*published_by_ices(files["sag"]), *published_by_noaa(files["stocksmart"])])
    beyond = {key for key, (_, is_beyond) in published.items() if is_beyond}
    assert len(beyond) > 60
    assert {key for key in published if latest[key]["verdict"] == "beyond-limit"} == beyond
    assert [key for key in published if latest[key]["verdict"] == "not-judged"] == []
    ratios = {key: ratio for key, (ratio, _) in published.items()}
    assert {key: latest[key]["limit_ratio"] for key in published} == pytest.approx(ratios, rel=0.02, abs=0.001)

    sardine = latest["pil.27.8c9a", "size"]
    assert (sardine["value"], sardine["unit"], sardine["verdict"]) == (148_695, "t", "beyond-limit")
    for stock in ("dgs.27.nea", "bss.27.8ab", "had.27.5a", "ghl.27.1-2"):
        assert latest[stock, "size"]["verdict"] != "not-judged"
    assert latest["pok.27.3a46", "fishing"]["verdict"] != "not-judged"
    assert (cod["previous"], cod["value"], cod["peels"]) == (152_207, 113_502, 4)
