"""Refits a run with other values of a setting, its own or that of an analysis that it draws on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from assess.methods.registry import method_named
from assess.results.explaining.refitting import Change, Refitter, relative_difference
from assess.results.explaining.row_changes import shown
from assess.results.records import Record
from assess.runs.definition import define, is_link
from assess.support.errors import AssessError, choices
from assess.support.progress import report_progress
from assess.vocabulary.estimate import Key


@dataclass(frozen=True)
class Trial:
    setting: str
    value: Any
    estimates: Mapping[Key, float]

    def row(self, key: Key, base: float | None) -> tuple[Any, ...]:
        tried = shown(self.value) if isinstance(self.value, list | dict) else self.value
        estimate = self.estimates.get(key)
        return self.setting, tried, *key, estimate, base, relative_difference(estimate, base)


def trials_of(refitter: Refitter, vary: Mapping[str, Sequence[Any]]) -> Iterator[Trial]:
    """One setting at a time, the others as in the run. Every value is checked before any is fitted."""
    if not vary:
        raise AssessError("Name a setting to vary, such as --vary m=[1.8,2.9,4.0].")
    planned = [trial for name, values in vary.items() for trial in _checked(refitter.record, name, values)]
    for done, (title, analysis, name, value) in enumerate(planned):
        report_progress("Varying", done, len(planned))
        change = partial(_with_setting, analysis, {name: value})
        yield Trial(title, value, refitter.values(change, f"{title}={shown(value)}"))


def _with_setting(analysis: str, settings: Mapping[str, Any], record: Record) -> Change:
    return Change(record.job, settings if record.run.analysis == analysis else {})


def _checked(record: Record, title: str, values: Sequence[Any]) -> Iterator[tuple[str, str, str, Any]]:
    chain = {source.run.analysis: source for source in record.chain()}
    analysis, _, name = title.rpartition(".")
    analysis, name = analysis or record.run.analysis, name.lower().replace("-", "_")
    if analysis not in chain:
        raise AssessError(f"Run {record.run.id} does not draw on an analysis {analysis!r}. {choices(analysis, chain)}")
    target = chain[analysis]
    method = method_named(target.job.method)
    if name in method.selectors:
        raise AssessError(f"{name} chooses rows, and the run stored only the chosen ones. Make a run for each choice.")
    if name not in method.settings.model_fields:
        holders = [other for other, r in chain.items() if name in method_named(r.job.method).settings.model_fields]
        hint = f"Try --vary {holders[0]}.{name}=..." if holders else choices(name, method.settings.model_fields)
        raise AssessError(f"{method.name} has no setting {name!r}. {hint}")
    if isinstance(values, str | Mapping) or not hasattr(values, "__len__") or not len(values):
        raise AssessError(f"Give {title} a list of values, such as --vary m=[1.8,2.9,4.0].")
    for value in values:
        if is_link(value):
            raise AssessError(f"{title} takes values here, not links. Make a run for each link, and explain the two.")
        checked = define(method.name, settings={**target.definition.settings, name: value})
        yield title, analysis, name, checked.settings[name]
