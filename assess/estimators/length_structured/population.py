"""Numbers at length through the years: natural mortality, one pulse of fishing, mating, then moulting and recruitment.

Matrices have a row for each length class and a column for each year.
"""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from assess.estimators.core import Floats, NotEstimable
from assess.estimators.inference.parameters import Controls, Layout, Parameter
from assess.estimators.length_structured import curves
from assess.estimators.length_structured.data import CatchKind, CatchSeries, GrowthTags, Integers, StockData

# Keeps (1 - exp(-Z)) / Z finite in a year without fishing.
NO_FISHING = 1e-12


@dataclass(frozen=True)
class Assumptions:
    """The integrated model's structure. Each of `selectivity_breaks` is the first year of a new curve.

    Recruits enter the first `recruit_classes` (by default a third of them), about `recruit_mean` (their centre).
    The reference points average over `recruitment_years` and `bycatch_years`, each a first and a last year.
    With `only_retained_tags`, a tag is reported only if its animal is kept.
    """

    selectivity_breaks: tuple[int, ...] = ()
    recruit_classes: int | None = None
    recruit_mean: float | None = None
    recruit_sd: float = 0.5
    recruit_autocorrelation: float = 0.0
    f_penalty: float = 0.0
    recruitment_years: tuple[int, int] | None = None
    bycatch_years: tuple[int, int] | None = None
    only_retained_tags: bool = False


@dataclass(frozen=True)
class Fleet:
    """The years in which a fleet fished, and the share of its discards that die in every year of the model."""

    name: str
    parameter: str
    years: Integers
    discard_mortality: Floats


def fleets_of(data: StockData) -> list[Fleet]:
    """The directed fleet, then the bycatch fleets."""
    directed = sorted({series.fleet for series in data.catches if series.kind == "retained" and series.values.any()})
    if len(directed) != 1:
        raise NotEstimable(
            f"The model needs exactly one fleet with retained catch, and found {', '.join(directed) or 'none'}. "
            "Combine the directed fleets; any other fleet's catch must be of kind discarded or total.",
            "fleets",
        )
    bycatch = sorted({series.fleet for series in data.catches if series.values.any()} - set(directed))
    return [
        _fleet(name, "f" if name in directed else f"f_{name}", [s for s in data.catches if s.fleet == name], data.years)
        for name in directed + bycatch
    ]


def _fleet(name: str, parameter: str, catches: list[CatchSeries], years: Integers) -> Fleet:
    rates: dict[int, float] = {}
    for series in catches:
        fished = series.values > 0
        for year, rate in zip(series.years[fished].tolist(), series.discard_mortality[fished].tolist(), strict=True):
            if rates.setdefault(year, rate) != rate:
                raise NotEstimable(f"Fleet {name} has two discard mortalities in {year}: {rates[year]:g} and {rate:g}.")
    fished_years = np.array(sorted(rates))
    return Fleet(name, parameter, fished_years, np.interp(years, fished_years, [rates[y] for y in sorted(rates)]))


