"""What a method declares, is given, and gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

import pandas as pd
from pydantic import BaseModel, ConfigDict

from assess.estimators.core import Floats, Value
from assess.inputs.snapshot import Input, Variant
from assess.vocabulary.quantities import unit_of

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

PER_YEAR = "1/year"
RATIO = "1"


class Settings(BaseModel):
    """A setting that is not given comes from the stock's parameter of that name, else from its default."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )


@dataclass(frozen=True)
class Case:
    """One group's share of a run. A method reads nothing else, which is what makes a run repeatable."""

    tables: Mapping[str, pd.DataFrame]
    length_unit: str
    season_start: int
    year: int | None
    sex: str | None
    seed: int
    """Fixed by the run's seed and the group."""
    standard_errors: Mapping[str, float]
    """Of those settings whose source gave one."""
    intervals: Mapping[str, tuple[float | None, float | None]] = field(default_factory=dict)
    """Of the settings that come from other analyses."""
    draw: int | None = None
    """Set while the runner evaluates one draw of the settings. Only the estimates are kept then, and one of each
    estimate's own draws, so a costly method may skip its tables and all but one resample."""

    def uncertain(self, name: str, value: float) -> Value:
        """A setting's value, with whatever error and interval its source gave."""
        return Value(value, self.standard_errors.get(name), *self.intervals.get(name, ()))


@dataclass(frozen=True)
class Estimate:
    quantity: str
    value: Value
    unit: str | None
    label: str | None = None
    year: int | None = None
    """For a method that estimates a series. Otherwise it is the group's year."""
    sex: str | None = None
    draws: Floats | None = None
    """Joint with the other estimates' draws, position by position. NaN marks one that failed."""
    time_of_year: bool = False
    """Whether it is a fraction of the year, so that 0.99 lies beside 0.01."""


@dataclass(frozen=True)
class Diagnostic:
    level: Literal["note", "warning", "error"]
    code: str
    message: str


@dataclass
class Result:
    estimates: list[Estimate] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """All that the figures need, and any table that another analysis may draw on."""
    diagnostics: list[Diagnostic] = field(default_factory=list)
    converged: bool = True
    """If false, the run is stored but stays out of the default history and feeds no other analysis."""

    def add(
        self,
        quantity: str,
        value: Value | float,
        unit: str | None,
        label: str | None = None,
        *,
        year: int | None = None,
        sex: str | None = None,
        draws: Floats | None = None,
        time_of_year: bool = False,
    ) -> None:
        estimate = value if isinstance(value, Value) else Value(value)
        self.estimates.append(Estimate(quantity, estimate, unit, label, year, sex, draws, time_of_year))

    def note(self, code: str, message: str) -> None:
        self.diagnostics.append(Diagnostic("note", code, message))

    def warn(self, code: str, message: str) -> None:
        self.diagnostics.append(Diagnostic("warning", code, message))

    def note_taken_as_exact(self, case: Case, *settings: str) -> None:
        """For settings whose errors the method's own intervals do not carry."""
        if uncertain := " and ".join(name for name in settings if name in case.standard_errors):
            self.note("partial-error", f"The error of {uncertain} is left out unless its source has draws.")


@dataclass(frozen=True)
class FromRun:
    """An input that is another analysis's result. The user writes `name = { from = "that-analysis" }`."""

    table: str | None = None
    """One of its fitted tables, with its groups as `year` and `sex`. None means its estimates."""
    split_by: tuple[str, ...] = ("year", "sex")
    optional: bool = False


@dataclass(frozen=True)
class Panel:
    """What a run stored for one group, from which its figures are drawn."""

    tables: Mapping[str, pd.DataFrame]
    inputs: Mapping[str, pd.DataFrame]
    estimates: pd.DataFrame
    settings: Mapping[str, Any]
    length_unit: str

    def value(self, quantity: str, label: str | None = None) -> float:
        rows = self.estimates
        labelled = rows["label"].isna() if label is None else rows["label"] == label
        return float(rows.loc[(rows["quantity"] == quantity) & labelled, "value"].iloc[0])


@dataclass(frozen=True)
class Plot:
    name: str
    draw: Callable[["SubFigure", Panel], None]
    size: tuple[float, float] = (5.5, 4.0)
    """Of one group's panel, in inches."""


Options = TypeVar("Options", bound=Settings)


@dataclass(frozen=True, kw_only=True)
class Method(Generic[Options]):
    name: str
    version: int
    """Raise it whenever the same inputs and settings would give another result."""
    summary: str
    citation: str
    settings: type[Options]
    inputs: Mapping[str, Input | FromRun] = field(default_factory=dict)
    """The first that has rows decides which years and sexes there are."""
    fit: Callable[[Case, Options], Result]
    """Raises NotEstimable for a group that the data cannot support."""
    quantities: Mapping[str, str]
    """Each quantity that it may report, and its meaning."""
    plots: tuple[Plot, ...]
    """The first is its standard figure."""
    not_from_parameters: tuple[str, ...] = ()
    """Settings, such as search ranges, that a stock's parameter of the same name must not fill."""
    parameter_yields_to: Mapping[str, str] = field(default_factory=dict)
    """A setting that would overrule another, and that other. If the other is given, no parameter fills the first."""
    inputs_unless: tuple[str, ...] = ()
    """Settings that stand in for the data. If one is given, no input is read."""
    hypothetical: tuple[str, ...] = ()
    """Quantities that say what would be, not what is. A report leaves them out of the stock's status and trends."""

    def check(self, result: Result, case: Case) -> None:
        """Raises TypeError for a result that would be misread once stored. That is a bug in the method."""
        seen = set()
        for estimate in result.estimates:
            name = estimate.quantity
            if name not in self.quantities:
                raise TypeError(f"it reported {name}, which it does not declare")
            if (unit := unit_of(name, case.length_unit)) and estimate.unit != unit:
                raise TypeError(f"it reported {name} in {estimate.unit}, which must be in {unit}")
            if (key := (name, estimate.year or case.year, estimate.sex or case.sex, estimate.label)) in seen:
                raise TypeError(f"it reported {name} twice for one year, sex and label")
            seen.add(key)

    @property
    def variants(self) -> tuple[Variant, ...]:
        found = (variant for source in self.inputs.values() if isinstance(source, Input) for variant in source.variants)
        return tuple(dict.fromkeys(found))

    @property
    def selectors(self) -> tuple[str, ...]:
        names = (name for source in self.inputs.values() if isinstance(source, Input) for name in source.selectors)
        return tuple(dict.fromkeys(names))
