"""Bias and precision of the tag estimate of M over initial survival, reporting and time at large.

After the simulation study of Siddeek et al. (2022).
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from assess.estimators.core import Flags, Floats, NotEstimable
from assess.estimators.inference.parameters import Controls
from assess.estimators.length_structured.data import CRITICAL_RISE, Caution, TagDesign, TagReleases
from assess.estimators.length_structured.fitting import fit
from assess.estimators.length_structured.profiling import Profiler
from assess.estimators.length_structured.tag_model import TagModel
from assess.estimators.length_structured.tag_mortality import design_cautions
from assess.estimators.length_structured.tag_simulator import TagTruth, capture_curves, simulate_recaptures

# Enough fits to repay building a model, and few enough to keep every core busy.
FITS_PER_TASK = 20


@dataclass(frozen=True)
class Scenario:
    tagging_survival: float
    reporting_rate: float
    max_seasons: int


@dataclass(frozen=True)
class Outcome:
    """One entry a replicate. `covered` says whether the 95% profile interval holds the true M."""

    scenario: Scenario
    m: Floats
    se: Floats
    covered: Flags
    converged: Flags
    recaptures: Floats


@dataclass(frozen=True)
class Study:
    outcomes: tuple[Outcome, ...]
    cautions: tuple[Caution, ...]


Task = list[tuple[Scenario, int]]
Mapper = Callable[[Callable[[Task], Floats], list[Task]], Iterable[Floats]]


def tag_study(
    releases: TagReleases,
    truth: TagTruth,
    design: TagDesign,
    scenarios: Sequence[Scenario],
    replicates: int,
    seed: int,
    controls: Controls | None = None,
    mapper: Mapper = map,
) -> Study:
    """Simulate and fit each scenario. `mapper` may be an executor's `map`; the result does not depend on it.

    Replicate i has the same seed in every scenario, so scenarios that differ only in time at large share their data.
    """
    controls = controls or Controls()
    if missing := [str(year) for year in range(releases.year.min(), design.last_year + 1) if year not in truth.f]:
        raise NotEstimable(f"The simulation has no true F for {', '.join(missing)}.")
    if np.any(releases.count % 1):
        raise NotEstimable("The simulation needs whole numbers of releases.")
    selectivity, _ = capture_curves(releases.classes, truth.curves)
    tasks: list[Task] = []
    cautions: list[Caution] = []
    for seasons in sorted({scenario.max_seasons for scenario in scenarios}):
        model = TagModel(releases, replace(design, max_seasons=seasons), controls)
        for caution in design_cautions(model, selectivity):
            cautions.append(replace(caution, message=f"At {seasons} seasons: {caution.message}"))
        fits = list(product(dict.fromkeys(s for s in scenarios if s.max_seasons == seasons), range(replicates)))
        tasks += [fits[first : first + FITS_PER_TASK] for first in range(0, len(fits), FITS_PER_TASK)]
    rows = np.vstack(list(mapper(partial(_run, releases, truth, design, controls, seed), tasks)))
    order = [scenario for task in tasks for scenario, _ in task]
    outcomes = []
    for scenario in dict.fromkeys(scenarios):
        m, se, covered, converged, recaptures = rows[[other == scenario for other in order]].T
        outcomes.append(Outcome(scenario, m, se, covered == 1, converged == 1, recaptures))
    return Study(tuple(outcomes), tuple(cautions))


def _run(
    releases: TagReleases, truth: TagTruth, design: TagDesign, controls: Controls, seed: int, task: Task
) -> Floats:
    model = TagModel(releases, replace(design, max_seasons=task[0][0].max_seasons), controls)
    rows = []
    for scenario, replicate in task:
        world = replace(truth, survival=scenario.tagging_survival, reporting=scenario.reporting_rate)
        counts = model.tabulate(simulate_recaptures(releases, world, np.random.default_rng([seed, replicate])))
        fitted = fit(model.problem(counts))
        m, covered = fitted.parameters["m"], Profiler(fitted, "m").rise_at(truth.m) < CRITICAL_RISE
        rows.append([m.value, m.se or np.nan, covered, fitted.convergence.converged, counts.sum()])
    return np.array(rows, dtype=float)
