"""Monthly catchability of one cohort fished down through a season (Ye and Mohammed; equation numbers are theirs).

The model takes a stack of data sets and fits them all at once, which is what makes its bootstrap fast.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from assess.estimators.core import DAYS_PER_YEAR, Flags, Floats, NotEstimable, Value
from assess.estimators.inference.intervals import bias_corrected

OPENING_INTERVALS = 3
# A season's total F lies between these in any fishery that depletion can measure.
_SEASON_F_LIMITS = (1e-3, 20.0)
_MOST_STEPS = 100
_STEP_TOLERANCE = 1e-7
_OUTLIER_LEVEL = 0.01


@dataclass(frozen=True)
class Season:
    """Consecutive intervals of one season. A closed spell is an interval with no effort."""

    days: Floats
    effort: Floats
    catch: Floats
    """In numbers. NaN where it is not known; the effort still kills."""
    month: NDArray[np.intp]
    """Which catchability each interval has, counted from 0."""
    index_interval: NDArray[np.intp]
    index: Floats
    m: float
    """Per year."""
    index_weight: float
    fit_recruitment: bool = False
    """Estimate R as a parameter instead of tying it to the opening CPUE by equation 4."""

    @cached_property
    def fitted(self) -> NDArray[np.intp]:
        """The intervals whose catch has a logarithm."""
        return np.flatnonzero((self.effort > 0) & (self.catch > 0))

    @cached_property
    def in_month(self) -> Floats:
        return np.eye(self.month.max() + 1)[self.month]

    @cached_property
    def observed(self) -> Floats:
        """Log catches, then the log of each later index over the first."""
        return np.concatenate([np.log(self.catch[self.fitted]), np.log(self.index[1:] / self.index[0])])

    @cached_property
    def root_weights(self) -> Floats:
        return np.concatenate([np.ones(len(self.fitted)), np.full(len(self.index) - 1, self.index_weight**0.5)])


@dataclass(frozen=True)
class Trajectory:
    """One row for each row of parameters."""

    log_recruitment: Floats
    log_numbers: Floats
    """At the start of each interval."""
    f: Floats
    z: Floats
    predicted: Floats
    """In the order of `Season.observed`."""


@dataclass(frozen=True)
class SeasonFit:
    parameters: Floats
    """ln q of each month, then ln(R q1) if recruitment is fitted."""
    catchability: Floats
    recruitment: float
    numbers: Floats
    f: Floats
    catch: Floats
    index: Floats
    """Predicted, on the scale of the observed index."""
    sum_of_squares: float
    sigma: float
    outliers: NDArray[np.intp]
    """Intervals whose catch the model cannot account for."""


@dataclass(frozen=True)
class SeasonIntervals:
    catchability: tuple[Value, ...]
    recruitment: Value
    catch: tuple[Value, ...]
    index: tuple[Value, ...]
    failures: int
    """Resamples that could not be fitted."""


def project(season: Season, parameters: Floats, observed: Floats) -> Trajectory:
    f = np.exp(parameters)[:, season.month] * season.effort  # equation 1
    z = f + season.m * season.days / DAYS_PER_YEAR
    opening = parameters[:, -1] if season.fit_recruitment else _log_opening_cpue(season, observed)
    log_recruitment = opening - parameters[:, 0]  # equation 4
    # Equation 2, summed over the intervals before t: as printed it includes t, which equation 3 then counts again.
    log_numbers = log_recruitment[:, None] - (np.cumsum(z, axis=1) - z)
    at = season.fitted
    log_catch = log_numbers[:, at] + np.log(f[:, at] / z[:, at] * -np.expm1(-z[:, at]))  # equation 3
    log_index = log_numbers[:, season.index_interval[1:]] - log_numbers[:, season.index_interval[:1]]
    return Trajectory(log_recruitment, log_numbers, f, z, np.concatenate([log_catch, log_index], axis=1))


def fit_season(season: Season) -> SeasonFit:
    _check(season)
    observed = season.observed[None]
    starts = _starts(season)
    candidates, converged = refit(season, starts, np.repeat(observed, len(starts), axis=0))
    squares = np.sum(_residuals(season, project(season, candidates, observed), observed) ** 2, axis=1)
    # A start that stopped short of a minimum may still be the best point found, and then there is no estimate.
    best = int(np.argmin(squares - 1e-9 * converged))
    if not converged[best]:
        raise NotEstimable(
            "The fit ran to a bound of catchability: the index and CPUE fall no faster than natural mortality alone "
            "would make them, or far too fast. Check M, and that the season holds one cohort.",
            "on-bound",
        )
    parameters = candidates[best]
    path = project(season, parameters[None], observed)
    residuals = _residuals(season, path, observed)[0]
    return SeasonFit(
        parameters=parameters,
        catchability=np.exp(parameters[: season.in_month.shape[1]]),
        recruitment=float(np.exp(path.log_recruitment[0])),
        numbers=np.exp(path.log_numbers[0]),
        f=path.f[0],
        catch=_catches(path)[0],
        index=_indices(season, path)[0],
        sum_of_squares=float(squares[best]),
        sigma=float(np.sqrt(squares[best] / (len(residuals) - len(parameters)))),
        outliers=_outliers(season, residuals, _jacobian(season, path)[0]),
    )


def resample(season: Season, fit: SeasonFit, resamples: int, rng: np.random.Generator) -> Floats:
    """Data sets drawn about the fit with the lognormal errors that equation 5 implies."""
    predicted = project(season, fit.parameters[None], season.observed[None]).predicted
    errors = rng.standard_normal((resamples, predicted.shape[1]))
    # Every later index is divided by the first, and so shares its error. Without this the intervals are too narrow.
    errors[:, len(season.fitted) :] -= rng.standard_normal((resamples, 1))
    return predicted + errors * fit.sigma / season.root_weights


def bootstrap_season(season: Season, fit: SeasonFit, resamples: int, rng: np.random.Generator) -> SeasonIntervals:
    observed = resample(season, fit, resamples, rng)
    parameters, converged = refit(season, np.tile(fit.parameters, (resamples, 1)), observed)
    if converged.sum() < resamples / 2:
        raise NotEstimable("Most resamples ran to a bound: the data barely show any depletion.", "on-bound")
    # Resamples that ran to a bound stay in: they are the interval's tail, and dropping them would narrow it.
    path = project(season, parameters, observed)

    def intervals(values: Floats, resampled: Floats) -> tuple[Value, ...]:
        return tuple(bias_corrected(float(value), resampled[:, i]) for i, value in enumerate(values))

    return SeasonIntervals(
        intervals(fit.catchability, np.exp(parameters)),
        bias_corrected(fit.recruitment, np.exp(path.log_recruitment)),
        intervals(fit.catch, _catches(path)),
        intervals(fit.index, _indices(season, path)),
        int(resamples - converged.sum()),
    )


def refit(season: Season, starts: Floats, observed: Floats) -> tuple[Floats, Flags]:
    """Minimise equation 5 for every row by Levenberg-Marquardt. Also says which rows reached an inner minimum."""
    parameters = starts.copy()
    damping = np.full(len(starts), 1e-6)
    converged = np.zeros(len(starts), dtype=bool)
    active = np.arange(len(starts))
    for _ in range(_MOST_STEPS):
        data = observed[active]
        path = project(season, parameters[active], data)
        residuals, jacobian = _residuals(season, path, data), _jacobian(season, path)
        transposed = jacobian.transpose(0, 2, 1)
        normal = transposed @ jacobian + damping[active, None, None] * np.eye(starts.shape[1])
        step = np.clip(np.linalg.solve(normal, transposed @ residuals[..., None])[..., 0], -1.0, 1.0)
        trial = project(season, parameters[active] + step, data)
        better = np.sum(_residuals(season, trial, data) ** 2, axis=1) <= np.sum(residuals**2, axis=1)
        parameters[active[better]] += step[better]
        damping[active] = np.where(better, np.maximum(damping[active] / 10, 1e-12), damping[active] * 100)
        season_f = path.f.sum(axis=1)
        inside = (season_f > _SEASON_F_LIMITS[0]) & (season_f < _SEASON_F_LIMITS[1])
        settled = np.abs(step).max(axis=1) < _STEP_TOLERANCE
        converged[active[settled & inside]] = True
        active = active[inside & ~settled]
        if not active.size:
            break
    return parameters, converged


def first_below(season: Season, threshold: float, ignored: NDArray[np.intp]) -> int | None:
    """The first interval whose observed CPUE is under the threshold."""
    below = (season.effort > 0) & (season.catch < threshold * season.effort)
    below[ignored] = False
    return int(below.argmax()) if below.any() else None


def _check(season: Season) -> None:
    if not np.any(season.effort > 0):
        raise NotEstimable("The season has no effort.", "zero-effort")
    if len(set(season.index_interval.tolist())) < 2:
        raise NotEstimable(
            "The season needs an abundance index in at least 2 of its intervals, or a fall in catchability cannot be "
            "told from a fall in numbers. Load one with `assess load index`.",
            "too-few-points",
        )
    if np.any(season.index <= 0):
        raise NotEstimable("An index of zero has no logarithm. Leave it out.", "zero-index")
    months = season.in_month.shape[1]
    if not season.in_month[season.fitted].any(axis=0).all():
        raise NotEstimable("A month has effort but no catch, so it has no catchability.", "no-catch")
    if len(season.fitted) < OPENING_INTERVALS or len(season.observed) < months + season.fit_recruitment + 2:
        raise NotEstimable(
            f"{len(season.fitted)} intervals with a catch are too few for {months} monthly catchabilities.",
            "too-few-points",
        )


def _log_opening_cpue(season: Season, observed: Floats) -> Floats:
    opening_catch = np.exp(observed[:, :OPENING_INTERVALS]).sum(axis=1)
    return np.asarray(np.log(opening_catch / season.effort[season.fitted[:OPENING_INTERVALS]].sum()))


def _starts(season: Season) -> Floats:
    """Constant catchabilities that give a light, a moderate and a heavy season."""
    log_q = np.log(np.array([0.1, 1.0, 4.0]) / season.effort.sum())
    starts = np.repeat(log_q[:, None], season.in_month.shape[1], axis=1)
    if season.fit_recruitment:
        return np.column_stack([starts, np.repeat(_log_opening_cpue(season, season.observed[None]), len(starts))])
    return starts


def _residuals(season: Season, path: Trajectory, observed: Floats) -> Floats:
    """The terms of equation 5, before squaring."""
    return (observed - path.predicted) * season.root_weights


def _jacobian(season: Season, path: Trajectory) -> Floats:
    """Of the weighted predictions by the parameters."""
    at, catches = season.fitted, len(season.fitted)
    by_month = path.f[:, :, None] * season.in_month
    log_numbers = by_month - np.cumsum(by_month, axis=1)
    log_numbers[:, :, 0] -= 1
    f, z = path.f[:, at], path.z[:, at]
    own_month = 1 - f / z + f * np.exp(-z) / -np.expm1(-z)
    log_catch = log_numbers[:, at] + own_month[:, :, None] * season.in_month[at]
    log_index = log_numbers[:, season.index_interval[1:]] - log_numbers[:, season.index_interval[:1]]
    jacobian = np.concatenate([log_catch, log_index * season.index_weight**0.5], axis=1)
    if season.fit_recruitment:
        jacobian = np.pad(jacobian, ((0, 0), (0, 0), (0, 1)))
        jacobian[:, :catches, -1] = 1
    return jacobian


def _catches(path: Trajectory) -> Floats:
    return np.asarray(np.exp(path.log_numbers) * path.f / path.z * -np.expm1(-path.z))


def _indices(season: Season, path: Trajectory) -> Floats:
    log_numbers = path.log_numbers[:, season.index_interval]
    return np.asarray(season.index[0] * np.exp(log_numbers - log_numbers[:, :1]))


def _outliers(season: Season, residuals: Floats, jacobian: Floats) -> NDArray[np.intp]:
    """Catches with a significant externally studentised residual, after Bonferroni's correction.

    The worst are set aside one at a time in the linearised model, and all up to the last significant one are
    outliers, so that two cannot hide each other (after Rosner 1983).
    """
    catches = len(season.fitted)
    rows = np.arange(len(residuals))
    suspects: list[int] = []
    significant = 0
    for _ in range(max(1, catches // 10)):
        degrees_of_freedom = len(rows) - jacobian.shape[1] - 1
        if degrees_of_freedom < 2:
            break
        basis = np.linalg.qr(jacobian[rows])[0]
        left = residuals[rows] - basis @ (basis.T @ residuals[rows])
        removable = np.where(rows < catches, left**2 / np.maximum(1 - np.sum(basis**2, axis=1), 1e-6), 0.0)
        worst = int(removable.argmax())
        # The floor of 1% keeps rounding from being flagged in data that the model fits exactly.
        variance = max((left @ left - removable[worst]) / degrees_of_freedom, 0.01**2)
        suspects.append(int(rows[worst]))
        if removable[worst] > variance * stdtrit(degrees_of_freedom, _OUTLIER_LEVEL / (2 * catches)) ** 2:
            significant = len(suspects)
        rows = np.delete(rows, worst)
    return np.sort(season.fitted[suspects[:significant]])
