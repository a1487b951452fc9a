from collections.abc import Callable, Iterator
from dataclasses import asdict
from itertools import product
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from assess.estimators.core import CONFIDENCE, NotEstimable, Value
from assess.estimators.length_structured.data import TagDesign
from assess.inputs import length_structure as inputs
from assess.methods.contract import Case, Example, Method, Panel, Plot, Result
from assess.methods.fields import ONE_OR_MORE, PositiveShare
from assess.methods.length_structured import reporting
from assess.methods.length_structured.observations import classes_of, require_one_sex
from assess.methods.length_structured.settings import Positive, Rate, TagFitSettings
from assess.methods.length_structured.tag_observations import releases_of
from assess.support.cores import cores_per_fit
from assess.support.errors import AssessError
from assess.support.progress import report_progress
from assess.vocabulary.quantities import PER_YEAR, RATIO

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from assess.estimators.length_structured.tag_study import Outcome

Shares = Annotated[list[PositiveShare], Field(min_length=1), ONE_OR_MORE]
SeasonLimits = Annotated[list[Annotated[int, Field(ge=2)]], Field(min_length=1), ONE_OR_MORE]
_CURVES = reporting.GROWTH_QUANTITIES | reporting.CAPTURE_QUANTITIES


def _true(name: str) -> Any:
    return Field(description=f"True value: {_CURVES[name][0].lower()}{_CURVES[name][1:]}")


class SimulationSettings(TagFitSettings):
    m: Positive = Field(description="True natural mortality, per year")
    f: Positive | list[Rate] = Field(description="True F: one value, or one for each year from the first release")
    growth_a: float = _true("growth_a")
    growth_b: float = _true("growth_b")
    growth_sd: Positive = _true("growth_sd")
    moult_l50: Positive = _true("moult_l50")
    moult_cv: Positive = _true("moult_cv")
    sel_l50: Positive = _true("sel_l50")
    sel_width: Positive = _true("sel_width")
    ret_l50: Positive = _true("ret_l50")
    ret_width: Positive = _true("ret_width")
    tagging_survival: Shares = Field([1.0, 0.75], description="True shares that survive tagging")
    reporting_rate: Shares = Field([1.0, 0.9, 0.75, 0.5], description="True shares of captures that are reported")
    max_seasons: SeasonLimits = Field([3, 6], description="Limits on seasons at large")
    tag_loss: Rate = Field(0.0, description="True rate at which tags are shed, per year")
    release_scale: Positive = Field(
        1.0, description="Multiplies the numbers released, to try another size of programme"
    )
    replicates: int = Field(100, ge=2, description="Data sets simulated for each scenario")


def _in_parallel(function: Callable[[Any], Any], tasks: list[Any]) -> Iterator[Any]:
    # Unlike multiprocessing's, joblib's workers do not run the user's script again on Windows.
    from joblib import Parallel, delayed

    results = Parallel(min(cores_per_fit(), len(tasks)), return_as="generator")(
        delayed(function)(task) for task in tasks
    )
    for done, result in enumerate(results, 1):
        report_progress("Simulating tags", done, len(tasks))
        yield result


def _true_f(f: float | list[float], years: range, result: Result) -> dict[int, float]:
    if not isinstance(f, list):
        return dict.fromkeys(years, f)
    if len(f) < len(years):
        raise AssessError(f"f needs {len(years)} values, for {years[0]} to {years[-1]}, and has {len(f)}.")
    if len(f) > len(years):
        result.note("f-unused", f"Only the first {len(years)} values of f were needed, for {years[0]} to {years[-1]}.")
    return dict(zip(years, f, strict=False))


def fit(case: Case, settings: SimulationSettings) -> Result:
    from assess.estimators.length_structured.tag_simulator import TagTruth
    from assess.estimators.length_structured.tag_study import Scenario, tag_study

    require_one_sex(case)
    result, classes = Result(), classes_of(case)
    releases = releases_of(case, classes, result).scaled(settings.release_scale)
    years = range(releases.year.min(), releases.year.max() + max(settings.max_seasons))
    f, dying = _true_f(settings.f, years, result), settings.dying_discards()
    curves = settings.model_dump(include=set(_CURVES))
    curves["growth_increment"] = settings.growth_a - settings.growth_b * classes.centre
    truth = TagTruth(settings.m, f, curves, settings.fishery_time, tag_loss=settings.tag_loss, discard_mortality=dying)
    effort = f if settings.f_model == "effort" else None
    design = TagDesign(
        years[-1], None, settings.fishery_time, settings.survival_reporting, effort, dying, settings.likelihood
    )
    scenarios = [
        Scenario(*values)
        for values in product(settings.tagging_survival, settings.reporting_rate, settings.max_seasons)
    ]
    study = tag_study(
        releases, truth, design, scenarios, settings.replicates, case.seed, settings.controls(), _in_parallel
    )
    reporting.add_cautions(result, study.cautions)
    summaries = [summary for outcome in study.outcomes if (summary := _summarise(result, outcome, settings.m))]
    if not summaries:
        raise NotEstimable(
            "Hardly any fit converged: this programme cannot determine the model. Release more tags, use "
            'f_model="effort", or hold growth and selectivity with `fixed`.',
            "not-converged",
        )
    result.tables["scenarios"] = pd.DataFrame(summaries)
    result.tables["replicates"] = pd.concat(
        [pd.DataFrame(asdict(outcome.scenario) | vars(outcome)).drop(columns="scenario") for outcome in study.outcomes],
        ignore_index=True,
    )
    return result


