"""Carries the joint draws of a group's inputs through its method."""

from collections.abc import Mapping, Sequence

import numpy as np

from assess.estimators.core import CONFIDENCE, Flags, Floats, Value
from assess.estimators.inference.draws import even_deviates, percentiles_of, stream_for, values_at
from assess.methods.contract import Result
from assess.runs.job import cell_of
from assess.runs.uncertainty.refits import Refits, greatest, moving, widened, with_errors
from assess.support.progress import report_progress
from assess.support.text import some

MANY_FAILING = 0.1
"""Fewer failed draws than this share hardly move an interval."""


def over_draws(refits: Refits, drawn: Mapping[str, Floats], identity: Sequence[object]) -> list[int]:
    """Gives the point fit's estimates the intervals of their draws. Returns the places of those that the draws move.

    Each draw gets a draw of the fit's own error too. Without it, a well-known growth curve would make Z look more
    certain than its catch curve allows.
    """
    names, inputs = list(drawn), np.column_stack(list(drawn.values()))
    base, values = refits.values({}, {}), np.full((len(inputs), len(refits.point.estimates)), np.nan)
    usable = np.flatnonzero(~np.isnan(inputs).any(axis=1))
    for _ in range(len(inputs) - len(usable)):
        refits.fail("upstream", "They had failed in an earlier analysis.")
    fitted = usable[_worth_fitting(inputs[usable], refits.method.most_refits)]
    for done, draw in enumerate(fitted):
        report_progress("Evaluating draws", done, len(fitted))
        values[draw] = refits.values(*_applied(dict(zip(names, inputs[draw].tolist(), strict=True)), refits))
    if len(fitted) < len(usable):
        circular = np.array([estimate.time_of_year for estimate in refits.point.estimates])
        values[usable] = _predicted(inputs[usable], values[usable], np.isin(usable, fitted), circular)
    estimates = refits.point.estimates
    draws = _with_own_errors(refits, values, base, identity)
    moved = moving(values, base) | (np.isnan(values).mean(axis=0) > 0.5)
    summaries = percentiles_of([each.value for each in estimates], draws, [each.time_of_year for each in estimates])
    for at, estimate in enumerate(estimates):
        errors = (
            widened(estimate, summaries[at])
            if moved[at]
            else Value(estimate.value, estimate.se, estimate.lower, estimate.upper)
        )
        estimates[at] = with_errors(estimate, errors, draws[:, at] if refits.keeps_draws(estimate) else None)
    _report(refits, refits.point, np.isnan(values))
    return np.flatnonzero(moved).tolist()


def _applied(drawn: Mapping[str, float], refits: Refits) -> tuple[dict[str, float], dict[tuple[str, str], Floats]]:
    """The settings of one draw, and the columns that it changes."""
    settings = {}
    columns: dict[tuple[str, str], Floats] = {}
    for name, value in drawn.items():
        if cell := cell_of(name):
            table, column, rows = cell
            if (table, column) not in columns:
                columns[table, column] = refits.case.tables.column(table, column).copy()
            columns[table, column][rows] = value
        else:
            settings[name] = value
    return settings, columns


def _worth_fitting(inputs: Floats, most: int | None) -> list[int]:
    """The draws at the ends of each input's interval, so that no end is extrapolated, and then the first."""
    if most is None or len(inputs) <= most:
        return list(range(len(inputs)))
    tail = int(len(inputs) * (1 - CONFIDENCE) / 2)
    ends = inputs.argsort(axis=0, kind="stable")[[tail, -1 - tail]].T.ravel().tolist()
    return list(dict.fromkeys([*ends, *range(most)]))[: max(most, 2 * len(ends))]


def _predicted(inputs: Floats, values: Floats, fitted: Flags, circular: Flags) -> Floats:
    """Each draw as the nearest fitted one, moved along a regression on the inputs. It fails if that one failed."""
    x = np.where((inputs > 0).all(axis=0), np.log(inputs), inputs)
    x = (x - x.mean(axis=0)) / np.where(np.ptp(x, axis=0) > 0, x.std(axis=0), 1.0)
    nearest = np.flatnonzero(fitted)[((x[:, None] - x[fitted]) ** 2).sum(axis=2).argmin(axis=1)]
    terms = np.column_stack([np.ones(len(x)), x, *([x**2] if fitted.sum() >= 6 * x.shape[1] else [])])
    logged = ~(values <= 0).any(axis=0) & ~circular
    y, given = np.where(logged, np.log(values), values), np.isfinite(values)
    trend = np.zeros_like(y)
    for pattern in {column.tobytes(): column for column in given.T}.values():
        alike = (pattern == given.T).all(axis=1) & ~circular
        if pattern.sum() > terms.shape[1] and alike.any():
            trend[:, alike] = terms @ np.linalg.lstsq(terms[pattern], y[pattern][:, alike], rcond=None)[0]
    moved = y[nearest] + trend - trend[nearest]
    return np.asarray(
        np.where(logged, np.exp(moved), np.maximum(moved, np.where((values < 0).any(axis=0), -np.inf, 0.0)))
    )


def _with_own_errors(refits: Refits, values: Floats, base: Floats, identity: Sequence[object]) -> Floats:
    """The fit's own error is taken to grow in step with the estimate, if both are positive."""
    estimates, count = refits.point.estimates, len(values)
    own = np.tile([estimate.value for estimate in estimates], (count, 1)).astype(float)
    base = np.where(np.isnan(base), own[0], base)
    # Draws that are not kept serve only their own interval, so they need no stream each.
    shared = stream_for(*identity).permutation(even_deviates(count))
    for at, estimate in enumerate(estimates):
        if estimate.draws is not None:
            own[:, at] = np.resize(estimate.draws, count)
        elif estimate.se and refits.keeps_draws(estimate):
            key = estimate.key._replace(year=estimate.year and int(estimate.year), unit=None)
            own[:, at] = values_at(estimate, stream_for(*identity, key).permutation(even_deviates(count)))
        elif estimate.se:
            own[:, at] = values_at(estimate, shared)
    positive = np.array([not each.time_of_year and (each.lower or 0) >= 0 for each in estimates])
    in_step = positive & (base > 0) & ~(values < 0).any(axis=0)
    draws = np.where(in_step, own.clip(min=0) * values / base, own + values - base)
    return np.asarray(np.minimum(draws, [greatest(estimate) for estimate in estimates]))


def _report(refits: Refits, result: Result, absent: Flags) -> None:
    total, failing = len(absent), absent.all(axis=1)
    if failed := int(failing.sum()):
        effect = "Too few are left for an interval" if failed > total / 2 else "The intervals describe only the rest"
        reasons = " ".join(refits.examples[code] for code, _ in refits.failures.most_common(2))
        report = result.warn if failed > MANY_FAILING * total else result.note
        report("failed-draws", f"{failed:,} of {total:,} draws failed. {effect}. For example: {reasons}")
    gaps = zip(result.estimates, absent[~failing].sum(axis=0).tolist(), strict=True)
    if listed := [f"{e.key.title} in {gap:,}" for e, gap in gaps if e.label is None and gap > MANY_FAILING * total]:
        result.note("partial-draws", f"Of {total:,} draws, some gave no value: {some(listed)}.")
