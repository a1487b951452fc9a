"""What every length-structured fit stores: its parameters, its convergence, its growth and its profile."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from assess.estimators.core import Floats, Value
from assess.estimators.length_structured.data import Caution, Integers, LengthClasses
from assess.methods.contract import Result
from assess.support.progress import report_progress
from assess.vocabulary.quantities import PER_YEAR, RATIO

if TYPE_CHECKING:
    from assess.estimators.length_structured.curves import Growth
    from assess.estimators.length_structured.fitting import Convergence, Fit
    from assess.estimators.length_structured.size_transition import GrowthResiduals

CITATION = "Siddeek, Daly, Vanek, Zheng and Siddon (2022), Fisheries Research 251: 106304"

GROWTH_QUANTITIES = {
    "growth_a": "Intercept of the moult increment, a - b L",
    "growth_b": "Fall in the increment for each unit of length",
    "growth_increment": "Increment at the centre of the length classes",
    "growth_sd": "Standard deviation of the increment",
    "moult_l50": "Length at which half the animals moult in a year",
    "moult_cv": "Width of the moult curve, as a share of its L50",
}
CAPTURE_QUANTITIES = {
    "sel_l50": "Length at half of full selection",
    "sel_width": "Width of the selectivity curve",
    "ret_l50": "Length at which half the catch is retained",
    "ret_width": "Width of the retention curve",
}
_RATIOS = ("growth_b", "moult_cv")


def add_curve_parameters(result: Result, parameters: Mapping[str, Value], length_unit: str) -> None:
    """Those of growth, selectivity and retention that the model has. A block's first year is its label."""
    for name in GROWTH_QUANTITIES | CAPTURE_QUANTITIES:
        for key, value in parameters.items():
            label = key.removeprefix(f"{name}_") if key.startswith(f"{name}_") else None
            if key == name or label:
                result.add(name, value, RATIO if name in _RATIOS else length_unit, label)


def add_covariance(result: Result, fit: "Fit") -> None:
    if fit.covariance is not None:
        result.covariance = ["M" if key == "m" else key for key in fit.problem.layout.keys], fit.covariance


def add_cautions(result: Result, cautions: Iterable[Caution]) -> None:
    for caution in cautions:
        result.warn(caution.code, caution.message)


def add_convergence(result: Result, convergence: "Convergence", parameters: Mapping[str, Value]) -> None:
    result.converged = convergence.converged
    bounds = ", ".join(convergence.on_bounds)
    evidence = (
        f"The largest gradient is {convergence.largest_gradient:.1e}, and the Hessian is "
        f"{'' if convergence.positive_definite else 'not '}positive definite."
    )
    if convergence.converged:
        result.note("converged", f"{convergence.parameter_count} parameters converged. {evidence}")
    else:
        remedy = (
            "The data may not determine every parameter: hold some with `fixed`, or start elsewhere with `initial`."
        )
        result.warn("not-converged", f"The fit did not converge. {evidence} {remedy}")
    if bounds:
        message = f"On a bound: {bounds}. Standard errors treat these as known. Widen them with `bounds`, or fix them."
        result.warn("on-bound", message)
    # The likelihood can rise without end as a spread shrinks, so a fit that stops there has found no optimum.
    result.converged &= "growth_sd" not in convergence.on_bounds
    summary = asdict(convergence) | {"on_bounds": bounds, "converged": convergence.converged}
    result.tables["likelihood"] = pd.DataFrame(convergence.components.items(), columns=["component", "objective"])
    result.tables["convergence"] = pd.DataFrame([summary]).drop(columns="components")
    table = pd.DataFrame([asdict(value) for value in parameters.values()], dtype=float)
    table.insert(0, "parameter", list(parameters))
    result.tables["parameters"] = table.assign(on_bound=table["parameter"].isin(convergence.on_bounds))


def add_growth(result: Result, classes: LengthClasses, growth: "Growth", **at_length: object) -> None:
    columns = {"moult_probability": growth.moult_probability, "increment": growth.increment, **at_length}
    result.tables["at_length"] = pd.DataFrame({"length": classes.mids, **columns})
    result.tables["transition"] = long_table("from_length", classes.mids, classes, probability=growth.matrix)


def add_growth_residuals(result: Result, classes: LengthClasses, residuals: "GrowthResiduals") -> None:
    observed, fitted = residuals.observed, residuals.expected
    pearson = (observed - fitted) / np.sqrt(fitted + 1e-10)
    result.tables["tag_growth"] = long_table(
        "years_at_liberty", residuals.years_at_liberty, classes, observed=observed, fitted=fitted, residual=pearson
    )


def long_table(name: str, rows: Floats | Integers, classes: LengthClasses, **matrices: Floats) -> pd.DataFrame:
    """Matrices with a column for each length class, as one row a cell."""
    keys = {name: np.repeat(rows, len(classes)), "length": np.tile(classes.mids, np.size(rows))}
    return pd.DataFrame(keys | {column: matrix.ravel() for column, matrix in matrices.items()})


def add_m(result: Result, fit: "Fit", profile: bool | list[float]) -> None:
    """M, with the profile's interval if one is asked for. An M that was only assumed is not reported as an estimate."""
    from assess.estimators.length_structured.profiling import Profiler

    estimated = fit.free[fit.problem.layout.keys.index("m")]
    if profile and not result.converged:
        result.note("no-profile", "A fit that did not converge is not profiled.")
    if not (profile and result.converged):
        if estimated:
            result.add("M", fit.parameters["m"], PER_YEAR)
        return
    report_progress("Profiling M")
    profiler = Profiler(fit, "m")
    if not profiler.best.convergence.converged:
        result.warn("no-profile", "With M free the fit did not converge, so there is no profile.")
        return
    found = profiler.profile(None if profile is True else profile)
    m = replace(profiler.best.parameters["m"], lower=found.lower, upper=found.upper)
    result.add("M", m, PER_YEAR, None if estimated else "if estimated")
    add_cautions(result, found.cautions)
    if any(caution.code == "local-optimum" for caution in found.cautions) and estimated:
        result.converged = False
    best = {name: np.nan if value is None else value for name, value in asdict(m).items()}
    result.tables["profile"] = (
        pd.concat(
            pd.DataFrame({"m": found.values, "component": name, "rise": rise, "converged": found.converged})
            for name, rise in {"total": found.rise, **found.components}.items()
        )
        .assign(**{f"m_{name}": value for name, value in best.items()})
        .reset_index(drop=True)
    )
