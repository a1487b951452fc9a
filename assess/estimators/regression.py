"""The straight line that many classical estimators reduce to."""

import math
from dataclasses import dataclass

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import t_interval


@dataclass(frozen=True)
class Line:
    intercept: Value
    slope: Value
    covariance: float | None
    """Of the intercept with the slope."""
    r_squared: float
    points: int

    def at(self, x: Floats) -> Floats:
        return self.intercept.value + self.slope.value * x

    def error_of(self, by_intercept: float, by_slope: float) -> float | None:
        """The standard error of a function of the coefficients, given its two derivatives."""
        if self.covariance is None or self.intercept.se is None or self.slope.se is None:
            return None
        squares = (by_intercept * self.intercept.se) ** 2 + (by_slope * self.slope.se) ** 2
        return math.sqrt(max(squares + 2 * by_intercept * by_slope * self.covariance, 0.0))


def fit_line(x: Floats, y: Floats) -> Line:
    """Ordinary least squares. Two points give a line without errors."""
    points = len(x)
    if points < 2 or x.min() == x.max():
        raise NotEstimable("A line needs at least two distinct points.", "too-few-points")
    x_mean, y_mean = float(x.sum() / points), float(y.sum() / points)
    x_squares, y_squares = float(((x - x_mean) ** 2).sum()), float(((y - y_mean) ** 2).sum())
    slope = float(((x - x_mean) * (y - y_mean)).sum()) / x_squares
    intercept = y_mean - slope * x_mean
    residual_squares = float(((y - intercept - slope * x) ** 2).sum())
    r_squared = 1 - residual_squares / y_squares if y_squares > 0 else 0.0
    if points == 2:
        return Line(Value(intercept), Value(slope), None, r_squared, points)
    variance = residual_squares / (points - 2)
    return Line(
        t_interval(intercept, (variance * (1 / points + x_mean**2 / x_squares)) ** 0.5, points - 2),
        t_interval(slope, (variance / x_squares) ** 0.5, points - 2),
        -x_mean * variance / x_squares,
        r_squared,
        points,
    )
