"""All that a run computes from, and the computing itself. Neither needs a database."""

import hashlib
import json
import math
import time
import traceback
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from assess.estimators.core import NotEstimable
from assess.methods.contract import Case, Method, Result
from assess.methods.registry import method_named
from assess.runs.draws import DRAWS, SETTING_DRAWS, draw_table, over_draws
from assess.store.content import sha256_of
from assess.support.errors import AssessError
from assess.support.progress import report_progress
from assess.support.tables import decode_table, encode_table

GROUP_COLUMNS = {"year": "group_year", "sex": "group_sex"}
"""How a fitted table says which group each row belongs to."""
_PACKAGE = Path(__file__).parent.parent


@dataclass(frozen=True)
class Setting:
    value: Any
    source: str
    """given, default, parameter or analysis."""
    se: float | None = None
    detail: str | None = None
    load_id: int | None = None
    run_id: int | None = None
    lower: float | None = None
    upper: float | None = None

    @property
    def essence(self) -> list[Any]:
        """All of it that can change a result."""
        return [self.value, self.se, self.lower, self.upper]


@dataclass(frozen=True)
class Group:
    year: int | None
    sex: str | None
    settings: Mapping[str, Setting]
    problem: str | None = None
    """Why its settings could not be resolved."""

    @property
    def title(self) -> str:
        return " ".join(str(part) for part in (self.year, self.sex) if part is not None)

    @property
    def values(self) -> dict[str, Any]:
        return {name: setting.value for name, setting in self.settings.items()}


@dataclass(frozen=True)
class Job:
    method: str
    method_version: int
    by: tuple[str, ...]
    groups: tuple[Group, ...]
    inputs: Mapping[str, bytes]
    """Encoded, so that a method sees the same bytes in its first run and in every replay."""
    seed: int
    length_unit: str
    season_start: int
    problem: str | None = None
    """Why its inputs could not be read."""

    def fingerprint(self) -> str:
        """Where a value came from is left out: the same value from another source gives the same result."""
        groups = [
            [group.year, group.sex, group.problem, {name: s.essence for name, s in group.settings.items()}]
            for group in self.groups
        ]
        essence = vars(self) | {"groups": groups, "inputs": self.input_hashes()}
        return sha256_of(json.dumps(essence, sort_keys=True).encode())

    def without_draws(self) -> "Job":
        """Gives the same point estimates in a fraction of the time."""
        return replace(self, inputs={name: content for name, content in self.inputs.items() if name != SETTING_DRAWS})

    def input_hashes(self) -> dict[str, str]:
        return {name: sha256_of(content) for name, content in self.inputs.items()}

    def to_json(self) -> dict[str, Any]:
        """Without the inputs, which are stored by hash."""
        plain = {name: value for name, value in vars(self).items() if name != "inputs"}
        return plain | {"by": list(self.by), "groups": [asdict(group) for group in self.groups]}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], inputs: Mapping[str, bytes]) -> "Job":
        groups = tuple(
            Group(**group | {"settings": {name: Setting(**setting) for name, setting in group["settings"].items()}})
            for group in stored["groups"]
        )
        return cls(**{**stored, "by": tuple(stored["by"]), "groups": groups, "inputs": inputs})


@dataclass
class Outcome:
    status: str = "succeeded"
    error: str | None = None
    estimates: list[dict[str, Any]] = field(default_factory=list)
    diagnostics: list[dict[str, Any]] = field(default_factory=list)
    tables: dict[str, bytes] = field(default_factory=dict)
    seconds: float = 0.0


def rows_of_group(rows: pd.DataFrame, group: Group, columns: Mapping[str, str]) -> pd.DataFrame:
    """`columns` maps year or sex to the column that holds it."""
    for part, column in columns.items():
        if column in rows:
            value = getattr(group, part)
            rows = rows[rows[column].isna() if value is None else rows[column].isin([value])]
    return rows.reset_index(drop=True)


def inputs_of_group(job: Job, tables: Mapping[str, pd.DataFrame], group: Group) -> dict[str, pd.DataFrame]:
    declared = method_named(job.method).inputs
    return {
        name: rows_of_group(rows, group, {part: part for part in job.by if part in declared[name].split_by})
        for name, rows in tables.items()
        if name in declared
    }


def execute(job: Job) -> Outcome:
    """Never raises: a failure is an outcome, and is stored like any other."""
    if job.problem:
        return Outcome("failed", job.problem)
    started = time.perf_counter()
    try:
        outcome = _fit_groups(job, method_named(job.method))
    except Exception as error:
        outcome = Outcome("crashed", f"{job.method} stopped unexpectedly: {_described(error)}")
    outcome.seconds = time.perf_counter() - started
    return outcome


