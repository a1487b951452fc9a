"""All that a verdict may rest on. Nothing here needs a database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from assess.vocabulary.estimate import Estimate
from assess.vocabulary.finding import Finding

GroupKey = tuple[int | None, str | None]
"""A year and a sex."""
RUN_WARNING = "run:"
"""It starts the code of a warning that a verdict quotes from a run."""
FULLY_SELECTED = "fully selected"
"""Among a run's assumptions, the length from which its F or Z holds."""


class Assumption(NamedTuple):
    """A setting that an estimate was computed from."""

    value: float
    source: str


@dataclass(frozen=True)
class Grounds:
    """What one run rests on."""

    obstacle: Finding | None = None
    """Why it may give no verdict, as when it is stale."""
    doubts: Sequence[Finding] = ()
    """Its warnings and those of the runs that it draws on, and the groups that it could not estimate."""
    lineage: Mapping[str, int] = field(default_factory=dict)
    """By analysis, the runs that it rests on. Current runs need none, since they all rest on the latest."""
    assumptions: Mapping[GroupKey, Mapping[str, Assumption]] = field(default_factory=dict)
    years: Mapping[str | None, tuple[int, int]] = field(default_factory=dict)
    """By sex, the first and last year of the data behind its undated estimates."""

    def assumed_for(self, estimate: Estimate) -> Mapping[str, Assumption]:
        return next(
            (self.assumptions[key] for key in keys_for(estimate.year, estimate.sex) if key in self.assumptions), {}
        )


def keys_for(year: int | None, sex: str | None) -> list[GroupKey]:
    """The groups whose values hold for a year and sex, the closest first."""
    return [(year, sex), (None, sex), (year, None), (None, None)]


@dataclass(frozen=True)
class Evidence:
    stock: str
    estimates: Sequence[Estimate] = ()
    """Those of one run of each analysis, and the imported ones."""
    parameters: Sequence[Estimate] = ()
    grounds: Mapping[int, Grounds] = field(default_factory=dict)
    """By run."""

    def grounds_of(self, estimate: Estimate) -> Grounds:
        return self.grounds.get(estimate.source.run or 0, _NONE)


_NONE = Grounds()
