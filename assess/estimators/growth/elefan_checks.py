"""Signs that a fitted growth curve should not be trusted."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from assess.estimators.core import Floats
from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.samples import LengthSamples
from assess.estimators.growth.search import Bounds, Scorer

_NEAR_BOUND = 0.02
_ALIKE, _FAR_BETTER = 0.95, 1.5
_FAR_LINF, _FAR_K = 1.2, 1.5
_ADULT_SHARE_OF_LINF, _FEW_ADULTS = 2 / 3, 0.05
_BY_CHANCE = 0.6
_SURFACE_STEPS = 40


@dataclass(frozen=True)
class Surface:
    linf: Floats
    k: Floats
    rn: Floats
    """A row a K and a column an Linf."""


@dataclass(frozen=True)
class Rival:
    linf: float
    k: float
    rn: float


def score_surface(scorer: Scorer, bounds: Bounds, curve: GrowthCurve) -> Surface:
    linf = np.linspace(*bounds.linf, _SURFACE_STEPS if bounds.linf[0] < bounds.linf[1] else 1)
    k = np.geomspace(*bounds.k, 2 * _SURFACE_STEPS if bounds.k[0] < bounds.k[1] else 1)
    return Surface(linf, k, 10 ** (scorer.explained_shares(linf, k, curve).max(axis=2) - 1))


def parameters_on_bounds(surface: Surface, bounds: Bounds, curve: GrowthCurve, rn: float) -> list[tuple[str, float]]:
    """Each searched parameter, with the bound, that is beside a bound or would score as well there."""
    found = []
    for name, best_at in (("linf", surface.rn.max(axis=0)), ("k", surface.rn.max(axis=1))):
        ends, beside = getattr(bounds, name), beside_bound(bounds, name, np.array([getattr(curve, name)]))[0]
        as_good = (best_at[[0, -1]] >= rn - 1e-12) & (ends[0] < ends[1])
        found += [(name, end) for end, hit in zip(ends, beside | as_good, strict=True) if hit]
    return found


def beside_bound(bounds: Bounds, name: str, values: Floats) -> NDArray[np.bool_]:
    """For each value of linf or k, whether it is beside the lower bound and the upper. A fixed one never is."""
    scale = np.log if name == "k" else np.positive
    ends = scale(np.array(getattr(bounds, name)))
    return np.asarray(np.abs(scale(values)[:, None] - ends) < _NEAR_BOUND * np.ptp(ends))


def distant_rival(surface: Surface, curve: GrowthCurve, rn: float) -> Rival | None:
    """The best curve whose Linf or K is far from the estimate, if it scores nearly as well."""
    linf, k = np.meshgrid(surface.linf, surface.k)
    far = (np.abs(np.log(linf / curve.linf)) > np.log(_FAR_LINF)) | (np.abs(np.log(k / curve.k)) > np.log(_FAR_K))
    return _best_among(surface, far, _ALIKE * rn)


def two_cohort_rival(scorer: Scorer, bounds: Bounds, rn: float, rng: np.random.Generator) -> GrowthCurve | None:
    """A curve with two cohorts a year that fits far better. With one, about half the true K would thread them both."""
    rival = scorer.best(replace(bounds, two_cohorts=True), rng)
    return rival if scorer.rn(rival) > _FAR_BETTER * rn and not follows_no_cohort(scorer, rival) else None


def _best_among(surface: Surface, cells: NDArray[np.bool_], least_rn: float) -> Rival | None:
    scores = np.where(cells, surface.rn, 0)
    row, column = np.unravel_index(scores.argmax(), scores.shape)
    if scores[row, column] < least_rn:
        return None
    return Rival(float(surface.linf[column]), float(surface.k[row]), float(scores[row, column]))


def follows_no_cohort(scorer: Scorer, curve: GrowthCurve) -> bool:
    """Whether the curve would keep most of its score if it started at any other time of year."""
    explained = scorer.explained_shares(np.array([curve.linf]), np.array([curve.k]), curve).ravel()
    return bool(explained.mean() > _BY_CHANCE * explained[0])


def only_juveniles(samples: LengthSamples, curve: GrowthCurve, maturity: float | None) -> bool:
    """Whether almost no animal has reached the length at maturity, or else two thirds of Linf (Jensen 1996)."""
    adult = samples.midpoints >= (_ADULT_SHARE_OF_LINF * curve.linf if maturity is None else maturity)
    return bool(samples.counts[:, adult].sum() < _FEW_ADULTS * samples.counts.sum())
