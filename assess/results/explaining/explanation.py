"""Refits along the bridge between two runs, and gives each step its share of every estimate's change."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from assess.methods.registry import method_named
from assess.results.explaining.bridge import steps_between
from assess.results.records import Record, values_of
from assess.runs.execution import execute
from assess.runs.job import Job, Outcome
from assess.runs.software import software
from assess.runs.staleness import version_change
from assess.support.errors import AssessError
from assess.support.progress import report_progress
from assess.vocabulary.estimate import Key


@dataclass(frozen=True)
class Stage:
    """The estimates after one step."""

    cause: str
    name: str | None
    detail: str
    values: Mapping[Key, float]
    failure: str | None = None


class Share(NamedTuple):
    step: int
    cause: str
    name: str | None
    value: float | None
    change: float | None
    share: float | None
    detail: str
    note: str | None


def shared_estimates(old: Record, new: Record) -> dict[Key, Key]:
    """The new run's estimates that the old run has too, each with the old run's key.

    One that a method gives for its last year alone, such as the stock's status, is followed from year to year.
    """
    before, after = values_of(old.outcome), values_of(new.outcome)
    by_year = any(group.year is not None for record in (old, new) for group in record.job.groups)
    earlier, later = ({}, {}) if by_year else (_single_years(before), _single_years(after))
    moving = {key: earlier[series] for series, key in later.items() if series in earlier}
    return {key: key if key in before else moving[key] for key in after if key in before or key in moving}


def _single_years(values: Mapping[Key, float]) -> dict[Key, Key]:
    """Of each series that has just one year, the key of that year."""
    dated = [key for key in values if key.year is not None]
    years = Counter(key._replace(year=None) for key in dated)
    return {key._replace(year=None): key for key in dated if years[key._replace(year=None)] == 1}


def stages_between(old: Record, new: Record) -> list[Stage]:
    """The first holds the old run's stored estimates and the last the new run's, so the changes must add up."""
    for record in (old, new):
        record.require_estimates("explain")
    shared = shared_estimates(old, new)
    if not shared:
        raise AssessError(
            f"Runs {old.run.id} and {new.run.id} have no estimate of the same quantity, year, sex and unit. "
            "Compare them with `assess diff`."
        )
    steps = steps_between(old, new)
    strict = old.run.succeeded and new.run.succeeded

    def followed(outcome: Outcome) -> dict[Key, float]:
        values = values_of(outcome)
        single = _single_years(values)
        found = {key: key if was == key else single.get(key._replace(year=None)) for key, was in shared.items()}
        return {key: values[own] for key, own in found.items() if own in values}

    def refitted(job: Job) -> tuple[dict[Key, float], str | None]:
        outcome = execute(job.without_draws())
        if strict and outcome.status == "unconverged":
            return {}, outcome.error
        errors = (found.message for found in outcome.diagnostics if found.level == "error")
        return followed(outcome), next(errors, outcome.error)

    stages, end = [Stage("start", None, f"run {old.run.id}", followed(old.outcome))], followed(new.outcome)

    def moved(values: Mapping[Key, float]) -> bool:
        return stages[-1].values != values

    report_progress("Refitting", 0, len(steps) + 1)
    refit = refitted(old.job)
    if moved(refit[0]) or _installed_version(old) != old.job.method_version != new.job.method_version:
        stages.append(Stage(*_code_change(old, forward=True), *refit))
    for done, step in enumerate(steps, 1):
        report_progress("Refitting", done, len(steps) + 1)
        stages.append(Stage(step.cause, step.name, step.detail, *refitted(step.job)))
    if moved(end):
        stages.append(Stage(*_code_change(new, forward=False), end))
    return stages


def _installed_version(record: Record) -> int:
    return method_named(record.job.method).version


def _code_change(record: Record, *, forward: bool) -> tuple[str, str | None, str]:
    """The step between a stored run and its refit by the installed code, which is the only code there is to run."""

    def move(stored: object, installed: object) -> str:
        return f"{stored} -> {installed}" if forward else f"{installed} -> {stored}"

    method, version = record.job.method, record.job.method_version
    if version != _installed_version(record):
        versions = (version, _installed_version(record))
        return "method version", method, version_change(method, *(versions if forward else versions[::-1]))
    moves = [
        f"{name} {move(was, software().get(name))}"
        for name, was in record.software.items()
        if was != software().get(name)
    ]
    return "software", None, "; ".join(moves) or f"run {record.run.id} does not replay exactly"


def shares_of(key: Key, old_key: Key, stages: Sequence[Stage]) -> Iterator[Share]:
    """A step that gives no value has no change of its own: the next step that gives one carries both."""
    previous = stages[0].values[key]
    total = stages[-1].values[key] - previous
    moving = None if key == old_key else f"{key.quantity} is for each fit's last year, at first {old_key.year}."
    yield Share(0, stages[0].cause, None, previous, None, None, stages[0].detail, moving)
    carried: list[str] = []
    for number, stage in enumerate(stages[1:], 1):
        value = stage.values.get(key)
        if value is None:
            carried.append(str(number))
            note = f"No estimate after this step alone, so it is counted with the next. {stage.failure or ''}"
            yield Share(number, stage.cause, stage.name, None, None, None, stage.detail, note.strip())
            continue
        change = value - previous
        includes = f"Includes step {' and '.join(carried)}." if carried else None
        share = change / total + 0.0 if total else None
        yield Share(number, stage.cause, stage.name, value, change, share, stage.detail, includes)
        previous, carried = value, []
