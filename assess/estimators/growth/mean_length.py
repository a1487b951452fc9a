"""Total mortality, and the years in which it changed, from a series of mean lengths (Gedamke and Hoenig 2006)."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import least_squares

from assess.estimators.core import Floats, NotEstimable, Value
from assess.estimators.inference.intervals import t_interval

MOST_CHANGES = 3
_Z_LIMITS = (0.001, 30.0)
_STARTING_YEARS = 6


@dataclass(frozen=True)
class MeanLengths:
    years: Floats
    means: Floats
    """Of the animals of length Lc or more."""
    sizes: Floats
    linf: float
    k: float
    lc: float


@dataclass(frozen=True)
class MeanLengthZ:
    z: tuple[Value, ...]
    """The earliest period first."""
    changes: tuple[Value, ...]
    fitted: Floats
    aic: float
    """Without the likelihood's constants."""
    at_limit: bool

    @property
    def aicc(self) -> float:
        parameters = 2 * len(self.z)
        spare = len(self.fitted) - parameters - 1
        return self.aic + 2 * parameters * (parameters + 1) / spare if spare > 0 else np.inf


def expected_means(series: MeanLengths, z: Floats, changes: Floats) -> Floats:
    """The paper's transitional mean length, for any number of changes.

    With S(a) the survival of animals that passed Lc a years ago, it is
    Linf - (Linf - Lc) * integral of S(a) exp(-K a) / integral of S(a), and each period adds a closed form to both.
    """
    since = np.maximum(series.years[:, None] - changes[::-1], 0)
    spans = np.diff(since, axis=1, prepend=0.0, append=np.inf)

    def integral(rates: Floats) -> Floats:
        leaving = np.exp(-np.cumsum(rates * spans, axis=1))
        return np.asarray(np.sum(-np.diff(leaving, axis=1, prepend=1.0) / rates, axis=1))

    return series.linf - (series.linf - series.lc) * integral(z[::-1] + series.k) / integral(z[::-1])


def most_changes(years: int) -> int:
    """Each change costs two parameters, and two degrees of freedom must be left for the variance."""
    return min(MOST_CHANGES, (years - 3) // 2)


def fit_mean_length_z(series: MeanLengths, changes: int) -> MeanLengthZ:
    """Means are normal with variance sigma^2 / size, so maximum likelihood is weighted least squares."""
    years, parameters = series.years, 2 * changes + 1
    if changes > most_changes(len(years)):
        raise NotEstimable(
            f"{changes} changes in Z need at least {parameters + 2} years of lengths, and there are {len(years)}. "
            "Ask for fewer changes, or use beverton-holt-z.",
            "too-few-years",
        )
    overall = float(np.average(series.means, weights=series.sizes))
    if not series.lc < overall < series.linf:
        raise NotEstimable(
            f"The mean length ({overall:.4g}) must lie between Lc ({series.lc:g}) and Linf ({series.linf:g}). "
            "Check them and their unit.",
            "mean-out-of-range",
        )

    def residuals(x: Floats) -> Floats:
        expected = expected_means(series, x[: changes + 1], years.min() + np.sort(x[changes + 1 :]))
        return np.sqrt(series.sizes) * (expected - series.means)

    steady_z = np.clip(series.k * (series.linf - overall) / (overall - series.lc), *_Z_LIMITS)
    limits = np.array([_Z_LIMITS] * (changes + 1) + [(0, np.ptp(years))] * changes).T
    # The likelihood has a hill for each plausible set of change years.
    starts = combinations(np.linspace(0, np.ptp(years), _STARTING_YEARS + 2)[1:-1], changes)
    fits = [
        least_squares(residuals, np.r_[[steady_z] * (changes + 1), start], bounds=tuple(limits), max_nfev=100)
        for start in starts
    ]
    best = min(fits, key=lambda fit: fit.cost)

    squares, freedom = max(2 * float(best.cost), 1e-20), len(years) - parameters
    information = np.asarray(best.jac).T @ np.asarray(best.jac)
    at_limit = bool(np.abs(best.x - limits).min() < 1e-4)
    values = [Value(float(x)) for x in best.x]
    if not at_limit and np.linalg.cond(information) < 1e12:
        errors = np.sqrt(np.diag(np.linalg.inv(information)) * squares / freedom)
        values = [t_interval(float(x), float(error), freedom) for x, error in zip(best.x, errors, strict=True)]
    change_years = sorted(values[changes + 1 :], key=lambda change: change.value)
    return MeanLengthZ(
        tuple(values[: changes + 1]),
        tuple(change.scaled(1, float(years.min())) for change in change_years),
        series.means + best.fun / np.sqrt(series.sizes),
        float(len(years) * (np.log(squares / len(years)) + 1) + 2 * (parameters + 1)),
        at_limit,
    )


def best_supported(fits: list[MeanLengthZ]) -> MeanLengthZ:
    """The fit with the fewest changes that is within 2 of the lowest AIC, corrected for few years (AICc)."""
    lowest = min(fit.aicc for fit in fits)
    return min((fit for fit in fits if fit.aicc <= lowest + 2), key=lambda fit: len(fit.changes))
