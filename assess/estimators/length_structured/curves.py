"""Growth, selectivity and recruitment at length, as CasADi expressions that every model shares.

Each function takes symbols or plain numbers. Starts and bounds follow from the range of the length classes, so they
suit any species and unit.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import casadi as ca
import numpy as np

from assess.estimators.core import Floats
from assess.estimators.inference.parameters import Layout, Parameter
from assess.estimators.length_structured.data import LengthClasses

Values = Layout | Mapping[str, float]

QUADRATURE_POINTS = 16


def growth_parameters(classes: LengthClasses) -> list[Parameter]:
    span, centre = classes.span, classes.centre
    return [
        Parameter("growth_increment", span / 8, span / 200, span / 2),
        Parameter("growth_b", 0.0, -0.4, 0.4, unit=0.1),
        Parameter("growth_sd", span / 16, span / 200, span / 4),
        Parameter("moult_l50", centre, centre / 4, centre * 3),
        Parameter("moult_cv", 0.2, 0.01, 2.0),
    ]


def capture_parameters(classes: LengthClasses, blocks: Sequence[str] = ("",)) -> list[Parameter]:
    """A selectivity curve for each block of years, and one retention curve."""
    span, shortest, longest = classes.span, float(classes.edges[0]), float(classes.edges[-1])
    l50 = (shortest + 0.3 * span, float(classes.mids[0]) / 2, longest)
    return [
        Parameter("sel_l50", *l50, labels=blocks),
        Parameter("sel_width", span / 8, span / 200, span * 0.75, labels=blocks),
        Parameter("ret_l50", *l50),
        Parameter("ret_width", span / 16, span / 500, span / 4),
    ]


def logistic(classes: LengthClasses, l50: ca.MX, width: ca.MX) -> ca.MX:
    # The floor keeps second derivatives finite far below a knife edge.
    return 1 / (1 + ca.exp(-ca.fmax((ca.DM(classes.mids) - l50) / width, -100)))


def selectivity(classes: LengthClasses, l50: ca.MX, width: ca.MX) -> ca.MX:
    """A logistic curve that is one in the last class, so that F is the mortality of that class."""
    curve = logistic(classes, l50, width)
    return curve / curve[-1]


def retention(classes: LengthClasses, values: Values) -> ca.MX:
    return logistic(classes, values["ret_l50"], values["ret_width"])


def moult_probability(classes: LengthClasses, values: Values) -> ca.MX:
    return logistic(classes, values["moult_l50"], -values["moult_l50"] * values["moult_cv"])


def growth_intercept(classes: LengthClasses, values: Values) -> ca.MX:
    """The a of increment = a - b L. The increment at the centre is fitted instead, being far less tied to b."""
    return values["growth_increment"] + values["growth_b"] * classes.centre


def mean_increment(classes: LengthClasses, values: Values) -> ca.MX:
    return growth_intercept(classes, values) - values["growth_b"] * ca.DM(classes.mids)


def transition(classes: LengthClasses, values: Values) -> ca.MX:
    """X = diag(m) G + diag(1 - m): the chance of passing from a class (row) to a class (column) in a year.

    Length after a moult is normal. What falls below the starting class stays in it, and the last class has no top.
    """
    size = len(classes)
    after = ca.DM(classes.mids) + mean_increment(classes, values)
    gaps = ca.DM(np.tile(classes.edges[1:-1], (size, 1))) - ca.repmat(after, 1, size - 1)
    below = (1 + ca.erf(gaps / (values["growth_sd"] * np.sqrt(2)))) / 2 * ca.DM(np.triu(np.ones((size, size - 1))))
    growth = ca.horzcat(below, ca.DM.ones(size)) - ca.horzcat(ca.DM.zeros(size), below)
    moults = moult_probability(classes, values)
    return ca.repmat(moults, 1, size) * growth + ca.diag(1 - moults)


def recruit_shares(classes: LengthClasses, count: int, mean: float, scale: ca.MX) -> ca.MX:
    """A gamma distribution integrated over each of the first `count` classes, and rescaled to sum to one."""
    # Quadrature spares the derivatives of the incomplete gamma function, which CasADi lacks.
    nodes, weights = np.polynomial.legendre.leggauss(QUADRATURE_POINTS)
    half_widths = np.diff(classes.edges)[:count, None] / 2
    lengths = classes.mids[:count, None] + half_widths * nodes
    kernel = mean * np.log(lengths / mean) - (lengths - mean)
    density = ca.exp(ca.DM(kernel - kernel.max()) / scale) * ca.DM(half_widths * weights / lengths)
    mass = ca.sum2(density)
    return ca.vertcat(mass / ca.sum1(mass), ca.DM.zeros(len(classes) - count))


@dataclass(frozen=True)
class Growth:
    """Fitted growth by class. Rows of `matrix` are the class left, and each sums to one."""

    matrix: Floats
    moult_probability: Floats
    increment: Floats


def growth_at(classes: LengthClasses, values: Mapping[str, float]) -> Growth:
    return Growth(
        transition(classes, values).full(),
        moult_probability(classes, values).full().ravel(),
        mean_increment(classes, values).full().ravel(),
    )
