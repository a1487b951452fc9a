"""Fits one group again and again, and keeps only the values."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from pydantic import ValidationError

from assess.estimators.core import Flags, Floats, Value
from assess.methods.contract import Case, Method, Result
from assess.support.errors import AssessError
from assess.vocabulary.estimate import Estimate
from assess.vocabulary.quantities import quantity_named

MOST_LABELLED_WITH_DRAWS = 40
"""A group with more labelled estimates than this stores the draws of its headlines alone."""
_ROUNDING = 1e-9


@dataclass
class Refits:
    method: Method[Any]
    case: Case
    settings: Mapping[str, Any]
    point: Result
    failures: Counter[str] = field(default_factory=Counter)
    """By kind."""
    examples: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._case = replace(self.case, refit=True)
        self._places = {(e.quantity, e.year, e.sex, e.label): at for at, e in enumerate(self.point.estimates)}

    def values(self, settings: Mapping[str, Any], columns: Mapping[tuple[str, str], Floats]) -> Floats:
        """In the order of the point fit's estimates, with NaN for any that this fit does not give."""
        # The last place takes whatever the point fit did not give.
        values = np.full(len(self._places) + 1, np.nan)
        if result := self._fit(
            settings, replace(self._case, tables=self.case.tables.changed(columns)) if columns else self._case
        ):
            for e in result.estimates:
                values[self._places.get((e.quantity, e.year, e.sex, e.label), -1)] = e.value
            for quantity, labels, parts, _ in result.parts:
                values[[self._places.get((quantity, None, None, label), -1) for label in labels]] = parts
        return values[:-1]

    def _fit(self, settings: Mapping[str, Any], case: Case) -> Result | None:
        try:
            result = self.method.fit(
                case, self.method.settings.model_validate({**self.settings, **self.point.held, **settings})
            )
        except ValidationError as error:
            fault = error.errors()[0]
            self.fail("settings", f"{'.'.join(map(str, fault['loc'])) or 'The settings'} would not do: {fault['msg']}.")
        except (AssessError, ValueError, ArithmeticError) as error:
            self.fail(getattr(error, "code", type(error).__name__), str(error))
        else:
            if result.converged:
                return result
            self.fail("unconverged", "The fit did not converge.")
        return None

    def fail(self, code: str, reason: str) -> None:
        self.failures[code] += 1
        self.examples.setdefault(code, reason)

    def keeps_draws(self, estimate: Estimate) -> bool:
        return estimate.label is None or len(self._places) <= MOST_LABELLED_WITH_DRAWS


def moving(values: Floats, base: Floats) -> Flags:
    """Which estimates (columns) differ between the refits and the fit by more than rounding."""
    return np.asarray((np.abs(values - base) > _ROUNDING * np.abs(base)).any(axis=0))


def widened(estimate: Estimate, other: Value) -> Value:
    """More sources of error can only widen an interval, though chance may make their draws look narrower."""
    se = max(estimate.se or 0.0, other.se or 0.0) if other.se else None
    if estimate.lower is None or other.lower is None:
        return Value(estimate.value, se, other.lower, other.upper)
    upper = None if estimate.upper is None or other.upper is None else max(estimate.upper, other.upper)
    return Value(estimate.value, se, min(estimate.lower, other.lower), upper)


def with_errors(estimate: Estimate, errors: Value, draws: Floats | None) -> Estimate:
    e = estimate
    numbers = (e.value, errors.se, errors.lower, errors.upper)
    return Estimate(
        e.quantity, e.year, e.sex, e.label, *numbers, e.unit, e.basis, e.role, draws=draws, time_of_year=e.time_of_year
    )


def greatest(estimate: Estimate) -> float:
    return 1.0 if quantity_named(estimate.quantity).share and estimate.value <= 1 else np.inf
