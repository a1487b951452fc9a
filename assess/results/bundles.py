"""Writes a run, with all that it rests on, as a zipped RO-Crate, and reads one back."""

import json
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pandas as pd

from assess.results.crate import METADATA, crate_of, run_file, table_file
from assess.results.records import Record
from assess.results.replay import Replayable
from assess.runs.job import Job, Outcome
from assess.store.content import sha256_of
from assess.support.errors import AssessError
from assess.support.files import new_file
from assess.support.text import inert_in_spreadsheet
from assess.vocabulary.estimate import Estimate

FORMAT = 1
INDEX = "bundle.json"
_TYPES = ("basis", "role", "includes", "exact")
_MOST_BYTES = 2**31
_UNPACKING_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError)
_FAULTS = (*_UNPACKING_FAULTS, AttributeError, LookupError, TypeError, ValueError)

_Parts = Mapping[str, Callable[[], bytes]]
"""How to read each file of a bundle."""


def write_bundle(record: Record, path: Path) -> None:
    chain = record.chain()
    files = {INDEX: _json({"format": FORMAT, "run": record.run.id, "runs": [source.run.id for source in chain]})}
    for source in chain:
        files |= dict(_files_of(source))
    files = {METADATA: _json(crate_of(record, files)), **files}
    with new_file(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)


def _json(value: object) -> bytes:
    return json.dumps(value, indent=1, ensure_ascii=False, default=lambda time: f"{time.isoformat()}Z").encode()


def _files_of(record: Record) -> Iterator[tuple[str, bytes]]:
    run, outcome = record.run, record.outcome
    loads = [{name: getattr(load, name) for name in ("id", "kind", "dataset", "version")} for load in record.loads]
    for described, load in zip(loads, record.loads, strict=True):
        described |= {"file": load.file_name, "sha256": load.sha256, "options": load.options}
    description: dict[str, Any] = {
        **asdict(run),
        "definition": record.definition.to_json(),
        "job": record.job.to_json(),
        "software": dict(record.software),
        "upstream": {name: source.run.id for name, source in record.upstream.items()},
        "loads": loads,
        "inputs": list(record.job.inputs),
        "fitted": list(outcome.tables),
        # Every release reads these as they are, so that the one which made a run can replay its bundle.
        "estimates": [estimate.cells() for estimate in outcome.estimates],
        "types": [{name: getattr(each, name) for name in _TYPES} for each in outcome.estimates],
        "diagnostics": [found.to_json() for found in outcome.diagnostics],
    }
    yield run_file(run.id), _json(description)
    estimates = pd.DataFrame(description["estimates"], dtype=object).map(inert_in_spreadsheet)
    yield run_file(run.id, "estimates.csv"), estimates.to_csv(index=False, lineterminator="\n").encode()
    for role, tables in (("inputs", record.job.inputs), ("fitted", outcome.tables)):
        for name, content in tables.items():
            yield table_file(run.id, role, name), content


def read_bundle(path: Path) -> list[Replayable]:
    """Its runs, each after those that it draws on. Nothing is unpacked to disk, and every hash is checked."""
    if not path.is_file() and not (path / METADATA).is_file():
        raise AssessError(f"There is no bundle at {path}. Give a run's number, or a file that `assess bundle` wrote.")
    try:
        with _parts_of(path) as parts:
            files = _verified_files(parts, path)
        index = json.loads(files[INDEX])
        if index["format"] > FORMAT:
            raise AssessError(f"{path} was written by a newer version of assess. Upgrade the fishery-assess package.")
        upstream = [run_id for run_id in index["runs"] if run_id != index["run"]]
        return [_bundled(files, run_id, path) for run_id in (*upstream, index["run"])]
    except _FAULTS as error:
        cause = f"it lacks {error.args[0]}" if isinstance(error, KeyError) else error
        raise AssessError(f"{path} is damaged, or is not a bundle ({cause}). Get the original file.") from None


@contextmanager
def _parts_of(path: Path) -> Iterator[_Parts]:
    """A bundle may have been unpacked on its way, and perhaps zipped again inside a folder."""
    if path.is_dir():
        yield {file.relative_to(path).as_posix(): file.read_bytes for file in path.rglob("*")}
        return
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > _MOST_BYTES:
            raise ValueError("it unpacks to more than 2 GB")
        # Some Windows tools write backslashes.
        parts = {name.replace("\\", "/"): partial(archive.read, name) for name in archive.namelist()}
        roots = [name.removesuffix(METADATA) for name in parts if name.rpartition("/")[2] == METADATA]
        if len(roots) > 1:
            raise AssessError(f"{path} holds {len(roots)} bundles. Unpack it, and replay each one's folder.")
        root = roots[0] if roots else ""
        yield {name.removeprefix(root): read for name, read in parts.items() if name.startswith(root)}


def _verified_files(parts: _Parts, path: Path) -> dict[str, bytes]:
    files = {}
    for entity in json.loads(parts[METADATA]())["@graph"]:
        if entity["@type"] == "File":
            name = unquote(entity["@id"])
            files[name] = parts[name]()
            if sha256_of(files[name]) != entity["sha256"]:
                raise AssessError(f"{name} in {path} has changed since it was bundled. Get the original file.")
    return files


def _bundled(files: Mapping[str, bytes], run_id: int, path: Path) -> Replayable:
    stored: dict[str, Any] = json.loads(files[run_file(run_id)])
    job = Job.from_json(stored["job"], {name: files[table_file(run_id, "inputs", name)] for name in stored["inputs"]})
    if job.fingerprint() != stored["fingerprint"]:
        raise AssessError(f"The settings and inputs of run {run_id} in {path} do not give its fingerprint.")
    outcome = Outcome(stored["status"], stored["error"], [Estimate(**cells) for cells in stored["estimates"]])
    return Replayable(run_id, stored["analysis"], job, outcome, stored["software"])
