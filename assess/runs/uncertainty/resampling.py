"""The error between hauls or samples, by the stratified jackknife (Wolter 2007, chapter 4).

Animals caught together are alike, so a sample of hundreds may say as little as ten independent ones. The jackknife
needs one refit for each sample, and with Student's t it holds for few samples, where a bootstrap is too narrow.
"""

from collections.abc import Iterator

import numpy as np

from assess.estimators.core import Floats, Value
from assess.estimators.inference.draws import DRAW_COUNT, joint_deviates, values_at
from assess.estimators.inference.intervals import log_interval, t_interval
from assess.inputs.case_tables import Tables
from assess.inputs.sampling import Places, Samples
from assess.runs.uncertainty.refits import Refits, greatest, moving, widened, with_errors
from assess.support.progress import report_progress

MOST_REFITS = 200
MOST_FAILING = 0.2
FEWEST_IN_SERIES = 5


def over_samples(refits: Refits, name: str, samples: Samples, stream: np.random.Generator) -> list[int]:
    """Gives each estimate the wider of its own error and this one. Returns the places of those that samples move."""
    tables, point = refits.case.tables, refits.point
    parts = list(_left_out(tables, name, samples, refits.method.most_refits or MOST_REFITS))
    base, replicates = refits.values({}, {}), []
    for done, (_, _, count) in enumerate(parts):
        report_progress("Resampling", done, len(parts))
        replicates.append(refits.values({}, {(name, "count"): count}))
    values, weights = np.array(replicates), np.array([weight for _, weight, _ in parts])
    strata = np.array([stratum for stratum, _, _ in parts])
    freedom = float(len(parts) - len(set(strata)))
    if (failed := refits.failures.total()) > MOST_FAILING * len(parts):
        point.warn(
            "few-samples",
            f"The result rests on single samples: without {failed} of the {samples.size}, each in turn, there is none. "
            "So the intervals leave out the differences between samples, and may be several times too narrow.",
        )
        return []
    given = np.isfinite(values)
    spread = np.where(given, values - base, 0.0) * np.sqrt(weights[:, None] / given.mean(axis=0))
    if samples.serial and len(parts) == samples.size and freedom >= FEWEST_IN_SERIES:
        # Neighbours in time are compared, since the seasons' own cycle is no sampling error (Wolter, chapter 8).
        spread, freedom = (
            np.diff(spread, axis=0)[np.diff(strata) == 0] * (len(parts) / freedom / 2) ** 0.5,
            freedom * 2 / 3,
        )
    errors = np.linalg.norm(spread, axis=0).tolist()
    moved = np.flatnonzero((given.mean(axis=0) >= 1 - MOST_FAILING) & moving(values, base)).tolist()
    found = [at for at in moved if not point.estimates[at].time_of_year]
    kept = [at for at in found if refits.keeps_draws(point.estimates[at])]
    deviates = dict(zip(kept, joint_deviates(spread[:, kept], DRAW_COUNT, stream).T, strict=True))
    for at in found:
        estimate = point.estimates[at]
        interval = log_interval if estimate.value > 0 and estimate.unit != "year" else t_interval
        between = interval(estimate.value, errors[at], freedom)
        wider = widened(
            estimate, Value(between.value, between.se, between.lower, min(between.upper or 0.0, greatest(estimate)))
        )
        point.estimates[at] = with_errors(estimate, wider, values_at(wider, deviates[at]) if at in deviates else None)
    point.note("resampled", f"The intervals allow for the differences between {samples.size:,} hauls or samples.")
    return found


def _left_out(tables: Tables, name: str, samples: Samples, most: int) -> Iterator[tuple[int, float, Floats]]:
    """Each refit's stratum, its weight in the variance, and its counts. Many samples are left out in groups.

    The rest of the stratum is raised to the same weight, roughly, since landings are known apart from the samples.
    """
    length, width, whole = (tables.column(name, column) for column in ("length", "width", "count"))
    weight = samples.count * (length + np.nan_to_num(width) / 2)[samples.row] ** 3
    strata = np.unique(samples.stratum).tolist()
    for stratum in strata:
        own = samples.stratum == stratum
        group: Places = np.unique(samples.sample[own], return_inverse=True)[1] % max(2, most // len(strata))
        row, count, mass, groups = samples.row[own], samples.count[own], weight[own], int(group.max()) + 1
        others = whole - np.bincount(row, count, len(whole))
        others[others < 1e-9 * whole] = 0.0
        for out in range(groups if groups > 1 else 0):
            kept = group != out
            raised = np.bincount(row[kept], count[kept], len(whole)) * mass.sum() / mass[kept].sum()
            yield stratum, (groups - 1) / groups, others + raised
