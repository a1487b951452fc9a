"""The yearly growth and moult matrix from the lengths of tagged animals at release and at recapture."""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from assess.estimators.core import Floats, Value
from assess.estimators.inference.parameters import Controls, Layout
from assess.estimators.inference.problem import Problem
from assess.estimators.length_structured import curves
from assess.estimators.length_structured.data import Caution, GrowthTags, Integers, LengthClasses
from assess.estimators.length_structured.fitting import Convergence, Fit, fit

# Keeps one mismeasured animal from deciding the fit.
PROBABILITY_FLOOR = 1e-5


@dataclass(frozen=True)
class GrowthResiduals:
    """Recaptures by years at liberty (rows) and class at recapture, summed over the classes of release."""

    years_at_liberty: Integers
    observed: Floats
    expected: Floats


@dataclass(frozen=True)
class SizeTransition:
    parameters: dict[str, Value]
    growth: curves.Growth
    moult_probability: tuple[Value, ...]
    residuals: GrowthResiduals
    convergence: Convergence
    cautions: tuple[Caution, ...]


class GrowthLikelihood:
    """The class at recapture given the class at release: Q = (X^t)_ij s_j / sum_k (X^t)_ik s_k.

    `selectivity` has a column for each curve, and `curve` says which one each row of `tags` passed through.
    """

    def __init__(self, tags: GrowthTags, transition: ca.MX, selectivity: ca.MX, curve: Integers) -> None:
        size = transition.shape[0]
        samples, sample_of = np.unique(
            np.column_stack([tags.years_at_liberty, tags.release_class, curve]), axis=0, return_inverse=True
        )
        self._years = samples[:, 0]
        self._observed = np.zeros((size, len(samples)))
        np.add.at(self._observed, (tags.recapture_class, sample_of.ravel()), tags.count)
        powers = [transition.T]
        while len(powers) < self._years.max():
            powers.append(transition.T @ powers[-1])
        grown = ca.horzcat(*powers)[:, ((self._years - 1) * size + samples[:, 1]).tolist()]
        caught = grown * selectivity[:, samples[:, 2].tolist()]
        self._shares = caught / ca.repmat(ca.sum1(caught), size, 1)
        self.objective = -ca.dot(ca.DM(self._observed), ca.log(self._shares + PROBABILITY_FLOOR))

    def residuals(self, fitted: Fit) -> GrowthResiduals:
        years = np.unique(self._years)
        pooling = (years[:, None] == self._years).astype(float)
        expected = fitted.evaluate(self._shares) * self._observed.sum(axis=0)
        return GrowthResiduals(years, pooling @ self._observed.T, pooling @ expected.T)


def shrinkage_cautions(tags: GrowthTags) -> tuple[Caution, ...]:
    shrunk = tags.count[tags.recapture_class < tags.release_class].sum()
    message = (
        f"{shrunk:g} of {tags.count.sum():g} tags came back in a shorter class than they left in. The model has no "
        "shrinkage, so they do not inform growth. Check their lengths."
    )
    return (Caution("shrinkage", message),) if shrunk else ()


def parameters_with_intercept(classes: LengthClasses, fitted: Fit) -> dict[str, Value]:
    """Every parameter of a fit that includes growth, and `growth_a`, which papers report."""
    intercept = curves.growth_intercept(classes, fitted.problem.layout)
    return fitted.parameters | {"growth_a": fitted.estimate({"a": intercept}, positive=False)["a"][0]}


def fit_growth(
    classes: LengthClasses, tags: GrowthTags, gear: ca.DM | Floats, curve: Integers, controls: Controls
) -> tuple[Fit, GrowthLikelihood]:
    """Growth from the tags alone, the gear's curves being known."""
    layout = Layout(curves.growth_parameters(classes), controls)
    likelihood = GrowthLikelihood(tags, curves.transition(classes, layout), ca.DM(gear), curve)
    return fit(Problem(layout, {"tag growth": likelihood.objective})), likelihood


def size_transition(
    classes: LengthClasses,
    tags: GrowthTags,
    selectivity: tuple[float, float] | None = None,
    controls: Controls | None = None,
) -> SizeTransition:
    """Fit growth. `selectivity` is the L50 and width of the recapturing gear; without it all sizes are caught alike."""
    gear = ca.DM.ones(len(classes)) if selectivity is None else curves.selectivity(classes, *selectivity)
    fitted, likelihood = fit_growth(classes, tags, gear, np.zeros_like(tags.release_class), controls or Controls())
    moults = curves.moult_probability(classes, fitted.problem.layout)
    odds = fitted.estimate({"odds": moults / (1 - moults + np.finfo(float).eps)})["odds"]
    return SizeTransition(
        parameters=parameters_with_intercept(classes, fitted),
        growth=curves.growth_at(classes, fitted.values),
        moult_probability=tuple(map(_probability, odds)),
        residuals=likelihood.residuals(fitted),
        convergence=fitted.convergence,
        cautions=shrinkage_cautions(tags),
    )


def _probability(odds: Value) -> Value:
    """An interval found on the log odds stays between 0 and 1."""
    lower, upper = (None if end is None else end / (1 + end) for end in (odds.lower, odds.upper))
    return Value(odds.value / (1 + odds.value), odds.se and odds.se / (1 + odds.value) ** 2, lower, upper)
