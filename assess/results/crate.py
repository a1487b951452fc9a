"""Describes a bundle in RO-Crate 1.1's terms: each run is an action that makes files from files."""

from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import quote

from assess.results.records import Record
from assess.store.connection import utc_now
from assess.store.content import sha256_of

METADATA = "ro-crate-metadata.json"
_SPECIFICATION = "https://w3id.org/ro/crate/1.1"
Entity = dict[str, Any]


def run_file(run_id: int, name: str = "run.json") -> str:
    return f"runs/{run_id}/{name}"


def table_file(run_id: int, role: str, name: str) -> str:
    return run_file(run_id, f"{role}/{name}.json")


def crate_of(record: Record, files: Mapping[str, bytes]) -> Entity:
    run, chain = record.run, record.chain()
    descriptor = {"@id": METADATA, "@type": "CreativeWork", "conformsTo": {"@id": _SPECIFICATION}, "about": _link("./")}
    root = {
        "@id": "./",
        "@type": "Dataset",
        "name": f"{run.stock}: {run.analysis}, version {run.version}",
        "description": "A stock assessment run with its inputs, settings, upstream runs and results. "
        "`assess replay FILE` computes it again.",
        "datePublished": f"{utc_now():%Y-%m-%dT%H:%M:%S}Z",
        "license": "None is granted here. The terms of the data's owners apply.",
        "hasPart": [_link(name) for name in files],
        "mentions": [{"@id": f"#run-{source.run.id}"} for source in chain],
    }
    described = [
        {
            **_link(name),
            "@type": "File",
            "name": name,
            "encodingFormat": "text/csv" if name.endswith(".csv") else "application/json",
            "contentSize": str(len(content)),
            "sha256": sha256_of(content),
        }
        for name, content in files.items()
    ]
    context = {entity["@id"]: entity for source in chain for entity in _entities_of(source)}
    return {
        "@context": [f"{_SPECIFICATION}/context", {"sha256": "http://schema.org/sha256"}],
        "@graph": [descriptor, root, *described, *context.values()],
    }


def _link(file: str) -> Entity:
    return {"@id": quote(file)}


def _entities_of(record: Record) -> Iterator[Entity]:
    run = record.run
    method = {"@id": f"#method-{run.method}-{run.method_version}"}
    user = {"@id": f"#user-{quote(run.user_name)}"}
    loads = [{"@id": f"#load-{load.id}"} for load in record.loads]
    inputs = [table_file(run.id, "inputs", name) for name in record.job.inputs]
    inputs += [run_file(source.run.id) for source in record.upstream.values()]
    results = [run_file(run.id), run_file(run.id, "estimates.csv")]
    results += [table_file(run.id, "fitted", name) for name in record.outcome.tables]
    yield {
        "@id": f"#run-{run.id}",
        "@type": "CreateAction",
        "name": f"Run {run.id}: {run.analysis}, version {run.version}",
        "endTime": f"{run.finished_at:%Y-%m-%dT%H:%M:%S}Z",
        "actionStatus": {"@id": f"http://schema.org/{'Completed' if run.succeeded else 'Failed'}ActionStatus"},
        "agent": user,
        "instrument": method,
        "object": [*map(_link, inputs), *loads],
        "result": [*map(_link, results)],
    }
    yield method | {"@type": "SoftwareApplication", "name": f"assess {run.method}", "version": str(run.method_version)}
    yield user | {"@type": "Person", "name": run.user_name}
    for link, load in zip(loads, record.loads, strict=True):
        yield link | {"@type": "CreativeWork", "name": load.file_name, "sha256": load.sha256}
