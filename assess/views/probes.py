"""Differences, explanations, retrospectives and sensitivities, as the tables that users see."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from assess.results.explaining.differences import differences
from assess.results.explaining.explanation import shared_estimates, shares_of, stages_between
from assess.results.explaining.refitting import Refitter
from assess.results.explaining.retrospective import comparisons, peels_of
from assess.results.explaining.sensitivity import trials_of
from assess.results.records import Record, values_of
from assess.runs.definition import standard_sex
from assess.support.errors import AssessError, choices
from assess.support.text import some
from assess.views.estimates import ESTIMATES
from assess.views.table import Table
from assess.vocabulary.estimate import Key
from assess.vocabulary.finding import Findings, Remedy

_KEY = ESTIMATES.only(*Key._fields)
_CELL = bool | int | float | str | None
DIFFERENCES = Table(
    "DifferenceRow",
    part=str,
    name=str,
    item=str | None,
    field=str | None,
    change=str,
    before=_CELL,
    after=_CELL,
    difference=float | None,
)
_SHARES = Table("", **_KEY, step=int, cause=str, name=str, value=float, change=float, share=float, detail=str, note=str)
_PEELS = Table("", **_KEY, peel=int, last_year=int, value=float, full=float, relative=float, mohn_rho=float)
_TRIALS = Table("", setting=str, setting_value=_CELL, **_KEY, value=float, base=float, relative=float)


@dataclass(frozen=True)
class Wanted:
    """The estimates that a user asked about. None admits all."""

    quantity: str | None
    year: int | None
    sex: str | None

    def among(self, keys: Iterable[Key], subject: str) -> list[Key]:
        kept = list(keys)
        for part, wanted in (("quantity", self.quantity), ("year", self.year), ("sex", standard_sex(self.sex))):
            held = {str(value) for key in kept if (value := getattr(key, part)) is not None}
            if wanted is not None:
                # N and n may be different quantities, so case is ignored only if nothing matches with it.
                names = {str(wanted)} & held or {name for name in held if name.lower() == str(wanted).lower()}
                if not names:
                    hint = choices(str(wanted), held) if held else f"Leave out --{part}."
                    raise AssessError(f"{subject} no estimate with {part} {wanted}. {hint}")
                kept = [key for key in kept if str(getattr(key, part)) in names]
        return kept


def difference_rows(old: Record, new: Record) -> pd.DataFrame:
    return DIFFERENCES.frame([(*found, found.difference) for found in differences(old, new)])


def explanation_rows(old: Record, new: Record, wanted: Wanted, findings: Findings) -> pd.DataFrame:
    shared = shared_estimates(old, new)
    keys = wanted.among(shared, f"Runs {old.run.id} and {new.run.id} share") if shared else []
    stages = stages_between(old, new)
    for record, explained in ((old, set(shared.values())), (new, set(shared))):
        if alone := [key.title for key in values_of(record.outcome) if key not in explained]:
            message = f"Only run {record.run.id} estimates {some(alone, 3)}."
            findings.note("unshared", message, Remedy(command=("diff", str(old.run.id), str(new.run.id))))
    shares = [(*key, *share) for key in keys for share in shares_of(key, shared[key], stages)]
    return _SHARES.frame(shares)


def retrospective_rows(
    record: Record, peels: int, wanted: Wanted, findings: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Every year of each peel, and each peel's last year alone."""
    record.require_estimates("peel")
    keys = wanted.among(values_of(record.outcome), f"Run {record.run.id} has")
    refitter = Refitter(record)
    cuts = list(peels_of(refitter, peels))
    found = list(comparisons(keys, refitter.base(), cuts))
    findings += dict.fromkeys(refitter.findings)
    every_year = _PEELS.frame([(*row.key, *row[1:-1]) for row in found])
    return every_year, every_year.loc[[row.terminal for row in found]].reset_index(drop=True)


def sensitivity_rows(
    record: Record, vary: Mapping[str, Sequence[Any]], wanted: Wanted, findings: Findings
) -> pd.DataFrame:
    record.require_estimates("vary")
    keys = wanted.among(values_of(record.outcome), f"Run {record.run.id} has")
    refitter = Refitter(record)
    trials = list(trials_of(refitter, vary))
    base = refitter.base()
    findings += dict.fromkeys(refitter.findings)
    return _TRIALS.frame([trial.row(key, base.get(key)) for key in keys for trial in trials])
