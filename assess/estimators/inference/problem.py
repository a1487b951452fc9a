"""A negative log-likelihood with its exact derivatives."""

from collections.abc import Mapping
from copy import copy

import casadi as ca
import numpy as np

from assess.estimators.core import Floats
from assess.estimators.inference.parameters import Layout

# Derivatives are taken in a few directions at a time, so that the graph does not grow with the number of parameters.
DIRECTIONS = 8


class Problem:
    """A sum of named components. `data` is a symbol for observations that change between fits of one model."""

    def __init__(self, layout: Layout, components: Mapping[str, ca.MX], data: ca.MX | None = None) -> None:
        self.layout = layout
        self.component_names = list(components)
        self._inputs = [layout.symbol, ca.MX.sym("data", 0) if data is None else data]
        self._data = ca.DM.zeros(self._inputs[1].shape)
        parts = ca.vertcat(*components.values())
        total = ca.sum1(parts)
        gradient = ca.densify(ca.gradient(total, layout.symbol))
        self._parts = ca.Function("parts", self._inputs, [parts])
        self._objective = ca.Function("objective", self._inputs, [ca.vertcat(total, gradient)])
        self._curvature = self._directional(gradient)

    def with_data(self, data: Floats) -> "Problem":
        other = copy(self)
        other._data = ca.DM(data)
        return other

    def objective(self, working: Floats) -> tuple[float, Floats]:
        """The objective and its gradient."""
        result = self._objective(working, self._data).full().ravel()
        return float(result[0]), result[1:]

    def hessian(self, working: Floats) -> Floats:
        matrix = self._sweep(self._curvature, working)
        return (matrix + matrix.T) / 2

    def components(self, working: Floats) -> dict[str, float]:
        return dict(zip(self.component_names, self._parts(working, self._data).full().ravel().tolist(), strict=True))

    def evaluate(self, expression: ca.MX, working: Floats) -> Floats:
        return np.asarray(ca.Function("value", self._inputs, [expression])(working, self._data).full())

    def jacobian(self, expression: ca.MX, working: Floats) -> Floats:
        return self._sweep(self._directional(expression), working)

    def _directional(self, expression: ca.MX) -> ca.Function:
        seeds = ca.MX.sym("seeds", len(self.layout.keys), DIRECTIONS)
        return ca.Function("directional", [*self._inputs, seeds], [ca.jtimes(expression, self.layout.symbol, seeds)])

    def _sweep(self, directional: ca.Function, working: Floats) -> Floats:
        size = len(working)
        blocks = [
            directional(working, self._data, np.eye(size, DIRECTIONS, -first)).full()
            for first in range(0, size, DIRECTIONS)
        ]
        return np.hstack(blocks)[:, :size]
