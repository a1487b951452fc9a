"""The search for the growth curve that passes through the most peaks (ELEFAN I; Pauly and David 1981)."""

from dataclasses import dataclass

import numpy as np

from assess.estimators.core import Floats, NotEstimable
from assess.estimators.growth import kernel
from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.restructure import restructure
from assess.estimators.growth.samples import LengthSamples

K_LIMITS = (0.01, 20.0)
"""Beyond these, a curve has hundreds of cohorts or reaches Linf between monthly samples."""

FULL_SEARCH, QUICK_SEARCH = 16, 3
"""The number of separate populations that look for the optimum before their best members meet."""

_COHORT_LAGS = (0.25, 0.75)
_SCOUTS, _ISLAND_SIZE, _EMIGRANTS = 200, 30, 5


@dataclass(frozen=True)
class Bounds:
    """Where to search. Equal ends fix a parameter."""

    linf: tuple[float, float]
    k: tuple[float, float]
    seasonal: bool = False
    two_cohorts: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.linf[0] <= self.linf[1] < np.inf:
            raise NotEstimable(
                f"Linf must be above 0, with the lower bound first, not {list(self.linf)}.", "bad-bounds"
            )
        if not K_LIMITS[0] <= self.k[0] <= self.k[1] <= K_LIMITS[1]:
            raise NotEstimable(
                f"K must be from {K_LIMITS[0]:g} to {K_LIMITS[1]:g} a year, with the lower bound first, "
                f"not {list(self.k)}.",
                "bad-bounds",
            )

    @property
    def box(self) -> Floats:
        """The lower and the upper corner, in the kernel's columns."""
        season, lag = (0, self.seasonal), _COHORT_LAGS if self.two_cohorts else (0, 0)
        return np.column_stack([self.linf, np.log(self.k), (0, 1), season, season, lag])


class Scorer:
    """Scores growth curves against one set of samples."""

    def __init__(self, samples: LengthSamples, window: int) -> None:
        self.restructured = restructure(samples.counts, window)
        if self.restructured.asp == 0:
            raise NotEstimable(
                "The samples have no peaks for a curve to follow. Use narrower length classes.", "no-peaks"
            )
        self._board = kernel.lay_out(samples, self.restructured)

    def rn(self, curve: GrowthCurve) -> float:
        """The goodness of fit, 10^(ESP / ASP) / 10."""
        return float(10 ** (self.explained_shares(np.array([curve.linf]), np.array([curve.k]), curve, 1).item() - 1))

    def best(self, bounds: Bounds, rng: np.random.Generator, islands: int = FULL_SEARCH) -> GrowthCurve:
        """One large population settles on the widest hill, which is often not the highest; islands climb several."""
        box = bounds.box
        generations = 50 + 30 * bounds.seasonal + 30 * bounds.two_cohorts
        emigrants = []
        for _ in range(islands):
            scouts = rng.uniform(box[0], box[1], (_SCOUTS, box.shape[1]))
            curves, scores = _fittest(scouts, kernel.explained_sums(self._board, scouts), _ISLAND_SIZE)
            kernel.evolve(self._board, curves, scores, box, generations, rng)
            emigrants.append(_fittest(curves, scores, _EMIGRANTS))
        curves, scores = (np.concatenate(part) for part in zip(*emigrants, strict=True))
        kernel.evolve(self._board, curves, scores, box, 2 * generations, rng)
        linf, log_k, t_anchor, c, ts, lag = map(float, curves[scores.argmax()])
        k = float(np.clip(np.exp(log_k), *bounds.k))
        return GrowthCurve(linf, k, t_anchor, c, ts, (t_anchor + lag) % 1 if lag else None)

    def explained_shares(self, linf: Floats, k: Floats, near: GrowthCurve, anchors: int = 48) -> Floats:
        """ESP / ASP by K, Linf and evenly spaced t_anchor, with the seasonality and the cohorts of `near`."""
        t_anchor = (near.t_anchor + np.arange(anchors) / anchors) % 1
        log_k, linf, t_anchor = np.meshgrid(np.log(k), linf, t_anchor, indexing="ij")
        lag = (near.anchors[-1] - near.t_anchor) % 1
        curves = np.stack(np.broadcast_arrays(linf, log_k, t_anchor, near.c, near.ts, lag), axis=-1)
        return kernel.explained_sums(self._board, curves.reshape(-1, 6)).reshape(linf.shape) / self.restructured.asp


def _fittest(curves: Floats, scores: Floats, count: int) -> tuple[Floats, Floats]:
    order = np.argsort(-scores, kind="stable")[:count]
    return curves[order], scores[order]
