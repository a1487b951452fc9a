"""Says in words how a job differs from the one that a run was made from."""

import sqlalchemy as sa

from assess.runs.job import Job, Setting
from assess.runs.prepare import Prepared
from assess.store import runs
from assess.store.runs import Run

_PARTS = {"method": "method", "method_version": "method version", "by": "grouping", "seed": "seed"}


def why_stale(connection: sa.Connection, last: Run | None, prepared: Prepared) -> str:
    if last is None:
        return "never run"
    new = prepared.job
    if last.fingerprint == new.fingerprint():
        return "its last run crashed"
    if new.problem:
        return f"its data cannot be read: {new.problem}"
    old = Job.from_json(runs.details_of(connection, last.id)["job"], {})
    reasons = [
        f"{words} changed from {getattr(old, name)} to {getattr(new, name)}"
        for name, words in _PARTS.items()
        if getattr(old, name) != getattr(new, name)
    ]
    old_hashes = runs.table_hashes(connection, last.id, "input")
    if changed := [name for name, sha256 in new.input_hashes().items() if old_hashes.get(name) != sha256]:
        reasons.append(f"{' and '.join(changed)} changed{_loads_changed(connection, last, prepared)}")
    return "; ".join(reasons + _settings_changed(old, new)) or "its groups changed"


def _loads_changed(connection: sa.Connection, last: Run, prepared: Prepared) -> str:
    before = set(runs.load_ids_of(connection, last.id))
    moves = [f"load {load} in" for load in sorted(prepared.load_ids - before)]
    moves += [f"load {load} out" for load in sorted(before - prepared.load_ids)]
    return f" ({', '.join(moves)})" if moves else ""


def _settings_changed(old: Job, new: Job) -> list[str]:
    earlier = {group.title: group.settings for group in old.groups}
    changes: dict[str, str] = {}
    for group in new.groups:
        for name, setting in group.settings.items() if group.title in earlier else ():
            before = earlier[group.title].get(name, Setting(None, "default"))
            origin = f", in {setting.detail}" if setting.source == "analysis" else ""
            if before.value != setting.value:
                changes.setdefault(name, f"{name} changed from {_shown(before)} to {_shown(setting)}{origin}")
            elif before.essence != setting.essence:
                changes.setdefault(name, f"the uncertainty of {name} changed{origin}")
    return list(changes.values())


def _shown(setting: Setting) -> str:
    if setting.value is None:
        return "unset"
    return f"{setting.value:.6g}" if isinstance(setting.value, float) else str(setting.value)