def _summarise(result: Result, outcome: "Outcome", true_m: float) -> dict[str, float] | None:
    """Standard errors here are those of the simulation, and shrink with more replicates."""
    scenario, m = outcome.scenario, outcome.m[outcome.converged]
    label = " ".join(f"{name}={value:g}" for name, value in asdict(scenario).items())
    if failed := len(outcome.m) - len(m):
        result.warn("replicates-not-converged", f"{label}: {failed} of {len(outcome.m)} fits failed and are left out.")
    if len(m) < 2:
        return None
    mean, sd, coverage = float(m.mean()), float(m.std(ddof=1)), float(outcome.covered[outcome.converged].mean())
    lower, upper = np.quantile(m, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]).tolist()
    error = sd / len(m) ** 0.5
    result.add("M_mean", Value(mean, error), PER_YEAR, label)
    result.add("M_bias", Value(mean - true_m, error), PER_YEAR, label)
    result.add("M_sd", Value(sd, sd / (2 * len(m) - 2) ** 0.5), PER_YEAR, label)
    result.add("coverage", Value(coverage, (coverage * (1 - coverage) / len(m)) ** 0.5 or None), RATIO, label)
    spread = {"mean": mean, "sd": sd, "lower": lower, "upper": upper, "coverage": coverage}
    counts = {"converged": len(m), "at_zero": int((m == 0).sum()), "recaptures": float(outcome.recaptures.mean())}
    return asdict(scenario) | spread | counts


def draw(figure: "SubFigure", panel: Panel) -> None:
    limits = list(panel.tables["scenarios"].groupby("max_seasons"))
    grid = figure.subplots(2, len(limits), squeeze=False, sharex=True, sharey="row", height_ratios=[2, 1])
    for (seasons, scenarios), (top, bottom) in zip(limits, grid.T, strict=True):
        for place, (survival, rows) in enumerate(scenarios.sort_values("reporting_rate").groupby("tagging_survival")):
            style: dict[str, Any] = {"color": f"C{place}", "marker": "o", "markersize": 4}
            top.plot(rows["reporting_rate"], rows["mean"], label=f"Tagging survival {survival:g}", **style)
            top.vlines(rows["reporting_rate"], rows["lower"], rows["upper"], style["color"], linewidth=5, alpha=0.3)
            bottom.plot(rows["reporting_rate"], 100 * rows["coverage"], **style)
        top.axhline(panel.settings["m"], color="0.4", linestyle=":", label="True M")
        top.set_title(f"{seasons} seasons at large")
        bottom.axhline(100 * CONFIDENCE, color="0.4", linestyle=":")
        bottom.set(xlabel="Reporting rate", ylim=(-5, 105))
    grid[0, 0].set_ylabel("M (per year): mean and 95% of estimates")
    grid[1, 0].set_ylabel("Coverage (%)")
    grid[0, -1].legend()


METHOD = Method(
    name="tag-simulation",
    version=1,
    summary="Bias and precision of length-tag-m for a tagging programme, by simulation",
    citation=f"After the simulation study of {reporting.CITATION}",
    settings=SimulationSettings,
    inputs={"releases": inputs.SEASON_RELEASES, "at_length": inputs.AT_LENGTH},
    fit=fit,
    example=Example(
        "crab",
        {"replicates": 2, "tagging_survival": 1, "reporting_rate": 1, "max_seasons": 6, "fishery_time": 0.25, "f": 0.45}
        | {name: {"from": "length-tag-m"} for name in ("m", *_CURVES) if name != "growth_increment"},
    ),
    quantities={
        "M_mean": "Mean estimate of M in each scenario",
        "M_bias": "Mean estimate of M less the true M",
        "M_sd": "Standard deviation of the estimates: the precision to expect",
        "coverage": "Share of 95% profile intervals that hold the true M",
    },
    plots=(Plot("bias", draw, (9, 5.5)),),
    not_drawn=tuple(SimulationSettings.model_fields),
    not_from_parameters=("tagging_survival", "reporting_rate", "max_seasons"),
)
