"""A bundle holds all that a run rests on, and replays with no database."""

import hashlib
import json
import shutil
import zipfile
from contextlib import suppress

import pytest
from command_line import Cli
from toy_stock import AVERAGE

from assess import AssessError
from assess.results.bundles import read_bundle
from assess.results.crate import METADATA
from assess.runs.software import software


@pytest.fixture
def bundle(toy, cli, tmp_path):
    toy.load({2001: 10, 2002: 20})
    toy.run("average")
    cli("bundle --output", tmp_path / "run.zip", toy.run("series", level={"from": "average"}))
    return tmp_path / "run.zip"


@pytest.fixture
def elsewhere(tmp_path):
    return Cli(tmp_path / "none.db")


def parts_of(bundle):
    with zipfile.ZipFile(bundle) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewritten(bundle, parts):
    with zipfile.ZipFile(bundle, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return bundle


def test_the_whole_chain_replays_with_no_database(bundle, elsewhere, tmp_path):
    rows = elsewhere.rows("replay", bundle)
    assert [(row["analysis"], row["replayed"], row["identical"]) for row in rows] == [
        ("average", 15, True),
        ("series", 25, True),
        ("series", 35, True),
    ]
    assert not list(tmp_path.glob("none.db*"))


def test_the_crate_describes_every_file_and_run(bundle, db):
    parts = parts_of(bundle)
    graph = {entity["@id"]: entity for entity in json.loads(parts.pop("ro-crate-metadata.json"))["@graph"]}
    root = graph[graph["ro-crate-metadata.json"]["about"]["@id"]]
    assert {"name", "description", "datePublished", "license"} <= root.keys()
    assert {part["@id"]: graph[part["@id"]]["sha256"] for part in root["hasPart"]} == {
        name: hashlib.sha256(content).hexdigest() for name, content in parts.items()
    }
    sources = [graph[link["@id"]] for link in graph["#run-2"]["object"]]
    assert [source["name"] for source in sources[-2:]] == ["runs/1/run.json", "toy.csv"]
    assert sources[-1]["sha256"] == db.loads()["sha256"][0]
    assert parts["runs/1/estimates.csv"].decode().splitlines()[1] == "level,,,,15.0,1.0,,,number"


def test_a_changed_upstream_method_shows_as_a_difference(bundle, toy, elsewhere):
    toy.install(AVERAGE, version=2, fit=lambda case, given: AVERAGE.fit(case, given.model_copy(update={"scale": 2})))
    said = elsewhere.refused("replay", bundle)
    assert "Mend 2" in said
    assert f"release {software()['fishery-assess']}" in said
    assert [row["identical"] for row in elsewhere.rows("replay", bundle, status=1)] == [False, True, True]


def test_an_altered_or_damaged_bundle_is_refused(bundle, elsewhere):
    parts, whole = parts_of(bundle), bundle.read_bytes()
    name = "runs/2/inputs/lengths.json"
    edited = parts[name].replace(b"19.0", b"18.0")
    assert f"{name} in {bundle} has changed" in elsewhere.refused("replay", rewritten(bundle, parts | {name: edited}))

    hashes = (hashlib.sha256(content).hexdigest().encode() for content in (parts[name], edited))
    crate = {"ro-crate-metadata.json": parts["ro-crate-metadata.json"].replace(*hashes)}
    both = {name: edited, "runs/1/inputs/lengths.json": edited}
    assert "do not give its fingerprint" in elsewhere.refused("replay", rewritten(bundle, parts | crate | both))

    assert "not a bundle" in elsewhere.refused("replay", rewritten(bundle, {"notes.txt": b""}))
    bundle.write_bytes(whole[: len(whole) // 2])
    assert "is damaged" in elsewhere.refused("replay", bundle)
    assert "There is no bundle" in elsewhere.refused("replay", bundle.with_name("other.zip"))


def test_a_bundle_that_was_unpacked_or_zipped_again_replays(bundle, elsewhere, tmp_path):
    parts, expected = parts_of(bundle), elsewhere.rows("replay", bundle)
    shutil.unpack_archive(bundle, tmp_path / "run")
    assert elsewhere.rows("replay", tmp_path / "run") == expected
    finder = {f"run/{name}": content for name, content in parts.items()} | {f"__MACOSX/run/._{METADATA}": b"\0"}
    powershell = {f"run/{name}".replace("/", "\\"): content for name, content in parts.items()}
    for again in (finder, powershell):
        assert elsewhere.rows("replay", rewritten(bundle, again)) == expected
    assert "holds 2 bundles" in elsewhere.refused("replay", rewritten(bundle, parts | finder))
    del parts["runs/1/run.json"]
    assert "lacks runs/1/run.json" in elsewhere.refused("replay", rewritten(bundle, parts))


def test_damage_anywhere_in_a_bundle_is_refused_or_harmless(bundle):
    whole, expected = bundle.read_bytes(), read_bundle(bundle)
    for at in range(0, len(whole), 29):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :]):
            bundle.write_bytes(damaged)
            with suppress(AssessError):
                assert read_bundle(bundle) == expected


def test_a_bundle_overwrites_nothing_and_has_a_default_name(bundle, cli, tmp_path, monkeypatch):
    assert "exists already" in cli.refused("bundle 1 --output", bundle)
    monkeypatch.chdir(tmp_path)
    cli("bundle 1")
    assert len(cli.rows("replay run-1.zip")) == 1
