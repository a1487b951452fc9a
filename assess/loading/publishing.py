"""Decides which dataset a load is a version of, and sees that nothing is ever counted twice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from assess.ingest.copies import copies
from assess.ingest.kind import Kind, kind_named
from assess.loading.changes import changes_between
from assess.methods.registry import all_methods
from assess.store import loads
from assess.store.loads import Load, Overlap
from assess.store.schema.biology import parameter
from assess.store.schema.catalog import dataset, load
from assess.support.errors import AssessError
from assess.vocabulary.finding import Finding, Findings, Remedy
from assess.vocabulary.parameters import setting_unit
from assess.vocabulary.quantities import point_named

_CHOOSING_OPTIONS = ("sheet", "filters", "mapping", "constants", "survey")
"""With these, one file can give different data. The others only say how the same cells are read."""


@dataclass(frozen=True)
class Pending:
    load_id: int
    kind: Kind
    file_name: str
    sha256: str
    options: dict[str, Any]
    dataset: str | None
    replace: bool
    scope: str
    columns: dict[str, Any]
    """The load's notes, row counts and totals."""
    understanding: Sequence[str] = ()


@dataclass(frozen=True)
class Published:
    load: Load
    unchanged: bool = False
    findings: Sequence[Finding] = ()
    replaced: Load | None = None
    changes: Sequence[Finding] = ()
    """From the load that it replaced."""
    understanding: Sequence[str] = ()


def story_of(connection: sa.Connection, new: Load, understanding: Sequence[str] = ()) -> Published:
    """All that there is to tell of a load. A command, a digest and the site tell it from this."""
    old = loads.replaced_by(connection, new)
    changes = changes_between(connection, old, new) if old else []
    return Published(new, False, loads.findings_of(connection, new), old, changes, understanding)


class _Repeat(NamedTuple):
    overlap: Overlap
    things: str
    refuse: bool


def publish(
    connection: sa.Connection, pending: Sequence[Pending], moment: datetime, outgoing: frozenset[int]
) -> list[Published]:
    """Repeats are looked for once all are in place, since a haul may move from one replaced file to another."""
    published = [_publish(connection, item, moment, outgoing) for item in pending]
    return [item if item.unchanged else _checked(connection, item) for item in published]


def _checked(connection: sa.Connection, item: Published) -> Published:
    new, audit = item.load, kind_named(item.load.kind).audit
    unknown = _unknown_parameters(connection, new) if new.kind == "parameters" else []
    loads.save_warnings(
        connection, new.id, _repeats(connection, new) + (audit(connection, new) if audit else []) + unknown
    )
    return story_of(connection, new, item.understanding)


def _unknown_parameters(connection: sa.Connection, new: Load) -> list[Finding]:
    """A misnamed parameter would leave a default in force. Importing the methods is slow, so it comes last."""
    names = connection.scalars(sa.select(parameter.c.name).where(parameter.c.load_id == new.id))
    if not (unusual := {name for name in names if setting_unit(name, "mm") is None and not point_named(name)}):
        return []
    settings = {name for method in all_methods().values() for name in method.settings.model_fields}
    remedy = Remedy("Each method lists the names of its settings.", command=("methods", "METHOD"))
    return [
        Finding("warning", "unknown-parameter", f"No method has a setting {name!r}, so it will not be used.", remedy)
        for name in sorted(unusual - settings)
    ]


def _publish(connection: sa.Connection, item: Pending, moment: datetime, outgoing: frozenset[int]) -> Published:
    related = dataset.c.scope.in_([item.scope, ""]) if item.scope else sa.true()
    peers = loads.current_loads(connection, dataset.c.kind == item.kind.name, related)
    for peer in peers:
        same_file = (peer.sha256, peer.scope) == (item.sha256, item.scope)
        if same_file and _same_reading(peer.options, item.options) and peer.id not in outgoing:
            loads.discard_load(connection, item.load_id)
            return Published(peer, unchanged=True)

    name = item.dataset or item.file_name.removesuffix(".gz").rsplit(".", 1)[0]
    namesakes = [peer for peer in peers if peer.dataset == name]
    earlier = next((peer for peer in namesakes if peer.scope == item.scope), namesakes[0] if namesakes else None)
    if earlier and earlier.published_at == moment:
        raise AssessError(
            f"{earlier.file_name} and {item.file_name} would both be the dataset {name!r}. "
            "Load them one at a time, each with its own --dataset."
        )
    if earlier and not item.replace:
        raise AssessError(
            f"The dataset {name!r} is already loaded (load {earlier.id}), and {item.file_name} differs from it in "
            "content or options. Give --replace if it is a correction, or another --dataset if it is further data."
        )
    if item.replace and not earlier and not item.dataset:
        earlier = _repeated_dataset(connection, item, [peer for peer in peers if peer.published_at < moment])
    scope, name = (earlier.scope, earlier.dataset) if earlier else (item.scope, name)
    if scope and scope != item.scope:
        raise AssessError(
            f"{item.file_name} holds several stocks, so it cannot replace the dataset {name!r} of {scope} alone. "
            "Retract that load first, or give another --dataset."
        )
    key = {"kind": item.kind.name, "scope": scope, "name": name}
    return Published(
        loads.publish_load(connection, item.load_id, key, moment, **item.columns),
        understanding=item.understanding,
    )


