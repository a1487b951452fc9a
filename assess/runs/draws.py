"""Evaluates a method over the joint draws of its settings, and keeps a run's own draws."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from assess.estimators.core import Floats
from assess.estimators.inference.draws import value_at, with_percentiles
from assess.methods.contract import Case, Result
from assess.support.errors import AssessError
from assess.support.progress import report_progress
from assess.vocabulary.estimate import Estimate
from assess.vocabulary.finding import Findings

DRAWS = "draws"
"""The fitted table of a run's draws: draw, quantity, year, sex, label and value, which is missing if it failed."""


def stream_for(*identity: object) -> np.random.Generator:
    """Random numbers fixed by what they are for, and so not by the order of the work or by who does it."""
    return np.random.default_rng(int.from_bytes(hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).digest()))


def draw_table(result: Result, year: int | None, sex: str | None) -> pd.DataFrame | None:
    parts = [
        pd.DataFrame(
            {
                "draw": np.arange(1, len(estimate.draws) + 1),
                "quantity": estimate.quantity,
                "year": pd.Series(
                    [year if estimate.year is None else estimate.year] * len(estimate.draws), dtype=object
                ),
                "sex": estimate.sex or sex,
                "label": estimate.label,
                "value": np.where(np.isfinite(estimate.draws), estimate.draws, np.nan),
            }
        )
        for estimate in result.estimates
        if estimate.draws is not None
    ]
    return pd.concat(parts, ignore_index=True) if parts else None


def over_draws(
    point: Result,
    fit: Callable[[Case, Mapping[str, Any]], Result],
    case: Case,
    settings: Mapping[str, Any],
    setting_draws: pd.DataFrame,
) -> Result:
    """`point` with its intervals replaced by those of one fit for each draw of the settings.

    Each fit's own error is sampled too. Without it, a well-known growth curve would make Z look more certain than
    its catch curve allows. The settings' errors are in their draws, so the method is not told of them again.
    """
    table = setting_draws.pivot(index="draw", columns="setting", values="value")
    values = {estimate.key: np.full(len(table), np.nan) for estimate in point.estimates}
    streams = {
        key: stream_for(case.seed, settings, (key.quantity, key.year and int(key.year), key.sex, key.label))
        for key in values
    }
    deviates = {key: stream.standard_normal(len(table)) for key, stream in streams.items()}
    failures: Counter[str] = Counter()
    examples: dict[str, str] = {}
    for draw, row in enumerate(table.to_numpy()):
        report_progress("Evaluating draws", draw, len(table))
        seed = int(stream_for(case.seed, draw).integers(2**32))
        drawn = dict(zip(table.columns, row.tolist(), strict=True))
        outcome = _attempt(fit, replace(case, seed=seed, standard_errors={}, intervals={}, draw=draw), settings, drawn)
        if isinstance(outcome, tuple):
            code, reason = outcome
            failures[code] += 1
            examples.setdefault(code, reason)
            continue
        for estimate in outcome.estimates:
            if (key := estimate.key) in values:
                own = estimate.draws
                values[key][draw] = value_at(estimate, deviates[key][draw]) if own is None else own[draw % len(own)]

    estimates = [_summarised(estimate, values[estimate.key]) for estimate in point.estimates]
    result = replace(point, estimates=estimates, diagnostics=Findings(point.diagnostics))
    result.note(
        "draws",
        f"The intervals come from {len(table):,} joint draws of {', '.join(table.columns)}, "
        "with this method's own error where it has one.",
    )
    _report_failures(result, len(table), failures, examples)
    return result


def _attempt(
    fit: Callable[[Case, Mapping[str, Any]], Result],
    case: Case,
    settings: Mapping[str, Any],
    drawn: Mapping[str, float],
) -> Result | tuple[str, str]:
    """The fit, or the kind of failure and its reason."""
    if any(np.isnan(value) for value in drawn.values()):
        return "upstream", "They had failed in an earlier analysis."
    try:
        result = fit(case, {**settings, **drawn})
    except ValidationError as error:
        fault = error.errors()[0]
        return "settings", f"{'.'.join(map(str, fault['loc'])) or 'The settings'} would not do: {fault['msg']}."
    except (AssessError, ValueError, ArithmeticError) as error:
        return getattr(error, "code", type(error).__name__), str(error)
    return result if result.converged else ("unconverged", "The fit did not converge.")


def _summarised(estimate: Estimate, draws: Floats) -> Estimate:
    value = with_percentiles(estimate.value, draws, time_of_year=estimate.time_of_year)
    return replace(estimate, **vars(value), draws=draws)


def _report_failures(result: Result, total: int, failures: Counter[str], examples: Mapping[str, str]) -> None:
    if failed := failures.total():
        effect = "Too few are left for an interval" if failed > total / 2 else "The intervals describe only the rest"
        reasons = " ".join(f"[{count:,}] {examples[code]}" for code, count in failures.most_common(3))
        result.warn(
            "failed-draws", f"{failed:,} of {total:,} draws failed. {effect}. By kind, with an example: {reasons}"
        )
    gaps = [
        f"{estimate.key.title} in {absent:,}"
        for estimate in result.estimates
        if estimate.draws is not None and (absent := int(np.isnan(estimate.draws).sum()) - failed)
    ]
    if gaps:
        listed = ", ".join(gaps[:6]) + (" and others" if len(gaps) > 6 else "")
        result.warn("partial-draws", f"Of {total:,} draws, some that succeeded gave no value: {listed}.")
