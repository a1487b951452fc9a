import re
import shutil
import zipfile

import pytest
from command_line import headline
from reference import ROOT, reference_path, reference_rows

from assess import AssessError
from assess.ingest import limits

MANIFEST = """
name = "port"
stock = "hake"

[stocks.hake]
species = "Merluccius merluccius"

[[file]]
path = "lengths/*.csv"
kind = "lengths"
map = { length = "TL" }

[[file]]
path = "growth.csv"
kind = "parameters"
"""


@pytest.fixture
def archive(write):
    write("port/lengths/a.csv", "year,TL,count\n2020,30,4\n2020,31,6\n")
    write("port/lengths/b.csv", "year,TL,count\n2021,30,7\n")
    write("port/growth.csv", "name,value\nlinf,110\n")
    return write("port/manifest.toml", MANIFEST).parent


def counts(db, **options):
    return db.data("lengths", "hake", **options).groupby("year")["count"].sum().to_dict()


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_a_second_call_loads_only_what_changed(any_db, archive):
    first = any_db.load("archive", archive)
    assert list(first["dataset"]) == ["port/lengths/a", "port/lengths/b", "port/growth"]
    assert set(any_db.load("archive", archive)["state"]) == {"unchanged"}
    edit(archive / "lengths/b.csv", "30,7", "30,9")
    second = any_db.load("archive", archive)
    assert list(second["state"]) == ["unchanged", "current", "unchanged"]
    assert list(second["version"]) == [1, 2, 1]
    assert counts(any_db) == {2020: 10, 2021: 9}
    assert counts(any_db, as_of=int(first["load"][0])) == {2020: 10, 2021: 7}


def test_one_bad_file_leaves_no_load_and_no_stock(any_db, archive):
    edit(archive / "growth.csv", "110", "large")
    with pytest.raises(AssessError, match=r"growth\.csv has 1 problem"):
        any_db.load("archive", archive)
    assert any_db.loads().empty
    assert any_db.stocks().empty


def test_one_bad_file_leaves_the_earlier_versions_in_force(db, archive):
    db.load("archive", archive)
    edit(archive / "lengths/a.csv", "30,4", "30,5")
    edit(archive / "growth.csv", "110", "large")
    with pytest.raises(AssessError):
        db.load("archive", archive)
    assert counts(db) == {2020: 10, 2021: 7}


def test_a_dry_run_stores_nothing(cli, db, archive):
    assert {row["state"] for row in cli.rows("load archive --dry-run", archive)} == {"dry run"}
    assert db.loads().empty
    assert db.stocks().empty


def test_a_zip_a_folder_and_a_manifest_are_one_archive(db, archive, tmp_path):
    db.load("archive", shutil.make_archive(tmp_path / "sent", "zip", tmp_path, "port"))
    for path in (archive, archive / "manifest.toml", shutil.make_archive(tmp_path / "flat", "zip", archive)):
        assert set(db.load("archive", path)["state"]) == {"unchanged"}


def test_a_file_that_has_left_is_retracted_only_with_replace(cli, db, archive):
    db.load("archive", archive)
    edit(archive / "lengths/b.csv", "30,7", "30,9")
    db.load("archive", archive)
    (archive / "lengths/b.csv").unlink()
    assert "--replace" in cli.refused("load archive", archive)
    cli("load archive --replace --dry-run", archive)
    assert counts(db) == {2020: 10, 2021: 9}
    assert "port/lengths/b VANISHED" in cli("load archive --replace", archive).stderr
    assert counts(db) == {2020: 10}


def test_a_renamed_file_is_not_counted_twice(db, archive):
    db.load("archive", archive)
    (archive / "lengths/b.csv").rename(archive / "lengths/c.csv")
    db.load("archive", archive, replace=True)
    assert counts(db) == {2020: 10, 2021: 7}


def test_content_that_moves_between_files_is_kept(db, archive):
    db.load("archive", archive)
    shutil.copy(archive / "lengths/b.csv", archive / "lengths/a.csv")
    edit(archive / "lengths/b.csv", "2021,30,7", "2022,30,1")
    db.load("archive", archive)
    assert counts(db) == {2021: 7, 2022: 1}


def test_files_given_to_another_stock_leave_the_first(db, archive):
    db.load("archive", archive)
    edit(archive / "manifest.toml", "hake", "whiting")
    db.load("archive", archive, replace=True)
    assert counts(db) == {}
    assert db.data("lengths", "whiting")["count"].sum() == 17


