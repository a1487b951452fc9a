"""Practitioners' files, as published, against the check figures in their SOURCE.txt."""

import pytest
from reference import reference_path

YEAR = {"constants": {"year": "2020"}}
SLOPE = {"unit": "mm", "recodes": {"sex": {"1": "male", "2": "female", "3": "unknown"}}}


@pytest.fixture
def published(read):
    return lambda name, kind="lengths", **options: read(reference_path(f"archives/{name}"), kind, **options)


@pytest.mark.parametrize(
    ("name", "options", "animals", "years", "mean_cm"),
    [
        ("lf_albi_xlsx/LC.xlsx", YEAR, 5789, 1, None),
        ("lf_albi_xlsx/lenfreqM.xlsx", YEAR, 1500, 1, 7.7044),
        ("lf_brazil_snapper/Total_lengths_L_synagris_n_2568.csv", {}, 2564, 4, 29.8449),
        ("lf_clam_urchin/Frecuencia_tallas_Venus.csv", {}, 11786, 4, None),
        ("lf_clam_urchin/length_struc_urchin.csv", {}, 2567630, 17, None),
        ("lf_iberian/FU2627_tallasMales_1988_2019.csv", {}, 131416375, 32, None),
        ("lf_iberian/faneca.csv", {}, 104440, 20, 21.5203),
        ("lf_lbspr_examples/LFreq_MultiYr.csv", {"first_year": 2001}, 5736, 6, None),
        ("lf_lbspr_examples/LRaw_MultiYrHead.csv", {}, 3661, 6, None),
        ("lf_tropfishr_long/iu2.csv", {"date_order": "dmy"}, 543, 3, None),
        ("lf_tropfishr_wide/lfq3.csv", {}, 1030, 1, None),
        ("afsc_slope_goldenking/nmfs_slope_gkc_specimen_2008.csv", SLOPE, 553 - 137, 1, None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_lengths(published, name, options, animals, years, mean_cm):
    counts = published(name, **options).counts()
    assert sum(counts.values()) == animals
    assert len({year for year, _ in counts}) == years
    if mean_cm:
        assert sum(mm * count for (_, mm), count in counts.items()) / animals / 10 == pytest.approx(mean_cm, abs=5e-5)


def test_the_teaching_file_loads_with_a_warning_for_its_errors(published):
    found = published("lf_fusilier_landings/sample_landings_data_raw.csv")
    counts = found.counts("length_mm")
    usual = {mm: count for mm, count in counts.items() if mm <= 1000}
    assert (sum(counts.values()), sum(usual.values())) == (7214, 7211)
    assert sum(mm * count for mm, count in usual.items()) / 7211 / 10 == pytest.approx(25.4564, abs=5e-5)
    assert "up to 2,400 cm" in found.notes
    assert "'Caesoi cunning' on 2 rows" in found.notes
    assert not found.tables["fish"]


@pytest.mark.slow
def test_known_faults_are_warned_of(published):
    assert "contradicts the date on 21 rows" in published("lf_brazil_snapper/Total_lengths_L_synagris_n_2568.csv").notes
    assert "19 columns repeat their values in order, as 1999 does every 433" in published("lf_iberian/faneca.csv").notes


def test_growth_pairs(published):
    found = published("tag_toothfish/toothfish.csv", "recaptures", recodes={"sex": {"1": "female", "2": "male"}})
    increments = [row["length_mm"] - row["release_length_mm"] for row in found.tables["tag_recapture"]]
    assert (len(increments), sum(mm < 0 for mm in increments)) == (315, 44)
    assert sum(increments) / 3150 == pytest.approx(13.2432, abs=5e-5)


def test_releases(published):
    found = published(
        "tag_sablefish_releases/tag_releases_2020.csv", "releases", mapping={"date": "TIME_SECOND_ANCHOR_OVERBOARD"}
    )
    lengths = found.column("tag_release", "length_mm")
    assert (len(lengths), lengths.count(None)) == (8094, 1)
    assert sum(filter(None, lengths)) / 80930 == pytest.approx(59.6153, abs=5e-5)


def test_logbooks_with_french_headers(published):
    found = published("effort_guinea/derived/artisanal.csv", "effort", mapping={"effort": "nb_jour_peche"})
    catches = found.column("effort", "catch")
    assert (len(catches), catches.count(None)) == (17565, 9357)
    assert sum(filter(None, catches)) == pytest.approx(2071664078.2, abs=0.05)
    columns = {"effort": "duree_peche", "catch": "capture_retenue"}
    found = published("effort_guinea/derived/industrial_2008.csv", "effort", mapping=columns)
    assert sum(filter(None, found.column("effort", "catch"))) == pytest.approx(100958.0, abs=0.05)
    assert sum(filter(None, found.column("effort", "effort"))) == pytest.approx(30468.2, abs=0.05)


def test_the_datras_worksheet(published):
    found = published("datras_spec/DATRAS_Field_descriptions_and_example_file_May2022.xlsx", "datras", survey="BITS")
    assert [len(found.tables[name]) for name in ("haul", "length_count", "fish")] == [1, 19, 35]
    assert found.counts("raising_factor") == {41.207: 237}
    assert found.column("catch", "count") == [9766.059]