class Population:
    """The stock and its catches as expressions in the parameters."""

    def __init__(self, data: StockData, assumptions: Assumptions, controls: Controls) -> None:
        self.data, self.assumptions = data, assumptions
        self.fleets = fleets_of(data)
        self.block_starts = [int(data.years[0]), *sorted(assumptions.selectivity_breaks)]
        self._recruit_classes = entered = assumptions.recruit_classes or len(data.classes) // 3
        self.layout = layout = Layout(self._parameters(), controls)
        classes = data.classes

        self.transition = curves.transition(classes, layout)
        blocks = range(len(self.block_starts))
        self.selectivity = ca.horzcat(
            *(curves.selectivity(classes, layout["sel_l50"][block], layout["sel_width"][block]) for block in blocks)
        )
        self.retention = curves.retention(classes, layout)
        mean = assumptions.recruit_mean or float(classes.edges[0] + classes.edges[entered]) / 2
        scale = layout["recruit_scale"] if entered > 1 else ca.MX(1.0)
        self.recruit_shares = curves.recruit_shares(classes, entered, mean, scale)
        self.recruits = layout["r0"] * ca.exp(layout["recruit_deviation"])
        self.f = {fleet.name: self._in_every_year(fleet) for fleet in self.fleets}

        self._selected = self.selectivity[:, self.block_of(data.years).tolist()]
        self._kept = self._selected * ca.repmat(self.retention, 1, len(data.years))
        directed, *bycatch = self.fleets
        dying = self._kept + (self._selected - self._kept) * self._by_year(directed.discard_mortality)
        bycatch_deaths = sum(
            (self.f[fleet.name] * ca.DM(fleet.discard_mortality) for fleet in bycatch), ca.MX.zeros(len(data.years))
        )
        fishing = dying * self._by_year(self.f[directed.name]) + self._by_year(bycatch_deaths)

        self.numbers = self._project(ca.exp(-fishing - layout["m"]))
        before_fishery = self.numbers * self._by_year(ca.exp(-layout["m"] * ca.DM(data.fishery_time)))
        self._exposed = before_fishery * -ca.expm1(-fishing - NO_FISHING) / (fishing + NO_FISHING)
        self.index_abundance = ca.sum1(before_fishery * self._kept * ca.exp(-fishing / 2)).T
        escaped = self.numbers * ca.exp(-fishing * self._by_year(1.0 * (data.fishery_time <= data.mating_time)))
        at_mating = ca.exp(-layout["m"] * ca.DM(data.mating_time))
        self.mature_biomass = (escaped.T @ ca.DM(data.weight * data.maturity)) * at_mating

    def columns(self, years: Integers) -> list[int]:
        return [int(year - self.data.years[0]) for year in years]

    def block_of(self, years: Integers) -> Integers:
        return np.searchsorted(self.block_starts[1:], years, side="right").astype(np.int64)

    def tag_gear(self, tags: GrowthTags, only_retained: bool) -> tuple[ca.MX, Integers]:
        """The curves that recaptured animals passed through to be reported, and the curve of each row of tags."""
        kept = ca.repmat(self.retention, 1, len(self.block_starts)) if only_retained else 1
        years = tags.recapture_year
        return self.selectivity * kept, np.zeros_like(tags.release_class) if years is None else self.block_of(years)

    def catch_per_f(self, fleet: str, kind: CatchKind) -> ca.MX:
        """Numbers caught by class and year for each unit of the fleet's F (Baranov's equation, without M)."""
        if fleet != self.fleets[0].name:
            return self._exposed
        return self._exposed * {"retained": self._kept, "total": self._selected}.get(kind, self._selected - self._kept)

    def per_recruit(self, survival: ca.MX) -> ca.MX:
        """Equilibrium numbers at the start of a year for one recruit a year: N = pi (I - diag(survival) X)^-1."""
        size = len(self.data.classes)
        carried = self.transition.T * ca.repmat(survival.T, size, 1)
        return ca.solve(ca.DM.eye(size) - ca.project(carried, ca.Sparsity.lower(size)), self.recruit_shares)

    def _project(self, survival: ca.MX) -> ca.MX:
        """N[y + 1] = (N[y] * survival[y]) X + R[y] pi, from the unfished equilibrium."""
        layout, forward = self.layout, self.transition.T
        numbers = [layout["r0"] * self.per_recruit(ca.exp(-layout["m"]) * ca.DM.ones(len(self.data.classes)))]
        entering = ca.horzsplit(self.recruit_shares @ self.recruits.T)
        for surviving, recruits in zip(ca.horzsplit(survival)[:-1], entering, strict=False):
            numbers.append(ca.mac(forward, numbers[-1] * surviving, recruits))
        return ca.horzcat(*numbers)

    def _by_year(self, values: ca.MX | Floats) -> ca.MX:
        return ca.repmat(ca.transpose(values), len(self.data.classes), 1)

    def _in_every_year(self, fleet: Fleet) -> ca.MX:
        placed = ca.MX.zeros(len(self.data.years))
        placed[self.columns(fleet.years)] = self.layout[fleet.parameter]
        return placed

    def _parameters(self) -> list[Parameter]:
        data, (directed, *bycatch) = self.data, self.fleets
        classes = data.classes
        # Neutral starts need only the order of magnitude of the stock, which the catch gives.
        caught = self._typical_catch(directed)
        recruits, abundance = 5 * caught, 10 * caught
        blocks = [str(year) for year in self.block_starts] if len(self.block_starts) > 1 else [""]
        parameters = [
            Parameter("m", 0.2, 0.01, 3.0),
            Parameter("r0", recruits, recruits / 1e3, recruits * 1e3),
            *curves.growth_parameters(classes),
            *curves.capture_parameters(classes, blocks),
            Parameter("f", 0.2, 1e-6, 5.0, _labels(directed.years)),
            Parameter("recruit_deviation", 0.0, -5.0, 5.0, _labels(data.years), unit=1.0),
        ]
        if self._recruit_classes > 1:
            parameters.append(Parameter("recruit_scale", classes.span / 80, classes.span / 2000, classes.span / 4))
        for fleet in bycatch:
            start = self._typical_catch(fleet) / abundance
            parameters.append(Parameter(fleet.parameter, start, 1e-12, 5.0, _labels(fleet.years)))
        for index in data.indices:
            q = float(np.median(index.values)) / abundance
            parameters.append(Parameter(f"q_{index.name}", q, q / 1e4, q * 1e4))
        if data.indices:
            parameters.append(Parameter("extra_cv", 0.1, 0.001, 2.0, [index.name for index in data.indices]))
        return parameters

    def _typical_catch(self, fleet: Fleet) -> float:
        """The median yearly catch in numbers, roughly."""
        weight = np.median(self.data.weight)
        catches = [s.values / np.where(s.in_numbers, 1, weight) for s in self.data.catches if s.fleet == fleet.name]
        numbers = np.concatenate(catches)
        return float(np.median(numbers[numbers > 0]))


def _labels(years: Integers) -> list[str]:
    return [str(year) for year in years]
