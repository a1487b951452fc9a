"""Differences, explanations, retrospectives and sensitivities, as the tables that users see."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from assess.results.explaining.differences import differences
from assess.results.explaining.explanation import shared_estimates, shares_of, stages_between
from assess.results.explaining.refitting import Refitter
from assess.results.explaining.retrospective import comparisons, peels_of
from assess.results.explaining.sensitivity import trials_of
from assess.results.records import Key, Record, values_of
from assess.runs.definition import standard_sex
from assess.support.errors import AssessError, choices
from assess.support.tables import typed_frame

_KEY = {"quantity": "text", "year": "int", "sex": "text", "label": "text", "unit": "text"}
_DIFFERENCE = dict.fromkeys(("part", "name", "item", "field", "change", "before", "after"), "text")
_DIFFERENCE |= {"difference": "float"}
_SHARE = {"step": "int", "cause": "text", "name": "text", "value": "float", "change": "float", "share": "float"}
_SHARE |= {"detail": "text", "note": "text"}
_PEEL = {"peel": "int", "last_year": "int", **dict.fromkeys(("value", "full", "relative", "mohn_rho"), "float")}
_TRIAL = {"setting": "text", "setting_value": "text", **_KEY, **dict.fromkeys(("value", "base", "relative"), "float")}

log = logging.getLogger("assess")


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
    return typed_frame([(*found, found.difference) for found in differences(old, new)], _DIFFERENCE)


def explanation_rows(old: Record, new: Record, wanted: Wanted) -> pd.DataFrame:
    shared = shared_estimates(old, new)
    keys = wanted.among(shared, f"Runs {old.run.id} and {new.run.id} share") if shared else []
    stages = stages_between(old, new)
    for record, explained in ((old, set(shared.values())), (new, set(shared))):
        if alone := [key.title for key in values_of(record.outcome) if key not in explained]:
            rest = f" and {len(alone) - 3} more" if len(alone) > 3 else ""
            log.info("Only run %d estimates %s%s; see `assess diff`.", record.run.id, ", ".join(alone[:3]), rest)
    shares = [(*key, *share) for key in keys for share in shares_of(key, shared[key], stages)]
    return typed_frame(shares, _KEY | _SHARE)


def retrospective_rows(record: Record, peels: int, wanted: Wanted) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Every year of each peel, and each peel's last year alone."""
    record.require_estimates("peel")
    keys = wanted.among(values_of(record.outcome), f"Run {record.run.id} has")
    refitter = Refitter(record)
    cuts = list(peels_of(refitter, peels))
    found = list(comparisons(keys, refitter.base(), cuts))
    _log_cautions(refitter)
    every_year = typed_frame([(*row.key, *row[1:-1]) for row in found], _KEY | _PEEL)
    return every_year, every_year.loc[[row.terminal for row in found]].reset_index(drop=True)


def sensitivity_rows(record: Record, vary: Mapping[str, Sequence[Any]], wanted: Wanted) -> pd.DataFrame:
    record.require_estimates("vary")
    keys = wanted.among(values_of(record.outcome), f"Run {record.run.id} has")
    refitter = Refitter(record)
    trials = list(trials_of(refitter, vary))
    base = refitter.base()
    _log_cautions(refitter)
    return typed_frame([trial.row(key, base.get(key)) for key in keys for trial in trials], _TRIAL)


def _log_cautions(refitter: Refitter) -> None:
    for note in refitter.notes:
        log.info(note)
    for caution in dict.fromkeys(refitter.cautions):
        log.warning(caution)