def _same_reading(first: dict[str, Any], second: dict[str, Any]) -> bool:
    return first | {"stock": None} == second | {"stock": None}


def _repeated_dataset(connection: sa.Connection, item: Pending, peers: list[Load]) -> Load | None:
    """What `--replace` means for a file with a new name: the one dataset whose rows it repeats."""
    repeats = list(_overlaps(connection, item.load_id, item.kind, [peer.id for peer in peers]))
    repeated = {repeat.overlap.load_id for repeat in [certain for certain in repeats if certain.refuse] or repeats}
    if len(repeated) == 1:
        return next(peer for peer in peers if peer.id in repeated)
    if rivals := [peer for peer in peers if peer.totals.keys() & item.columns["totals"].keys()]:
        raise AssessError(
            f"It is not clear which dataset {item.file_name} replaces. Name it with --dataset "
            f"({', '.join(peer.dataset for peer in rivals[:10])}), or leave out --replace if it is further data."
        )
    return None


def _overlaps(connection: sa.Connection, load_id: int, kind: Kind, others: Sequence[int]) -> Iterator[_Repeat]:
    for identity in kind.identities:
        for overlap in loads.overlaps(connection, load_id, identity, others):
            yield _Repeat(overlap, identity.things, identity.refuse)
    if kind.records:
        for overlap in copies(connection, load_id, kind.records, others):
            yield _Repeat(overlap, kind.records.things, refuse=True)


def _repeats(connection: sa.Connection, new: Load, remedy: str = "") -> Findings:
    """Refuses things that another current load holds. Returns warnings for repeats that may be honest."""
    kind, warnings = kind_named(new.kind), Findings()
    for overlap, things, refuse in _overlaps(
        connection, new.id, kind, [*loads.current_load_ids(connection) - {new.id}]
    ):
        other = loads.get_load(connection, overlap.load_id)
        finding = (
            f"{new.file_name} repeats {overlap.rows:,} {things} of the dataset {other.dataset!r} "
            f"(load {other.id}), such as {overlap.example}."
        )
        if refuse:
            raise AssessError(f"{finding} They would be counted twice. {remedy or _ways_forward(kind, other)}")
        retraction = Remedy("If it is a correction, retract the other.", command=("retract", str(other.id)))
        warnings.warn("repeated-data", f"{finding} Both are in force.", retraction)
    for twin in loads.current_loads(connection, load.c.sha256 == new.sha256, load.c.id != new.id):
        if (twin.kind, twin.scope) != (new.kind, new.scope):
            continue
        if all(twin.options.get(name) == new.options.get(name) for name in _CHOOSING_OPTIONS):
            raise AssessError(
                f"Load {twin.id} read the same rows of {new.file_name} with other options, so they would be counted "
                f"twice. {remedy or f'To read them anew, give --replace --dataset {twin.dataset}.'}"
            )
        warnings.warn("repeated-data", f"Load {twin.id} read the same file with other options. Both are in force.")
    return warnings


def _ways_forward(kind: Kind, other: Load) -> str:
    ways = (
        f"If it is a correction, give --replace --dataset {other.dataset}. If it is further data, remove the repeated "
        "rows and load it as another --dataset."
    )
    if kind.records:
        ways += f" If they only look alike, tell them apart, as with --constant {kind.records.label_field}=VALUE."
    return ways


def retract(connection: sa.Connection, load_id: int, reason: str | None) -> Load | None:
    """Returns the version that is in force in its place, if the dataset has another."""
    target = loads.get_load(connection, load_id)
    if target.retracted_at:
        raise AssessError(f"Load {load_id} is already retracted. To bring its data back, load the file again.")
    loads.mark_retracted(connection, load_id, reason)
    in_force = next(
        (version for version in loads.versions_of(connection, target)[::-1] if not version.retracted_at), None
    )
    if in_force and in_force.version < target.version:
        _repeats(connection, in_force, f"It would come back into force, so retract load {in_force.id} first.")
    return in_force
