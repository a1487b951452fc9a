import pandas as pd
import pytest
from command_line import headline
from fishery import Fishery
from reference import reference_path, reference_rows

from assess.support.errors import AssessError

SLOPE = "archives/afsc_slope_goldenking"


def small_survey(prawn):
    """Stratum a has hauls of 0 and 4 kg, b of 10, 20 and 30, and c none. Haul 6 is invalid."""
    hauls = {"haul": range(1, 7), "stratum": list("aabbbb"), "valid": list("yyyyyn")}
    prawn.load("hauls", **hauls, date=["2000-06-30"] * 3 + ["2000-07-01"] * 3, duration=30, swept_area=0.1)
    prawn.load(
        "catches", haul=[2.0, 3.0, 4.0, 5.0, 6.0, 7.0], weight=[4, 10, 20, 30, 999, 1], count=[8, 20, 40, 60, 9, 1]
    )
    prawn.load("strata", stratum=list("abc"), area=[30, 10, 60])
    return prawn


def test_a_stratified_index_counts_empty_hauls(any_db, tmp_path):
    prawn = small_survey(Fishery(any_db, tmp_path))
    assert prawn.run("survey-index") == pytest.approx({("CPUE", 2000): 26, ("N", 2000): 5200, ("biomass", 2000): 2600})
    assert prawn.row("biomass")["se"] ** 2 == pytest.approx(30**2 * 800 / 2 + 10**2 * 10_000 / 3)
    assert "not loaded, and are left out: 7" in " ".join(prawn.diagnostics.values())
    assert "Strata c have an area" in prawn.diagnostics["unsampled-strata"]
    assert prawn.drawn()
    assert "year" in any_db.data("strata", "prawn")


@pytest.mark.slow
def test_each_setting_has_its_effect(prawn):
    small_survey(prawn)
    for settings, key, expected in [
        ({"amount": "weight"}, ("CPUE", 2000), 13),
        ({"stratified": False}, ("biomass", 2000), 128 * 40),
        ({"stratified": False, "total_area": 100}, ("biomass", 2000), 128 * 100),
        ({"efficiency": 0.5}, ("biomass", 2000), 5200),
        ({"strata": ["b"]}, ("biomass", 2000), 2000),
        ({"strata": {"shallow": ["a"], "deep": ["b", "c"]}}, ("biomass", 2000), 20 * 30 + 200 * 70),
        ({"by_quarter": True}, ("biomass", 2000, "Q3"), 2500),
    ]:
        assert prawn.run("survey-index", **settings)[key] == pytest.approx(expected), settings
    assert "75% of the area" in prawn.diagnostics["unsampled-strata"]
    assert "2000 Q2: Strata b have one haul" in prawn.diagnostics["single-haul"]
    with pytest.raises(AssessError, match="no stratum d"):
        prawn.run("survey-index", strata=["a", "d"])
    with pytest.raises(AssessError, match="catches by sex"):
        prawn.run("survey-index", sex="male")


def test_lengths_are_filtered_by_size_and_sex_and_a_year_without_them_is_not_a_zero(prawn):
    prawn.load("hauls", haul=[1, 2, 1], year=[2000, 2000, 2001], hours=1)
    prawn.load("lengths", year=2000, haul=1, length=[50, 80, 110], count=[2, 6, 10], sex="male")
    found = prawn.run("survey-index", by="sex", min_length=60, max_length=100)
    assert found == {("CPUE", 2000, "male"): 3, ("CPUE", 2000, "female"): 0}
    assert "2001 has no index" in prawn.diagnostics["no-data"]
    prawn.load("catches", haul=[1], weight=5)
    with pytest.raises(AssessError, match="again with the survey and year"):
        prawn.run("survey-index")


@pytest.mark.slow
def test_datras_mean_cpue_by_quarter(db, cli):
    db.load("datras", reference_path("archives/datras_bits/BITS_2009.zip"))
    checks = reference_rows("archives/datras_bits/checks/summary.csv")
    for species, aphia in (("cod", 126436), ("haddock", 126437)):
        db.add_stock(species, aphia=aphia)
        # Few of these hauls have a wing spread, so an area must not bring a swept-area total.
        rows = cli.rows(f"run survey-index --stock {species} --set total_area=1e5")
        expected = {
            f"Q{row['quarter']}": float(row["mean_cpue_per_hour"]) for row in checks if row["species"] == species
        }
        assert {row["label"]: row["value"] for row in rows} == pytest.approx(expected, abs=5e-5)


@pytest.mark.slow
def test_published_king_crab_biomass_and_se(prawn, cli):
    prawn.db.load("hauls", reference_path(f"{SLOPE}/nmfs_slope_haul_2002_2016.csv"))
    prawn.db.load("strata", reference_path(f"{SLOPE}/nmfs_slope_strata.csv"))
    for year in (2008, 2010, 2012, 2016):
        crabs = pd.read_csv(reference_path(f"{SLOPE}/nmfs_slope_gkc_specimen_{year}.csv")).query("SEX in (1, 2)")
        columns = {"haul": crabs["HAUL"], "length": crabs["LENGTH"], "count": crabs["SAMPLING_FACTOR"]}
        prawn.load("lengths", f"crabs{year}", year=year, sex=crabs["SEX"].map({1: "M", 2: "F"}), **columns)
    bands = ",".join(f"{band}=[2{band},3{band},4{band}]" for band in range(1, 6))
    rows = cli.rows(
        "run survey-index --stock prawn --sex male --set min_length=107 --set max_length=200 "
        f"--set weight_a=0.0002988 --set weight_b=3.135 --set strata={{{bands}}}"
    )
    for published in reference_rows(f"{SLOPE}/survey_mmb_timeseries_subareas2-4.csv")[2:]:
        found = headline(rows, "biomass", year=int(published["survey_year"]))
        assert (found["value"], found["se"]) == pytest.approx(
            (float(published["biomass"]), float(published["se_biomass"]))
        )