def _described(error: Exception) -> str:
    """With the last of our own lines that it passed through, since no traceback is kept."""
    ours = [frame for frame in traceback.extract_tb(error.__traceback__) if _PACKAGE in Path(frame.filename).parents]
    where = f" ({Path(ours[-1].filename).relative_to(_PACKAGE).as_posix()}, line {ours[-1].lineno})" if ours else ""
    return f"{type(error).__name__}: {error}{where}"


def _fit_groups(job: Job, method: Method[Any]) -> Outcome:
    tables = {name: decode_table(content) for name, content in job.inputs.items()}
    outcome = Outcome()
    fitted: dict[str, list[pd.DataFrame]] = {}
    failures: dict[str, str] = {}
    for done, group in enumerate(job.groups):
        report_progress(f"Fitting {job.method}", done, len(job.groups))
        where = {"year": group.year, "sex": group.sex}
        try:
            result = fit_group(job, method, inputs_of_group(job, tables, group), group, tables.get(SETTING_DRAWS))
        except (NotEstimable, AssessError) as error:
            code = error.code if isinstance(error, NotEstimable) else "not-estimable"
            outcome.diagnostics.append(where | {"level": "error", "code": code, "message": str(error)})
            failures.setdefault(str(error), group.title)
            continue
        if not result.converged:
            outcome.status, outcome.error = "unconverged", "The fit did not converge; see its diagnostics."
        outcome.estimates += _estimate_rows(result, group)
        outcome.diagnostics += [where | asdict(diagnostic) for diagnostic in result.diagnostics]
        if (draws := draw_table(result, group.year, group.sex)) is not None:
            result.tables[DRAWS] = draws
        for name, rows in result.tables.items():
            tags = {column: pd.Series(where[part], rows.index, object) for part, column in GROUP_COLUMNS.items()}
            fitted.setdefault(name, []).append(rows.assign(**tags))
    outcome.tables = {name: encode_table(pd.concat(parts, ignore_index=True)) for name, parts in fitted.items()}
    if not outcome.estimates:
        reasons = [f"{title}: {why}" if title and len(failures) > 1 else why for why, title in failures.items()]
        outcome.status, outcome.error = "failed", "Not estimable. " + " ".join(reasons[:3])
    return outcome


def fit_group(
    job: Job,
    method: Method[Any],
    tables: Mapping[str, pd.DataFrame],
    group: Group,
    setting_draws: pd.DataFrame | None = None,
) -> Result:
    if group.problem:
        raise NotEstimable(group.problem, "settings")
    for name, rows in tables.items():
        if rows.empty and not method.inputs[name].optional:
            raise NotEstimable(f"The input {name} is empty for {group.title or 'this stock'}.", "no-data")
    seed = int.from_bytes(hashlib.sha256(f"{job.seed} {group.title}".encode()).digest()[:4])
    errors = {name: setting.se for name, setting in group.settings.items() if setting.se is not None}
    ends = {name: (s.lower, s.upper) for name, s in group.settings.items() if s.source == "analysis"}
    case = Case(tables, job.length_unit, job.season_start, group.year, group.sex, seed, errors, ends)
    result = _fit(method, case, group.values)
    if setting_draws is None or not result.converged:
        return result
    own_draws = rows_of_group(setting_draws, group, GROUP_COLUMNS)
    return over_draws(result, partial(_fit, method), case, group.values, own_draws) if len(own_draws) else result


def _fit(method: Method[Any], case: Case, settings: Mapping[str, Any]) -> Result:
    # Overflow in a trial step is routine. What matters is that every reported value is finite.
    with np.errstate(all="ignore"):
        result = method.fit(case, method.settings.model_validate(settings))
    method.check(result, case)
    for estimate in result.estimates:
        if not math.isfinite(estimate.value.value):
            raise NotEstimable(f"{estimate.quantity} has no finite value on these data and settings.", "not-finite")
    return result


def _estimate_rows(result: Result, group: Group) -> list[dict[str, Any]]:
    return [
        {
            "quantity": estimate.quantity,
            "year": group.year if estimate.year is None else int(estimate.year),
            "sex": estimate.sex or group.sex,
            "label": estimate.label,
            **{name: _finite(number) for name, number in vars(estimate.value).items()},
            "unit": estimate.unit,
        }
        for estimate in result.estimates
    ]


def _finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None
