"""The work that changes the record. A command carries a task out at once, and a schedule when it fires."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Generic, NamedTuple, Protocol, TypeVar

from assess.loading.archives import load_archive
from assess.loading.files import Order, load_files
from assess.loading.publishing import Published
from assess.results.history import run_states
from assess.runs.fitting.capacity import Capacity
from assess.runs.plans import PlanChange, add_plan, check_analysis_name
from assess.runs.review import ByHand, Standing
from assess.runs.runner import Checkpoint, bring_up_to_date
from assess.store import runs
from assess.store.actor import acting_as
from assess.store.connection import Store
from assess.vocabulary.finding import Finding, Findings, Remedy

Result_co = TypeVar("Result_co", covariant=True)


class Task(Protocol[Result_co]):
    def carry_out(self, store: Store, findings: Findings) -> Result_co: ...


class Done(NamedTuple, Generic[Result_co]):
    result: Result_co
    findings: Sequence[Finding]


def perform(store: Store, task: Task[Result_co], actor: str | None = None) -> Done[Result_co]:
    """All that the task writes is in the actor's name, which by default is this computer's account."""
    findings = Findings()
    with acting_as(actor):
        return Done(task.carry_out(store, findings), findings)


@dataclass(frozen=True)
class LoadFiles:
    orders: Sequence[Order]
    dry_run: bool = False

    def carry_out(self, store: Store, findings: Findings) -> list[Published]:
        published = load_files(store, self.orders, dry_run=self.dry_run)
        _tell_of_loads(published, self.dry_run, findings)
        return published


@dataclass(frozen=True)
class LoadArchive:
    path: Path
    replace: bool = False
    dry_run: bool = False
    unattended: bool = False

    def carry_out(self, store: Store, findings: Findings) -> list[Published]:
        outcome = load_archive(store, self.path, replace=self.replace, dry_run=self.dry_run, unattended=self.unattended)
        for old in outcome.withdrawn:
            verb = "would be" if self.dry_run else "is"
            findings.warn("vanished", f"{old.dataset} VANISHED from the archive, so load {old.id} {verb} retracted.")
        _tell_of_loads(outcome.published, self.dry_run, findings)
        return outcome.published


def _tell_of_loads(published: Sequence[Published], dry_run: bool, findings: Findings) -> None:
    for item in published:
        load, old = item.load, item.replaced
        if item.unchanged:
            findings.note("unchanged", f"{load.file_name} is already loaded, as load {load.id}. Nothing changed.")
            continue
        counts = ", ".join(f"{count:,} {table}" for table, count in load.row_counts.items())
        findings.note("loaded", f"{'Would load' if dry_run else 'Loaded'} {load.file_name}: rows of {counts}.")
        read = [Finding("note", "reading", line) for line in item.understanding if dry_run]
        findings += _under_a_heading([*read, *sorted(item.findings, key=lambda found: found.level != "note")])
        if old:
            findings.note("replaced", f"It replaces version {old.version} of {old.dataset!r} (load {old.id}):")
            findings += _under_a_heading(item.changes)


def _under_a_heading(found: Sequence[Finding]) -> list[Finding]:
    return [replace(each, message=f"  {each.message}") if each.level == "note" else each for each in found]


@dataclass(frozen=True)
class AddPlan:
    path: Path

    def carry_out(self, store: Store, findings: Findings) -> list[PlanChange]:
        changes, found = add_plan(store, self.path)
        findings += found
        return changes


@dataclass(frozen=True)
class Assess:
    """Runs every stale analysis of a stock, or of all stocks; or one analysis, by hand."""

    stock: str | None
    by_hand: ByHand | None = None
    capacity: Capacity = field(default_factory=Capacity)
    timeout: float | None = None
    checkpoint: Checkpoint = lambda: None

    def carry_out(self, store: Store, findings: Findings) -> list[Standing]:
        if self.by_hand:
            check_analysis_name(self.by_hand.name)
        with closing(self.capacity.workers(self.timeout)) as workers:
            standings = bring_up_to_date(store, self.stock, workers, self.checkpoint, self.by_hand)
        with store.read() as connection:
            for standing in standings:
                findings += standing.findings
                if not (run := standing.run) or run.status in ("failed", "crashed"):
                    continue
                if self.by_hand:
                    news = "" if standing.new else "Nothing has changed since this run. "
                    findings.note("run", f"{news}Run {run.id} is version {run.version} of {run.analysis}.")
                    findings += [_of_run(found) for found in runs.diagnostics_of(connection, run.id)]
                elif standing.state == "updated":
                    warnings = (found for found in runs.diagnostics_of(connection, run.id) if found.level != "note")
                    findings += [_of_run(found, f"{run.stock} {run.analysis}") for found in warnings]
        if not self.by_hand:
            states = [standing.state for standing in standings]
            counts = ", ".join(f"{states.count(state)} {state}" for state in dict.fromkeys(states))
            remedy = None if states else Remedy("Add some.", command=("plan", "add", "FILE"))
            findings.note("reassessed", f"Analyses: {counts or 'none'}.", remedy)
        return standings


def _of_run(found: Finding, subject: str = "") -> Finding:
    where = f"{subject} {found.group}".strip()
    ending = " No estimate was made." * (found.level == "error")
    return replace(found, message=f"{where}: " * bool(where) + found.message + ending)


@dataclass(frozen=True)
class Accept:
    run: int
    note: str | None = None

    def carry_out(self, store: Store, findings: Findings) -> None:
        with store.write() as connection:
            run = runs.accept_run(connection, self.run, self.note)
        findings.note("accepted", f"Run {run.id} is accepted, as version {run.version} of {run.analysis}.")
        if run_states(store, [run.stock]).get(run.id) == "stale":
            message = f"Run {run.id} does not match the present data and settings."
            findings.warn("stale", message, Remedy(command=("status",)))
