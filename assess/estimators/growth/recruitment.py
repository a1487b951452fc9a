"""The months in which the sampled animals were born (ELEFAN II; Pauly 1982), and the pulses among them."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtr

from assess.estimators.core import Floats, NotEstimable
from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.samples import LengthSamples

MONTH_EDGES = np.arange(13) / 12
_SD_LIMITS = (0.02, 0.25)
_WEAKEST_PULSE = 0.1
_SECOND_PULSE_MUST_EXPLAIN = 0.75
_FLAT = 0.25


@dataclass(frozen=True)
class Pulse:
    time: float
    """Of the year, from 0 to 1."""
    sd: float
    strength: float
    """Its share of the recruitment that comes in pulses."""


@dataclass(frozen=True)
class Pulses:
    pulses: tuple[Pulse, ...]
    """The stronger first."""
    background: float
    """The share spread evenly over the year: steady recruitment, and old animals whose birth month is blurred."""
    fitted: Floats


@dataclass(frozen=True)
class BirthMonths:
    shares: Floats
    """January first."""
    left_out: float
    """The share of the animals that were too near Linf to date."""

    @property
    def flat(self) -> bool:
        return bool(np.ptp(self.shares) < _FLAT / 12)


def birth_months(samples: LengthSamples, curve: GrowthCurve, t0: float = 0.0) -> BirthMonths:
    """Project every class back along the curve, spread over the births it spans. Samples weigh equally."""
    edges = samples.edges[samples.edges < curve.linf]
    # A class that takes over a year to grow through holds every birth month alike.
    datable = int(np.sum(-np.diff(np.log1p(-edges / curve.linf)) / curve.k <= 1))
    weights = samples.shares[:, :datable]
    if not weights.any():
        raise NotEstimable(
            f"Every animal is too near Linf ({curve.linf:g}) to tell its birth month. "
            "Check Linf and its unit, or use narrower classes.",
            "nothing-datable",
        )
    births = curve.birth(samples.times[:, None], edges[: datable + 1]) - t0
    latest, earliest = births[:, :-1, None], births[:, 1:, None]
    in_month = (_time_in_months(latest) - _time_in_months(earliest)) / (latest - earliest)
    totals = np.einsum("sc,scm->m", weights, in_month)
    return BirthMonths(totals / totals.sum(), float(1 - weights.sum() / len(weights)))


def split_into_pulses(shares: Floats, count: int | None = None) -> Pulses:
    """Fit normal pulses, wrapped round the year, above an even background.

    Unless `count` says, there are two if the second is a peak of its own, holds a tenth of the pulsed recruits and
    explains three quarters of what one pulse leaves. The months are not independent, so no formal test applies.
    """
    if count is not None:
        return _fit_pulses(shares, count)
    one, two = _fit_pulses(shares, 1), _fit_pulses(shares, 2)
    left_by_one, left_by_two = (np.sum((fit.fitted - shares) ** 2) for fit in (one, two))
    stronger, weaker = two.pulses
    apart = abs((stronger.time - weaker.time + 0.5) % 1 - 0.5) > stronger.sd + weaker.sd
    explains = left_by_two < (1 - _SECOND_PULSE_MUST_EXPLAIN) * left_by_one
    return two if apart and explains and weaker.strength >= _WEAKEST_PULSE else one


def _time_in_months(until: Floats) -> Floats:
    """How much time each calendar month has had from year zero."""
    return np.asarray(np.floor(until) / 12 + np.clip(until % 1 - MONTH_EDGES[:-1], 0, 1 / 12))


def _pulse_shares(parameters: Floats) -> Floats:
    """The parameters are the background, and then each pulse's time, SD and size."""
    deviates, _, size = _deviates(parameters)
    return np.asarray(parameters[0] / 12 + np.diff((size * ndtr(deviates)).sum(axis=(0, 1))))


def _pulse_slopes(parameters: Floats) -> Floats:
    """The Jacobian of `_pulse_shares`, which makes the fit quick enough to repeat for every draw."""
    deviates, sd, size = _deviates(parameters)
    by_time = -size * np.exp(-(deviates**2) / 2) / (sd * np.sqrt(2 * np.pi))
    slopes = np.diff(np.stack([by_time, by_time * deviates, ndtr(deviates)], axis=1).sum(axis=2))
    return np.vstack([np.full(12, 1 / 12), slopes.reshape(-1, 12)]).T


def _deviates(parameters: Floats) -> tuple[Floats, Floats, Floats]:
    """By pulse, neighbouring year and month's edge; with each pulse's SD and size."""
    time, sd, size = parameters[1:].reshape(-1, 3).T[:, :, None, None]
    return (MONTH_EDGES + np.arange(-2, 3)[:, None] - time % 1) / sd, sd, size


def _fit_pulses(shares: Floats, count: int) -> Pulses:
    def residuals(parameters: Floats) -> Floats:
        return _pulse_shares(parameters) - shares

    peak = (shares.argmax() + 0.5) / 12
    starts = [[peak]] if count == 1 else [[peak, peak + lag] for lag in (0.3, 0.5, 0.7)]
    bounds = ([0, *[-np.inf, _SD_LIMITS[0], 0] * count], [1, *[np.inf, _SD_LIMITS[1], 1] * count])
    fits = [
        least_squares(
            residuals,
            np.r_[0.2, np.ravel([(time, 0.08, 0.8 / count) for time in times])],
            _pulse_slopes,
            bounds=bounds,
            ftol=1e-5,
            max_nfev=60,
        )
        for times in starts
    ]
    best = min(fits, key=lambda fit: fit.cost).x
    rows = best[1:].reshape(-1, 3)
    pulses = [Pulse(float(time % 1), float(sd), float(size / rows[:, 2].sum())) for time, sd, size in rows]
    return Pulses(tuple(sorted(pulses, key=lambda pulse: -pulse.strength)), float(best[0]), _pulse_shares(best))
