"""Maximum sustainable yield from the fall of CPUE with effort, every year being taken as an equilibrium."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import log_interval
from assess.estimators.regression import Line, fit_line

FEWEST_YEARS = 3


@dataclass(frozen=True)
class EquilibriumProduction:
    model: Literal["schaefer", "fox"]
    msy: Value
    effort_at_msy: Value
    line: Line

    def without_upper_limits(self) -> "EquilibriumProduction":
        return replace(self, msy=replace(self.msy, upper=None), effort_at_msy=replace(self.effort_at_msy, upper=None))

    def cpue_at(self, effort: Floats) -> Floats:
        return np.exp(self.line.at(effort)) if self.model == "fox" else np.maximum(self.line.at(effort), 0.0)


def equilibrium_production(catch: Floats, effort: Floats, model: Literal["schaefer", "fox"]) -> EquilibriumProduction:
    """Schaefer (1954): C/f = a - b f. Fox (1970): ln(C/f) = a - b f."""
    if len(catch) < FEWEST_YEARS:
        raise NotEstimable(
            f"A production curve needs at least {FEWEST_YEARS} years of catch and effort; there are {len(catch)}.",
            "too-few-points",
        )
    if np.any(effort <= 0):
        raise NotEstimable("A year without effort has no CPUE. Leave it out.", "zero-effort")
    if np.ptp(effort) == 0:
        raise NotEstimable("Effort is the same in every year, so its effect on CPUE is unknown.", "no-contrast")
    if model == "fox" and np.any(catch <= 0):
        raise NotEstimable("Fox's model cannot take a year with no catch. Use Schaefer's.", "zero-catch")

    response = np.log(catch / effort) if model == "fox" else catch / effort
    line = fit_line(effort, response)
    if -line.slope.value * np.ptp(effort) <= 1e-9 * np.abs(response).max():
        raise NotEstimable("CPUE does not fall as effort rises, so the yield curve has no maximum.", "rising-cpue")
    return from_line(line, model)


def from_line(line: Line, model: Literal["schaefer", "fox"]) -> EquilibriumProduction:
    """Schaefer: MSY = a^2/4b at f = a/2b. Fox: MSY = exp(a - 1)/b at f = 1/b."""
    a, b = line.intercept.value, -line.slope.value

    def estimate(value: float, log_by_intercept: float) -> Value:
        # All four results are proportional to 1/b, so their logs share one derivative by the slope.
        log_se = line.error_of(log_by_intercept, 1 / b)
        return Value(value) if log_se is None else log_interval(value, value * log_se, line.points - 2)

    if model == "fox":
        return EquilibriumProduction(model, estimate(float(np.exp(a - 1)) / b, 1), estimate(1 / b, 0), line)
    return EquilibriumProduction(model, estimate(a**2 / (4 * b), 2 / a), estimate(a / (2 * b), 1 / a), line)