def test_a_manifest_written_on_windows_loads(db, archive):
    text = MANIFEST.replace('"lengths/*.csv"', r"'Lengths\*.CSV'").replace("\n", "\r\n")
    (archive / "manifest.toml").write_bytes(text.encode("utf-16"))
    (archive / "lengths/~$a.csv").write_text("lock")
    db.load("archive", archive)
    assert counts(db) == {2020: 10, 2021: 7}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('name = "port"', "", "needs a name"),
        ("map =", "maps =", r"\[\[file\]\] number 1: there is no key 'maps'. Did you mean 'map'"),
        ('{ length = "TL" }', '"TL"', "map should be a valid"),
        ("growth.csv", "grwth.csv", "no file matches grwth.csv. Did you mean 'growth.csv'"),
        ("growth.csv", "../port/growth.csv", "outside the manifest's folder"),
        ('"parameters"', '"parameter"', "Did you mean 'parameters'"),
        ('"parameters"', '"parameters"\nclass_width = 2', "class_width does not apply to parameters"),
        ('"growth.csv"\nkind = "parameters"', '"lengths/a.csv"\nkind = "lengths"', "dataset 'port/lengths/a' again"),
        ('kind = "lengths"', 'kind = "lengths"\ndataset = "all"', "matches 2"),
        ('kind = "lengths"', "kind = lengths", "not valid TOML.*line 9"),
        ("species =", "specie =", r"\[stocks.hake\]: there is no key"),
    ],
)
def test_a_faulty_manifest_is_explained(db, archive, old, new, message):
    edit(archive / "manifest.toml", old, new)
    with pytest.raises(AssessError, match=message):
        db.load("archive", archive)


def test_what_is_not_an_archive_is_explained(cli, archive):
    assert "has no manifest.toml" in cli.refused("load archive", archive / "lengths")
    assert "not a sound zip" in cli.refused("load archive", archive / "growth.csv")
    assert "in its manifest" in cli.refused("load archive --unit mm", archive)


def test_a_zip_is_unpacked_only_within_its_limits_and_its_folder(db, tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "scratch"))
    with zipfile.ZipFile(tmp_path / "odd.zip", "w") as zipped:
        zipped.writestr("../stray.csv", "x" * 100)
    with pytest.raises(AssessError, match="has no manifest"):
        db.load("archive", tmp_path / "odd.zip")
    assert not list(tmp_path.rglob("stray.csv"))
    monkeypatch.setattr(limits, "ARCHIVE_BYTES", 99)
    with pytest.raises(AssessError, match="over the limit"):
        db.load("archive", tmp_path / "odd.zip")


def test_a_manifest_gives_constants_filters_and_codes(db, write):
    write("trip/fish.csv", "Sp,Sx,length\n7,1,30\n7,2,31\n8,1,50\n")
    manifest = """
        name = "trip"
        [stocks.hake]
        [[file]]
        path = "fish.csv"
        kind = "lengths"
        stock = "hake"
        map = { sex = "Sx" }
        constant = { year = 2004 }
        where = { Sp = 7 }
        recode = { sex = { 1 = "male", 2 = "female" } }
    """
    path = write("trip/manifest.toml", manifest)
    db.load("archive", path)
    assert db.data("lengths", "hake").to_numpy().tolist() == [[2004, "female", 31, 1], [2004, "male", 30, 1]]
    assert list(db.load("archive", path)["state"]) == ["unchanged"]


@pytest.mark.slow
def test_the_documented_manifest_gives_the_published_bering_slope_biomass(cli, tmp_path):
    page = (ROOT / "docs" / "archives.md").read_text(encoding="utf-8")
    folder = tmp_path / "slope"
    folder.mkdir()
    for path in reference_path("archives/afsc_slope_goldenking").glob("*.csv"):
        shutil.copyfile(path, folder / path.name)
    (folder / "manifest.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1], encoding="utf-8")
    cli("load archive", folder)
    hauls = cli.rows("data coverage --stock slope-crab --where kind=hauls")
    assert [row["rows"] for row in hauls] == [141, 231, 200, 200, 189, 175]
    estimates = cli.rows(re.search(r"assess (run survey-index.*)", page)[1])
    for published in reference_rows("archives/afsc_slope_goldenking/survey_mmb_timeseries_subareas2-4.csv")[2:]:
        found = headline(estimates, "biomass", year=int(published["survey_year"]))
        assert [found["value"], found["se"]] == pytest.approx([float(published[n]) for n in ("biomass", "se_biomass")])
