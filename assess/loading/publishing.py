"""Decides which dataset a load is a version of, and sees that nothing is ever counted twice."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple

import sqlalchemy as sa

from assess.ingest.copies import copies
from assess.ingest.kind import Kind, Totals, kind_named
from assess.methods.registry import all_methods
from assess.status.points import point_named
from assess.store import loads
from assess.store.loads import Load, Overlap
from assess.store.schema.biology import parameter
from assess.store.schema.catalog import dataset, load
from assess.support.errors import AssessError
from assess.vocabulary.parameters import setting_unit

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
    findings: dict[str, Any]
    understanding: Sequence[str] = ()


@dataclass(frozen=True)
class Published:
    load: Load
    unchanged: bool = False
    replaced: Load | None = None
    warnings: list[str] = field(default_factory=list)
    understanding: Sequence[str] = ()


class _Repeat(NamedTuple):
    overlap: Overlap
    things: str
    refuse: bool


def publish(
    connection: sa.Connection, pending: Sequence[Pending], moment: datetime, outgoing: frozenset[int]
) -> list[Published]:
    """Repeats are looked for once all are in place, since a haul may move from one replaced file to another."""
    published = [_publish(connection, item, moment, outgoing) for item in pending]
    return [item if item.unchanged else replace(item, warnings=_checked(connection, item.load)) for item in published]


def _checked(connection: sa.Connection, new: Load) -> list[str]:
    audit = kind_named(new.kind).audit
    unknown = _unknown_parameters(connection, new) if new.kind == "parameters" else []
    warnings = _repeats(connection, new) + (audit(connection, new) if audit else []) + unknown
    loads.save_warnings(connection, new.id, warnings)
    return warnings


def _unknown_parameters(connection: sa.Connection, new: Load) -> list[str]:
    """A misnamed parameter would leave a default in force. Importing the methods is slow, so it comes last."""
    names = connection.scalars(sa.select(parameter.c.name).where(parameter.c.load_id == new.id))
    if not (unusual := {name for name in names if setting_unit(name, "mm") is None and not point_named(name)}):
        return []
    settings = {name for method in all_methods().values() for name in method.settings.model_fields}
    return [
        f"No method has a setting {name!r}, so that parameter will not be used. `assess methods METHOD` lists names."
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
    if earlier and item.scope and not earlier.scope:
        warning = f"The dataset {earlier.dataset!r} held several stocks. All but {item.scope} VANISHED from it."
        item.findings["notes"].append(warning)
    scope, name = (earlier.scope, earlier.dataset) if earlier else (item.scope, name)
    if scope and scope != item.scope:
        raise AssessError(
            f"{item.file_name} holds several stocks, so it cannot replace the dataset {name!r} of {scope} alone. "
            "Retract that load first, or give another --dataset."
        )
    key = {"kind": item.kind.name, "scope": scope, "name": name}
    return Published(
        loads.publish_load(connection, item.load_id, key, moment, **item.findings),
        replaced=earlier,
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
    if rivals := [peer for peer in peers if peer.totals.keys() & item.findings["totals"].keys()]:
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


def _repeats(connection: sa.Connection, new: Load, remedy: str = "") -> list[str]:
    """Refuses things that another current load holds. Returns warnings for repeats that may be honest."""
    kind, warnings = kind_named(new.kind), []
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
        warnings.append(f"{finding} Both are in force. If it is a correction, run `assess retract {other.id}`.")
    for twin in loads.current_loads(connection, load.c.sha256 == new.sha256, load.c.id != new.id):
        if (twin.kind, twin.scope) != (new.kind, new.scope):
            continue
        if all(twin.options.get(name) == new.options.get(name) for name in _CHOOSING_OPTIONS):
            raise AssessError(
                f"Load {twin.id} read the same rows of {new.file_name} with other options, so they would be counted "
                f"twice. {remedy or f'To read them anew, give --replace --dataset {twin.dataset}.'}"
            )
        warnings.append(f"Load {twin.id} read the same file with other options. Both are in force.")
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
    same_dataset = (dataset.c.kind == target.kind, dataset.c.scope == target.scope, dataset.c.name == target.dataset)
    standing = next(iter(loads.current_loads(connection, *same_dataset)), None)
    if standing and standing.version < target.version:
        _repeats(connection, standing, f"It would come back into force, so retract load {standing.id} first.")
    return standing


def changes_by_year(old: Totals, new: Totals) -> list[str]:
    lines = []
    for year in sorted(old.keys() | new.keys()):
        before, after = old.get(year), new.get(year)
        if after is None:
            lines.append(f"{year}: VANISHED. It had {_listed(before or {})}.")
        elif before is None:
            lines.append(f"{year}: new, with {_listed(after)}.")
        elif changed := _changed(before, after):
            lines.append(f"{year}: {', '.join(changed)}.")
    return lines or ["No yearly total changed."]


def _changed(before: dict[str, float], after: dict[str, float]) -> list[str]:
    pairs = {name: (before.get(name, 0.0), after.get(name, 0.0)) for name in before | after}
    return [
        f"{name} {old:,.10g} -> {new:,.10g}" + (" (VANISHED)" if new == 0 else "")
        for name, (old, new) in pairs.items()
        if not math.isclose(old, new, rel_tol=1e-11)
    ]


def _listed(totals: dict[str, float]) -> str:
    return ", ".join(f"{name} {total:,.10g}" for name, total in totals.items() if total)
