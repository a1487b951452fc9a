"""Named parameters, their starts and bounds, and the working scale on which they are searched."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import casadi as ca
import numpy as np

from assess.estimators.core import Floats, NotEstimable


@dataclass(frozen=True)
class Parameter:
    """One parameter, or one for each label. It is searched as its logarithm, or else in steps of `unit`."""

    name: str
    start: float
    lower: float
    upper: float
    labels: Sequence[str] = ("",)
    unit: float | None = None

    @property
    def keys(self) -> list[str]:
        return [f"{self.name}_{label}" if label else self.name for label in self.labels]


@dataclass(frozen=True)
class Controls:
    """Values to hold, to start from and to stay within. A name such as `sel_l50` covers `sel_l50_2005` too."""

    fixed: Mapping[str, float] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)


class Layout:
    """The place of every parameter in the working vector, and that vector as a CasADi symbol."""

    def __init__(self, parameters: Sequence[Parameter], controls: Controls) -> None:
        elements = [(parameter, key) for parameter in parameters for key in parameter.keys]
        self.keys = [key for _, key in elements]
        self.names = [parameter.name for parameter, _ in elements]
        self._refuse_unknown([*controls.fixed, *controls.start, *controls.bounds])
        self.logged = np.array([parameter.unit is None for parameter, _ in elements])
        self._units = np.array([parameter.unit or 1.0 for parameter, _ in elements])
        self.free = np.array([not {parameter.name, key} & set(controls.fixed) for parameter, key in elements])
        limits = np.array([_limits(parameter, key, controls) for parameter, key in elements])
        self.start, self.lower, self.upper = (
            np.array([self.to_working(place, value) for place, value in enumerate(column)]) for column in limits.T
        )
        self.symbol = ca.MX.sym("working", len(elements))
        self._natural = {}
        first = 0
        for parameter in parameters:
            part = self.symbol[first : first + len(parameter.labels)]
            self._natural[parameter.name] = ca.exp(part) if parameter.unit is None else part * parameter.unit
            first += len(parameter.labels)

    def __getitem__(self, name: str) -> ca.MX:
        """A parameter on its natural scale, as a column with a row for each label."""
        return self._natural[name]

    def to_working(self, place: int, value: float) -> float:
        if not self.logged[place]:
            return float(value / self._units[place])
        if not value > 0:
            raise NotEstimable(f"{self.keys[place]} must be above zero, not {value:g}.", "bad-parameter")
        return float(np.log(value))

    def to_natural(self, working: Floats) -> Floats:
        return np.exp(working, where=self.logged, out=working * self._units)

    def slopes(self, working: Floats) -> Floats:
        """The derivative of each natural value with respect to its working value."""
        return np.where(self.logged, self.to_natural(working), self._units)

    def _refuse_unknown(self, given: list[str]) -> None:
        if unknown := sorted(set(given) - {*self.keys, *self.names}):
            known = ", ".join(dict.fromkeys(self.names))
            raise NotEstimable(f"This model has no parameter {', '.join(unknown)}. It has {known}.", "bad-parameter")


def _limits(parameter: Parameter, key: str, controls: Controls) -> tuple[float, float, float]:
    """The start, lower bound and upper bound of one element."""
    lower, upper = controls.bounds.get(key, controls.bounds.get(parameter.name, (parameter.lower, parameter.upper)))
    if not lower < upper:
        raise NotEstimable(f"The bounds of {key} must be given with the lower one first.", "bad-parameter")
    held = controls.fixed.get(key, controls.fixed.get(parameter.name))
    if held is not None:
        return held, min(lower, held), max(upper, held)
    start = controls.start.get(key, controls.start.get(parameter.name, min(max(parameter.start, lower), upper)))
    if not lower <= start <= upper:
        raise NotEstimable(
            f"The start of {key}, {start:g}, is outside its bounds, {lower:g} to {upper:g}. Change one of them.",
            "bad-parameter",
        )
    return start, lower, upper
