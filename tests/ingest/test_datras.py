import random
import zipfile

import pytest
from datras_files import ca, exchange, hh, hl
from reference import reference_path, reference_rows

from assess import AssessError
from assess.ingest.datras import sections
from assess.ingest.kinds import datras

SPECIES = {"cod": "Gadus morhua", "haddock": "Melanogrammus aeglefinus", "herring": "Clupea harengus"}


@pytest.fixture
def load(db, write):
    db.add_stock("cod", species="Gadus morhua")

    def load_records(*records, **layout):
        db.load("datras", write("exchange.csv", exchange(*records, **layout)))
        return db.data("lengths", "cod")[["length", "count"]].values.tolist()

    return load_records


def table(db, sql):
    with db._store.read() as connection:
        return connection.exec_driver_sql(sql).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    "archive",
    ["datras_bits/BITS_2009", "datras_ieigfs/Exchange", "datras_nsibts/Exchange1", "datras_nsibts/NS-IBTS_2005"],
)
def test_real_archives_raise_to_their_check_figures(db, archive):
    folder, name = archive.split("/")
    db.load("datras", reference_path(f"archives/{archive}.zip"))
    expected = {}
    for row in reference_rows(f"archives/{folder}/checks/raised_at_length.csv"):
        if row["file"] == f"{name}.zip":
            lengths = expected.setdefault((row["species"], int(row["quarter"])), {})
            lengths[float(row["length_cm"])] = float(row["raised_number"])
    assert expected
    for (species, quarter), lengths in expected.items():
        db.add_stock(species, species=SPECIES.get(species, species))
        found = db.data("lengths", species, quarter=quarter, bin=1).groupby("length")["count"].sum()
        assert found.to_dict() == pytest.approx(lengths, abs=0.0005)


@pytest.mark.parametrize(("data_type", "raised"), [("R", 10), ("S", 10), ("P", 10), ("C", 7.5)])
def test_raising_follows_the_data_type(load, data_type, raised):
    assert load(hh(DataType=data_type, HaulDur=45), hl(SubFactor=2.5)) == [[30, raised]]


def test_only_valid_hauls_and_species_records_count(load, db):
    records = [hh(), hh(HaulNo=2, HaulVal="I"), hh(HaulNo=3, DataType=-9), hl(), hl(HaulNo=2), hl(HaulNo=3)]
    assert load(*records, hl(SpecVal=0, LngtClass=31), hl(SpecCode=126437)) == [[30, 4]]
    assert "2 hauls are not valid" in " ".join(db.loads(1)["text"])


def test_length_codes_species_codes_and_repeats(load, db):
    in_mm = [hl(LngtCode=".", LngtClass=305), hl(LngtCode="0", LngtClass=315)]
    assert load(hh(), hl(), hl(), hl(SpecCodeType="T", SpecCode=164712), *in_mm) == [[30, 12], [30.5, 4], [31.5, 4]]
    assert db.data("lengths", "cod", bin=1)["count"].tolist() == [16, 4]
    with pytest.raises(AssessError, match="would split recorded classes"):
        db.data("lengths", "cod", bin=0.5)


def test_codes_that_a_data_frame_wrote_with_a_point_are_the_same_codes(load):
    assert load(hh(HaulNo=1), hl(HaulNo="1.0", LngtCode="1.0", SpecVal="1.0", LngtClass=30)) == [[30, 4]]


def test_hauls_that_differ_in_any_part_of_the_key_stay_apart(load):
    assert load(hh(), hh(StNo="7", DataType="C"), hl(), hl(StNo="7")) == [[30, 6]]


def test_catches_take_their_totals_once_and_codes_stay_text(load, db):
    group = {"TotalNo": 8, "CatCatchWgt": 2000}
    load(hh(), hh(HaulNo=2, ShootLat="-9.0000"), hl(**group), hl(**group, LngtClass=31))
    assert table(db, "SELECT count, weight_kg FROM catch") == [(8, 2)]
    assert table(db, "SELECT area, longitude FROM haul ORDER BY id") == [("35E7", -9), ("35E7", None)]


def test_aged_fish_need_no_haul_and_never_add_to_lengths(load, db):
    assert load(ca(), ca(HaulNo=-9, AgeRings=5), hh(), hl()) == [[30, 4]]
    assert db.data("fish", "cod")[["age", "weight_kg"]].values.tolist() == [[3, 0.25], [5, 0.25]]


