"""The observations that the length-structured models take.

Lengths are in any one unit. Numbers times weight at length must give the unit of catch weight, as thousands and
kilograms give tonnes. A year is a season, and a time within it is a share from 0 to 1.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from assess.estimators.core import NORMAL_QUANTILE, Flags, Floats, NotEstimable

Integers = NDArray[np.int64]

CatchKind = Literal["retained", "total", "discarded"]
Likelihood = Literal["multinomial", "poisson", "lognormal"]

FEWEST_CLASSES = 3
CRITICAL_RISE = NORMAL_QUANTILE**2 / 2
"""In the negative log-likelihood, at each end of a profile's interval."""


@dataclass(frozen=True)
class LengthClasses:
    """Adjoining classes, given by their edges. The last class also collects everything longer."""

    edges: Floats

    def __post_init__(self) -> None:
        if len(self.edges) <= FEWEST_CLASSES or self.edges[0] < 0 or not np.all(np.diff(self.edges) > 0):
            raise NotEstimable(f"At least {FEWEST_CLASSES} length classes are needed, with rising edges.", "classes")

    def __len__(self) -> int:
        return len(self.edges) - 1

    @property
    def mids(self) -> Floats:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def centre(self) -> float:
        return float(self.edges[0] + self.edges[-1]) / 2

    @property
    def span(self) -> float:
        return float(self.edges[-1] - self.edges[0])

    def index(self, lengths: Floats) -> Integers:
        """The class of each length, or -1 below the first class."""
        # A length converted between units can fall a rounding error short of its edge.
        return np.searchsorted(self.edges[:-1], lengths + 1e-9 * self.span, side="right").astype(np.int64) - 1


@dataclass(frozen=True)
class GrowthTags:
    """Counts of tagged animals by class at release, class at recapture and moulting seasons in between.

    The year of recapture, where it is known, picks the selectivity curve that the recaptures passed through.
    """

    release_class: Integers
    recapture_class: Integers
    years_at_liberty: Integers
    count: Floats
    recapture_year: Integers | None = None

    def __post_init__(self) -> None:
        if not self.count.sum() > 0:
            raise NotEstimable("No tag was recaptured, measured, a year or more after its release.", "no-growth-tags")
        if min(self.release_class.min(), self.recapture_class.min(), self.years_at_liberty.min() - 1) < 0:
            raise NotEstimable("Growth tags must lie within the classes and be at liberty for a year or more.")


@dataclass(frozen=True)
class CatchSeries:
    """One kind of catch of one fleet. A catch of zero means that the fleet did not fish."""

    fleet: str
    kind: CatchKind
    years: Integers
    values: Floats
    cv: Floats
    in_numbers: Flags
    discard_mortality: Floats
    weight: float = 1.0


@dataclass(frozen=True)
class IndexSeries:
    """Retained catch in numbers per unit of effort, on any scale."""

    name: str
    years: Integers
    values: Floats
    cv: Floats


@dataclass(frozen=True)
class Compositions:
    """Shares of the directed catch by year (rows) and class. `weight` multiplies the sample sizes."""

    kind: CatchKind
    years: Integers
    proportions: Floats
    sample_size: Floats
    weight: float = 1.0


@dataclass(frozen=True)
class StockData:
    """Everything the integrated model is fitted to. The stock is unfished at the start of the first year.

    The fleet with retained catch is the directed fishery; any other takes a bycatch that is not size-selective.
    """

    classes: LengthClasses
    weight: Floats
    maturity: Floats
    years: Integers
    fishery_time: Floats
    mating_time: Floats
    catches: tuple[CatchSeries, ...]
    indices: tuple[IndexSeries, ...]
    compositions: tuple[Compositions, ...]
    tags: GrowthTags | None


@dataclass(frozen=True)
class TagReleases:
    """Release groups: the numbers tagged in one year and one length class."""

    classes: LengthClasses
    year: Integers
    length_class: Integers
    count: Floats

    def __post_init__(self) -> None:
        if len(self.count) == 0 or self.count.min() <= 0 or self.length_class.min() < 0:
            raise NotEstimable("Releases are needed, each with a positive count and within the classes.", "no-releases")

    def scaled(self, factor: float) -> "TagReleases":
        """A larger or smaller programme, in whole animals."""
        count = np.rint(self.count * factor)
        return TagReleases(self.classes, self.year[count > 0], self.length_class[count > 0], count[count > 0])


@dataclass(frozen=True)
class TagRecaptures:
    """Reported recaptures by release group (an index into `TagReleases`), year, class and fate."""

    group: Integers
    year: Integers
    length_class: Integers
    retained: Flags
    count: Floats


@dataclass(frozen=True)
class Caution:
    """A reason to doubt an estimate, with what would help."""

    code: str
    message: str


@dataclass(frozen=True)
class TagDesign:
    """How a tagging programme ran, and how it is to be fitted.

    Tags are followed for `max_seasons` seasons from release, and to `last_year` at most; later recaptures count as
    never made. Without `effort` by year, each year has an F of its own. With `discard_mortality`, only retained
    animals are reported and the others go back with their tags; without it, every capture ends an animal's part.
    """

    last_year: int
    max_seasons: int | None = None
    fishery_time: float = 0.0
    survival_reporting: float = 1.0
    effort: Mapping[int, float] | None = None
    discard_mortality: float | None = None
    likelihood: Likelihood = "multinomial"
