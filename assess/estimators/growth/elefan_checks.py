"""Signs that a fitted growth curve should not be trusted."""

from dataclasses import dataclass

import numpy as np

from assess.estimators.core import Floats
from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.samples import LengthSamples
from assess.estimators.growth.search import Bounds, Scorer

_NEAR_BOUND = 0.02
_ALIKE = 0.95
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
    for name, value, ends, scale, best_at in (
        ("linf", curve.linf, bounds.linf, np.positive, surface.rn.max(axis=0)),
        ("k", curve.k, bounds.k, np.log, surface.rn.max(axis=1)),
    ):
        if ends[0] == ends[1]:
            continue
        for end, rn_at_end in zip(ends, best_at[[0, -1]], strict=True):
            beside = abs(scale(value) - scale(end)) <= _NEAR_BOUND * np.ptp(scale(ends))
            if beside or rn_at_end >= rn - 1e-12:
                found.append((name, end))
    return found


def distant_rival(surface: Surface, curve: GrowthCurve, rn: float) -> Rival | None:
    """The best curve whose Linf or K is far from the estimate, if it scores nearly as well."""
    linf, k = np.meshgrid(surface.linf, surface.k)
    far = (np.abs(np.log(linf / curve.linf)) > np.log(_FAR_LINF)) | (np.abs(np.log(k / curve.k)) > np.log(_FAR_K))
    best = np.where(far, surface.rn, 0).argmax()
    if not far.any() or surface.rn.flat[best] < _ALIKE * rn:
        return None
    return Rival(float(linf.flat[best]), float(k.flat[best]), float(surface.rn.flat[best]))


def follows_no_cohort(scorer: Scorer, curve: GrowthCurve) -> bool:
    """Whether the curve would keep most of its score if it started at any other time of year."""
    explained = scorer.explained_shares(np.array([curve.linf]), np.array([curve.k]), curve).ravel()
    return bool(explained.mean() > _BY_CHANCE * explained[0])


def only_juveniles(samples: LengthSamples, curve: GrowthCurve, maturity: float | None) -> bool:
    """Whether almost no animal has reached the length at maturity, or else two thirds of Linf (Jensen 1996)."""
    adult = samples.midpoints >= (_ADULT_SHARE_OF_LINF * curve.linf if maturity is None else maturity)
    return bool(samples.counts[:, adult].sum() < _FEW_ADULTS * samples.counts.sum())