def test_long_names_and_one_file_for_each_record_type(db, tmp_path):
    names = {"RecordType": "RecordHeader", "Ship": "Platform", "HaulVal": "HaulValidity", "SpecVal": "SpeciesValidity"}
    names |= {"HLNoAtLngt": "NumberAtLength", "LngtClass": "LengthClass", "HaulDur": "hauldURATION"}
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.writestr("HL.csv", exchange(hl(), rename=names))
        archive.writestr("HH.csv", exchange(hh(), rename=names))
    db.load("datras", tmp_path / "download.zip")
    db.add_stock("cod", aphia=126436)
    assert db.data("lengths", "cod")["count"].tolist() == [4]


def test_a_file_without_a_survey_asks_for_one(db, write):
    path = write("old.csv", exchange(hh(), hl(), without=["Survey"]))
    with pytest.raises(AssessError, match="--survey"):
        db.load("datras", path)
    db.load("datras", path, survey="NS-IBTS")
    for code, picks, rows in [
        ("a", {"survey": "NS-IBTS"}, 1),
        ("b", {"survey": "BITS"}, 0),
        ("c", {"area": "1A1"}, 0),
    ]:
        db.add_stock(code, aphia=126436, **picks)
        assert len(db.data("lengths", code)) == rows


def test_a_stock_is_told_of_rows_that_its_code_cannot_pick(db, write, caplog):
    db.load("datras", write("old.csv", exchange(hh(), hl(SpecCodeType="T", SpecCode=1234))))
    db.add_stock("rare", aphia=99)
    assert db.data("lengths", "rare").empty
    assert "--tsn" in caplog.text


def test_length_types_are_not_pooled(load, db):
    with pytest.raises(AssessError, match="standard, total"):
        load(hh(), hl(LenMeasType=1), hl(LenMeasType=2))
    assert db.data("lengths", "cod", where={"length_type": "total"})["count"].tolist() == [4]


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ([hh(), hl(), hl(HLNoAtLngt="many")], "line 5, column HLNoAtLngt, value 'many': not a number"),
        ([hh(), hl(LngtClass="inf")], "line 4, column LngtClass, value 'inf': not a number"),
        ([hh(), hl(SpecCode="1_000")], "line 4, column SpecCode, value '1_000': not a number"),
        ([hh(Month=2.5), hl()], "line 2, column Month, value '2.5': not a number of the kind"),
        ([hh(), hl(), hl(RecordType="CA")], "line 5, column RecordType, value 'CA': not a record of the HL header"),
        ([hh(Year="", Quarter=-9), hl()], "line 2, column Quarter, .* not a quarter"),
        ([hh(), hl(HLNoAtLngt=-2)], "line 4, column HLNoAtLngt, value '-2.0': negative"),
        ([hh(), hl(LngtCode="7")], "line 4, column LngtCode, value '7': not a known length code"),
        ([hh(), hl(HaulNo=2)], "line 4, column HaulNo, .* no HH record"),
        ([hh(), hh(), hl()], "line 3, .* repeats the haul on line 2"),
        ([hh(Day=30), hl()], "line 2, column Day, value '30': not a day"),
        ([hh(), hl(), hl(HLNoAtLngt="4,5")], "line 5: 21 cells under the header of 20"),
    ],
)
def test_faults_are_named_by_line(load, db, records, message):
    with pytest.raises(AssessError, match=message):
        load(*records)
    assert db.loads().empty


def test_headers_alone_are_refused(db, write):
    with pytest.raises(AssessError, match="headers but no records"):
        db.load("datras", write("empty.csv", exchange(hh()).splitlines()[0]))


def test_the_order_of_rows_and_the_size_of_blocks_change_nothing(load, db, monkeypatch):
    monkeypatch.setattr(sections, "BLOCK_BYTES", 400)
    monkeypatch.setattr(datras, "SAMPLES_PER_QUERY", 2)
    hauls = [hh(HaulNo=haul) for haul in (1, 2, 3)]
    rows = [hl(HaulNo=haul, LngtClass=length, SubFactor=haul) for haul in (1, 2, 3) for length in (30, 31, 32, 31)]
    random.Random(1).shuffle(rows)
    assert load(*rows, *hauls) == [[30, 24], [31, 48], [32, 24]]
    assert table(db, "SELECT count FROM catch ORDER BY count") == [(16,), (32,), (48,)]


def test_line_numbers_hold_across_blocks_and_blank_lines(db, write, monkeypatch):
    monkeypatch.setattr(sections, "BLOCK_BYTES", 300)
    text = exchange(hh(), *[hl()] * 20, hl(SubFactor="x")).replace("\nHL", "\n\nHL", 3)
    with pytest.raises(AssessError, match="line 27, column SubFactor"):
        db.load("datras", write("exchange.csv", text))
