"""The fishing mortality that leaves a given share of unfished mature biomass per recruit, and the biomass it leaves."""

from dataclasses import dataclass

import casadi as ca
from scipy import optimize

from assess.estimators.core import Value
from assess.estimators.length_structured.fitting import Fit
from assess.estimators.length_structured.population import Population

SPAWNING_RATIO = 0.35
BYCATCH_YEARS = 5
HIGHEST_F = 20.0


@dataclass(frozen=True)
class ReferencePoints:
    """F35% and B35%, and the last year's mature biomass over B35%. `f` is None if no F depletes the stock so far."""

    f: Value | None
    biomass: Value
    status: Value
    recruitment_years: tuple[int, int]
    bycatch_years: tuple[int, int]


def mature_biomass_per_recruit(population: Population, f: ca.MX, bycatch_deaths: ca.MX) -> ca.MX:
    """At equilibrium under the last year's selectivity, discard mortality and timing."""
    data, m, retention = population.data, population.layout["m"], population.retention
    dying = retention + population.fleets[0].discard_mortality[-1] * (1 - retention)
    fishing = f * population.selectivity[:, -1] * dying + bycatch_deaths
    before_mating = fishing * float(data.fishery_time[-1] <= data.mating_time[-1]) + m * data.mating_time[-1]
    at_mating = population.per_recruit(ca.exp(-fishing - m)) * ca.exp(-before_mating)
    return ca.dot(at_mating, ca.DM(data.weight * data.maturity))


def reference_points(population: Population, fit: Fit) -> ReferencePoints:
    """B35% is 35% of the unfished mature biomass per recruit, times mean recruitment. F35% allows for mean bycatch.

    Recruitment is averaged by default from the first year with compositions to the last year but one, as no data bear
    on the last year's recruits; bycatch F and its discard mortality, each apart, over the last five years.
    """
    years, assumptions = population.data.years.tolist(), population.assumptions
    first_sampled = min(int(series.years.min()) for series in population.data.compositions)
    recruitment_years = assumptions.recruitment_years or (min(first_sampled, years[-2]), years[-2])
    bycatch_years = assumptions.bycatch_years or (years[-BYCATCH_YEARS:][0], years[-1])

    def mean(yearly: ca.MX, first: int, last: int) -> ca.MX:
        return ca.sum1(yearly[years.index(first) : years.index(last) + 1]) / (last - first + 1)

    target = SPAWNING_RATIO * mature_biomass_per_recruit(population, 0, 0)
    biomass = target * mean(population.recruits, *recruitment_years)
    wanted = {"biomass": biomass, "status": population.mature_biomass[-1] / biomass}

    f, symbol = ca.MX.sym("f"), population.layout.symbol
    bycatch = sum(
        mean(population.f[fleet.name], *bycatch_years) * mean(ca.DM(fleet.discard_mortality), *bycatch_years)
        for fleet in population.fleets[1:]
    )
    surplus = mature_biomass_per_recruit(population, f, bycatch) - target
    curve = ca.Function("surplus", [symbol, f], [surplus, ca.gradient(surplus, f)])

    def surplus_at(trial: float) -> float:
        return float(curve(fit.point.working, trial)[0])

    if surplus_at(0.0) > 0 > surplus_at(HIGHEST_F):
        root = optimize.brentq(surplus_at, 0.0, HIGHEST_F, xtol=1e-12)
        # A Newton step from the root has the root's value and, by the implicit function theorem, its derivatives.
        wanted["f"] = root - curve(symbol, root)[0] / float(curve(fit.point.working, root)[1])
    found = {name: column[0] for name, column in fit.estimate(wanted).items()}
    return ReferencePoints(found.get("f"), found["biomass"], found["status"], recruitment_years, bycatch_years)
