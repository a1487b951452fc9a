"""Growth from length frequencies by ELEFAN I, with a bootstrap (Schwamborn, Mildenberger and Taylor 2019)."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.samples import LengthSamples
from assess.estimators.growth.search import QUICK_SEARCH, Bounds, Scorer
from assess.estimators.inference.draws import with_percentiles

TIMES_OF_YEAR = ("t_anchor", "ts", "second_anchor")


@dataclass(frozen=True)
class Elefan:
    curve: GrowthCurve
    rn: float
    draws: tuple[GrowthCurve | None, ...] = ()
    """The best curve of each resample; None where a resample had no peaks."""

    def drawn(self, parameter: str) -> Floats:
        """An attribute of the curve in each resample, NaN where that failed."""
        return np.array([np.nan if draw is None else getattr(draw, parameter) for draw in self.draws])

    def estimate(self, parameter: str) -> Value:
        """An attribute of the curve with its percentile interval. One for a time of year may cross 0 or 1."""
        value = getattr(self.curve, parameter)
        return with_percentiles(value, self.drawn(parameter), time_of_year=parameter in TIMES_OF_YEAR)


def fit_elefan(
    samples: LengthSamples,
    bounds: Bounds,
    window: int,
    seed: int,
    resamples: int = 0,
    workers: int | None = None,
    done: Callable[[int], None] = lambda count: None,
) -> Elefan:
    """The curve with the best score. Each resample has a random stream of its own, so `workers` changes no result."""
    if bounds.seasonal and len(np.unique(np.floor(samples.times % 1 * 12))) < 4:
        raise NotEstimable(
            "Seasonal growth needs samples from at least four different months. Fit plain growth instead.",
            "too-few-months",
        )
    scorer = Scorer(samples, window)
    first, *streams = np.random.SeedSequence(seed).spawn(1 + resamples)
    curve = scorer.best(bounds, np.random.default_rng(first))
    curve = _with_first(
        curve, max(curve.anchors, key=lambda t: scorer.rn(replace(curve, t_anchor=t, second_anchor=None)))
    )

    def refit(stream: np.random.SeedSequence) -> GrowthCurve | None:
        # Starting from the fitted curve would be quicker, but would hide the other hills from the interval.
        rng = np.random.default_rng(stream)
        try:
            return _with_first(Scorer(samples.resampled(rng), window).best(bounds, rng, QUICK_SEARCH), curve.t_anchor)
        except NotEstimable:
            return None

    pool = ThreadPoolExecutor(workers or os.cpu_count())
    try:
        draws = []
        for draw in pool.map(refit, streams):
            draws.append(draw)
            done(len(draws))
        return Elefan(curve, scorer.rn(curve), tuple(draws))
    finally:
        # Ctrl-C should not wait for the remaining resamples.
        pool.shutdown(cancel_futures=True)


def at_bootstrap_median(fit: Elefan, samples: LengthSamples, bounds: Bounds, window: int, seed: int) -> Elefan:
    """The fit moved to the resamples' median Linf and K, with the timing and seasonality that suit them best."""
    if not any(fit.draws):
        raise NotEstimable("The bootstrap's median needs resamples.", "no-resamples")
    linf, k = (float(np.nanmedian(fit.drawn(parameter))) for parameter in ("linf", "k"))
    scorer = Scorer(samples, window)
    curve = scorer.best(replace(bounds, linf=(linf, linf), k=(k, k)), np.random.default_rng(seed))
    curve = _with_first(curve, fit.curve.t_anchor)
    return Elefan(curve, scorer.rn(curve), fit.draws)


def _with_first(curve: GrowthCurve, near: float) -> GrowthCurve:
    """Of two cohorts, the one that starts nearer a time of year is made the first. The search has no preference."""
    if curve.second_anchor is None:
        return curve
    first, second = sorted(curve.anchors, key=lambda anchor: abs((anchor - near + 0.5) % 1 - 0.5))
    return replace(curve, t_anchor=first, second_anchor=second)
