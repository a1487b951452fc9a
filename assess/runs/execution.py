"""Computes a job, group by group."""

import hashlib
import math
import time
import traceback
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from assess.estimators.core import NotEstimable
from assess.methods.contract import Case, Method, Result
from assess.methods.registry import method_named
from assess.runs.draws import DRAWS, draw_table, over_draws
from assess.runs.job import (
    GROUP_COLUMNS,
    SETTING_DRAWS,
    Group,
    Job,
    Outcome,
    errors_left_out,
    inputs_of_group,
    rows_of_group,
    years_in,
)
from assess.support.errors import AssessError
from assess.support.progress import report_progress
from assess.support.tables import decode_table, encode_table
from assess.vocabulary.estimate import Estimate
from assess.vocabulary.finding import Finding
from assess.vocabulary.quantities import aspect_of

_PACKAGE = Path(__file__).parents[1]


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
    last_year = max(years_in(tables.values()), default=None)
    outcome = Outcome()
    fitted: dict[str, list[pd.DataFrame]] = {}
    failures: dict[str, str] = {}
    for done, group in enumerate(job.groups):
        report_progress(f"Fitting {job.method}", done, len(job.groups))
        try:
            result = fit_group(job, method, inputs_of_group(job, tables, group), group, tables.get(SETTING_DRAWS))
        except (NotEstimable, AssessError) as error:
            code = error.code if isinstance(error, NotEstimable) else "not-estimable"
            outcome.diagnostics.append(Finding("error", code, str(error), None, group.year, group.sex))
            failures.setdefault(str(error), group.title)
            continue
        if not result.converged:
            outcome.status, outcome.error = "unconverged", "The fit did not converge; see its diagnostics."
        outcome.estimates += [_as_stored(estimate, method, group, last_year) for estimate in result.estimates]
        outcome.diagnostics += [replace(found, year=group.year, sex=group.sex) for found in result.diagnostics]
        if (draws := draw_table(result, group.year, group.sex)) is not None:
            result.tables[DRAWS] = draws
        for name, rows in result.tables.items():
            tags = {
                column: pd.Series(getattr(group, part), rows.index, object) for part, column in GROUP_COLUMNS.items()
            }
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
    own_draws = pd.DataFrame() if setting_draws is None else rows_of_group(setting_draws, group, GROUP_COLUMNS)
    if left_out := errors_left_out(method, group, drawn=not own_draws.empty):
        result.note("partial-error", f"The intervals leave out the known error of {', '.join(left_out)}.")
    if own_draws.empty or not result.converged:
        return result
    return over_draws(result, partial(_fit, method), case, group.values, own_draws)


def _fit(method: Method[Any], case: Case, settings: Mapping[str, Any]) -> Result:
    # Overflow in a trial step is routine. What matters is that every reported value is finite.
    with np.errstate(all="ignore"):
        result = method.fit(case, method.settings.model_validate(settings))
    method.check(result, case)
    for estimate in result.estimates:
        if not math.isfinite(estimate.value):
            raise NotEstimable(f"{estimate.quantity} has no finite value on these data and settings.", "not-finite")
    return result


def _as_stored(estimate: Estimate, method: Method[Any], group: Group, last_year: int | None) -> Estimate:
    """The data settle the stock up to the start of the year after their last. Anything later is a projection."""
    year = group.year if estimate.year is None else int(estimate.year)
    aspect = aspect_of(estimate.quantity)
    projected = estimate.year and last_year and estimate.year > last_year + (aspect != "fishing")
    se, lower, upper = (
        float(number) if number is not None and math.isfinite(number) else None
        for number in (estimate.se, estimate.lower, estimate.upper)
    )
    return Estimate(
        quantity=estimate.quantity,
        year=year,
        sex=estimate.sex or group.sex,
        label=estimate.label,
        value=float(estimate.value),
        se=se,
        lower=lower,
        upper=upper,
        unit=estimate.unit,
        basis=estimate.basis or (method.basis if aspect == "fishing" else None),
        role="projection" if projected and estimate.role == "estimate" else estimate.role,
    )
