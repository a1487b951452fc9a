"""Growth from length frequencies by ELEFAN I, with a bootstrap (Schwamborn, Mildenberger and Taylor 2019)."""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from assess.estimators.core import CONFIDENCE, Floats, NotEstimable, Value
from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.samples import LengthSamples
from assess.estimators.growth.search import QUICK_SEARCH, Bounds, Scorer

_TIMES_OF_YEAR = ("t_anchor", "ts")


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
        value, drawn = getattr(self.curve, parameter), self.drawn(parameter)
        drawn = drawn[np.isfinite(drawn)]
        if len(drawn) < 2 or np.ptp(drawn) == 0:
            return Value(value)
        if parameter in _TIMES_OF_YEAR:
            drawn = drawn - np.rint(drawn - value)
        lower, upper = np.quantile(drawn, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
        return Value(value, float(drawn.std(ddof=1)), float(lower), float(upper))


def fit_elefan(
    samples: LengthSamples, bounds: Bounds, window: int, seed: int, resamples: int = 0, workers: int | None = None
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

    def refit(stream: np.random.SeedSequence) -> GrowthCurve | None:
        # Starting from the fitted curve would be quicker, but would hide the other hills from the interval.
        rng = np.random.default_rng(stream)
        try:
            return Scorer(samples.resampled(rng), window).best(bounds, rng, QUICK_SEARCH)
        except NotEstimable:
            return None

    pool = ThreadPoolExecutor(workers or os.cpu_count())
    try:
        return Elefan(curve, scorer.rn(curve), tuple(pool.map(refit, streams)))
    finally:
        # Ctrl-C should not wait for the remaining resamples.
        pool.shutdown(cancel_futures=True)


def at_bootstrap_median(fit: Elefan, samples: LengthSamples, bounds: Bounds, window: int, seed: int) -> Elefan:
    """The fit moved to the resamples' median Linf and K, with the timing and seasonality that suit them best."""
    if not any(fit.draws):
        raise NotEstimable("The bootstrap's median needs resamples.", "no-resamples")
    linf, k = (float(np.nanmedian(fit.drawn(parameter))) for parameter in ("linf", "k"))
    scorer = Scorer(samples, window)
    curve = scorer.best(Bounds((linf, linf), (k, k), bounds.seasonal), np.random.default_rng(seed))
    return Elefan(curve, scorer.rn(curve), fit.draws)
