"""Expected recaptures of tagged animals that grow, die and are caught, and three likelihoods for them.

A cell is a season at large, a fate (retained, then discarded), a release group and a class at recapture. Arrays of
cells have those four axes.
"""

from dataclasses import replace

import casadi as ca
import numpy as np

from assess.estimators.core import Flags, Floats, NotEstimable
from assess.estimators.inference.parameters import Controls, Layout, Parameter
from assess.estimators.inference.problem import Problem
from assess.estimators.length_structured import curves
from assess.estimators.length_structured.data import Integers, TagDesign, TagRecaptures, TagReleases

EXPECTATION_FLOOR = 1e-10


class TagModel:
    """The model of one programme's releases. It is built once, and can then be fitted to many sets of recaptures."""

    def __init__(self, releases: TagReleases, design: TagDesign, controls: Controls) -> None:
        if releases.year.max() > design.last_year:
            raise NotEstimable(f"Tags were released in {releases.year.max()}, after the last year, {design.last_year}.")
        self.releases, self.design = releases, design
        longest = design.last_year - int(releases.year.min()) + 1
        self.seasons = min(design.max_seasons or longest, longest)
        self.year = releases.year + np.arange(self.seasons)[:, None]
        self.followed = self.year <= design.last_year
        self.years = np.unique(self.year[self.followed])
        self._effort = self._checked_effort()
        self.possible = self._possible_cells()
        self.layout = Layout(self._parameters(), controls)
        self.f = self.layout["f"] if self._effort is None else self.layout["q"] * ca.DM(self._effort)
        self.selectivity = curves.selectivity(releases.classes, self.layout["sel_l50"], self.layout["sel_width"])
        self.retention = curves.retention(releases.classes, self.layout)
        self.expected = self._expected()[np.flatnonzero(self.possible).tolist()]
        observed = ca.MX.sym("observed", self.expected.numel())
        self._problem = Problem(self.layout, self._components(observed), observed)

    def problem(self, counts: Floats) -> Problem:
        return self._problem.with_data(counts[self.possible])

    def tabulate(self, recaptures: TagRecaptures) -> Floats:
        """Counts by cell, impossible cells included. Recaptures beyond the time followed are left out."""
        season = recaptures.year - self.releases.year[recaptures.group]
        if np.any(season < 0) or np.any(recaptures.length_class < 0):
            raise NotEstimable("A recapture precedes its release, or is shorter than the first class.")
        inside = (season < self.seasons) & (recaptures.year <= self.design.last_year)
        axes = season, np.where(recaptures.retained, 0, 1), recaptures.group, recaptures.length_class
        counts = np.zeros(self.possible.shape)
        np.add.at(counts, tuple(axis[inside] for axis in axes), recaptures.count[inside])
        return counts

    def in_cells(self, values: Floats) -> Floats:
        cells = np.zeros(self.possible.shape)
        cells[self.possible] = values.ravel()
        return cells

    def _checked_effort(self) -> Floats | None:
        if self.design.effort is None:
            return None
        if missing := [str(year) for year in self.years.tolist() if year not in self.design.effort]:
            raise NotEstimable(
                f"Tags were at large in {', '.join(missing)}, for which there is no effort. "
                "Load it (zero for a closed season), or follow the tags for less time.",
                "no-effort",
            )
        effort = np.array([self.design.effort[year] for year in self.years.tolist()], dtype=float)
        if effort.min() < 0 or not effort.any():
            raise NotEstimable("Effort must not be negative, nor zero in every year.", "no-effort")
        return effort

    def _possible_cells(self) -> Flags:
        """Animals have not grown in the season of release, never shrink, and are not caught without effort."""
        classes, released_in = np.arange(len(self.releases.classes)), self.releases.length_class[:, None]
        reached = np.stack([classes >= released_in if k else classes == released_in for k in range(self.seasons)])
        fished = np.isin(self.year, self.years if self._effort is None else self.years[self._effort > 0])
        retained = reached & fished[:, :, None]
        return np.stack([retained, retained & (self.design.discard_mortality is None)], axis=1)

    def _parameters(self) -> list[Parameter]:
        fishing = Parameter("f", 0.2, 1e-4, 5.0, [str(year) for year in self.years])
        if self._effort is not None:
            usual = float(self._effort[self._effort > 0].mean())
            fishing = replace(fishing, name="q", start=0.2 / usual, lower=1e-4 / usual, upper=5 / usual, labels=[""])
        classes = self.releases.classes
        m = Parameter("m", 0.3, 0.0, 3.0, unit=1.0)
        return [m, fishing, *curves.growth_parameters(classes), *curves.capture_parameters(classes)]

    def _expected(self) -> ca.MX:
        """Expected recaptures in every cell, as one column. Matrices here are classes by release groups."""
        releases, design, m = self.releases, self.design, self.layout["m"]
        groups = len(releases.count)
        released = np.zeros((len(releases.classes), groups))
        released[releases.length_class, np.arange(groups)] = design.survival_reporting * releases.count
        leaving = 1.0 if design.discard_mortality is None else design.discard_mortality
        removed = self.retention + leaving * (1 - self.retention)
        # What depends on the year alone is computed once for each year, not for each group.
        escaping = ca.exp(-(self.selectivity * removed) @ self.f.T)
        caught = (1 - escaping) * ca.exp(-m * design.fishery_time)
        retained = caught * ca.repmat(self.retention / removed, 1, len(self.years))
        discarded = caught * ca.repmat(1 - self.retention, 1, len(self.years))
        surviving, forward = escaping * ca.exp(-m), curves.transition(releases.classes, self.layout).T

        numbers, cells = ca.MX(ca.DM(released)), []
        for years in np.minimum(self.year, design.last_year):
            columns = np.searchsorted(self.years, years).tolist()
            cells += [ca.vec(numbers * retained[:, columns]), ca.vec(numbers * discarded[:, columns])]
            numbers = forward @ (numbers * surviving[:, columns])
        return ca.vertcat(*cells)

    def _components(self, observed: ca.MX) -> dict[str, ca.MX]:
        """The negative log-likelihood, by year of release where it is a sum."""
        season, fate, group, length_class = np.nonzero(self.possible)
        cohorts, cohort_of = np.unique(self.releases.year, return_inverse=True)
        expected = self.expected
        if self.design.likelihood == "lognormal":
            # Pooling over the class at release keeps near-empty cells from deciding the fit.
            keys = np.column_stack([cohort_of[group], season, fate, length_class])
            pooling = _summing(np.unique(keys, axis=0, return_inverse=True)[1].ravel())
            squares = ca.sumsqr(ca.log1p(pooling @ observed) - ca.log1p(pooling @ expected))
            return {"recaptures": pooling.size1() / 2 * ca.log(squares / pooling.size1())}
        by_group = _summing(group, len(cohort_of))
        terms = -by_group @ (observed * ca.log(expected + EXPECTATION_FLOOR))
        if self.design.likelihood == "poisson":
            terms += by_group @ expected
        else:
            released = ca.DM(self.releases.count)
            terms -= (released - by_group @ observed) * ca.log(released - by_group @ expected + EXPECTATION_FLOOR)
        totals = _summing(cohort_of) @ terms
        return {f"released {year}": totals[place] for place, year in enumerate(cohorts)}


def _summing(targets: Integers, rows: int | None = None) -> ca.DM:
    """The sparse matrix that adds each element of a column into the row that `targets` names."""
    columns = list(range(len(targets)))
    return ca.DM(ca.Sparsity.triplet(rows or int(targets.max()) + 1, len(targets), targets.tolist(), columns), 1.0)
