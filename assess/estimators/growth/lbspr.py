"""The length-based spawning potential ratio, with growth-type groups (Hordyk et al. 2016)."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, xlogy

from assess.estimators.core import NORMAL_QUANTILE, Floats, NotEstimable, Value
from assess.estimators.inference.likelihood import hessian, jacobian

_GROUP_DEVIATES = np.linspace(-2, 2, 13)
_GROUP_SHARES = np.exp(-(_GROUP_DEVIATES**2) / 2) / np.exp(-(_GROUP_DEVIATES**2) / 2).sum()
# Keeps the likelihood finite when an animal is larger than the model allows.
_FLOOR = 1e-6
# Of SL50 / Linf, (SL95 - SL50) / Linf and F/M.
_LOG_LIMITS = np.log([(0.01, 1.0), (0.001, 1.0), (0.001, 50.0)])


@dataclass(frozen=True)
class Scheme:
    """How mortality is assigned to length classes. The schemes agree as the classes narrow."""

    lag: float = 0.0
    """A class dies at the selectivity found this many classes below its midpoint."""
    spares_first_class: bool = False
    """From natural deaths."""


# The authors' LBSPR package fits with one scheme and reports the SPR with another.
MIDPOINT, PACKAGE_FIT, PACKAGE_REPORT = Scheme(), Scheme(0.5, spares_first_class=True), Scheme(1.0)


@dataclass(frozen=True)
class LifeHistory:
    linf: float
    m_over_k: float
    l50: float
    l95: float
    """The lengths at which 50% and 95% are mature."""
    linf_cv: float = 0.1
    fecundity_exponent: float = 3.0

    def __post_init__(self) -> None:
        if not 0 < self.l50 < min(self.l95, self.linf):
            raise NotEstimable(
                f"The length at 50% maturity ({self.l50:g}) must be below both that at 95% ({self.l95:g}) "
                f"and Linf ({self.linf:g}). Check them and their unit.",
                "impossible-maturity",
            )
        if not (self.m_over_k > 0 and 0 < self.linf_cv < 0.5):
            raise NotEstimable("M/K must be above 0, and the CV of Linf between 0 and 0.5.")

    @property
    def group_linf(self) -> Floats:
        return self.linf * (1 + self.linf_cv * _GROUP_DEVIATES[:, None])


@dataclass(frozen=True)
class Lbspr:
    spr: Value
    f_over_m: Value
    sl50: Value
    sl95: Value
    fitted: Floats
    """The expected share of the catch in each class."""
    negative_log_likelihood: float
    at_limit: tuple[str, ...]
    """The parameters that ran to a limit. If any did, there are no errors."""
    oversized: float
    """The share of the animals that are larger than the largest group's Linf."""
    covariance: Floats
    """Of the logarithms of SL50, SL95 and F/M, and the logit of the SPR."""


def equilibrium(
    life: LifeHistory, edges: Floats, sl50: float, sl95: float, f_over_m: float, scheme: Scheme = MIDPOINT
) -> tuple[Floats, float]:
    """The catch's shares by class, and the SPR. The classes must run from 0 to beyond every group's Linf."""
    midpoints = (edges[:-1] + edges[1:]) / 2
    fished, catch = _fished(life, edges, sl50, sl95, f_over_m, scheme)
    unfished = _numbers(life, edges, np.full(len(midpoints), life.m_over_k))
    # Each group matures at the same fraction of its own Linf.
    eggs = _logistic(midpoints * life.linf / life.group_linf, life.l50, life.l95) * midpoints**life.fecundity_exponent
    return catch, float(np.sum(fished * eggs) / np.sum(unfished * eggs))


def fit_lbspr(
    life: LifeHistory, edges: Floats, counts: Floats, measured: float | None, *, as_package: bool = False
) -> Lbspr:
    """There are no errors without the number measured."""
    fitting, reporting = (PACKAGE_FIT, PACKAGE_REPORT) if as_package else (MIDPOINT, MIDPOINT)
    if np.count_nonzero(counts) < 5:
        raise NotEstimable(
            "LBSPR needs animals in at least five length classes. Use narrower classes.", "too-few-points"
        )
    grid, sampled = _full_grid(life, edges)
    observed = np.zeros(len(grid) - 1)
    observed[sampled] = counts / counts.sum()
    oversized = float(observed[grid[:-1] >= life.group_linf.max()].sum())
    if oversized > 0.5:
        raise NotEstimable(
            f"Most animals are larger than Linf ({life.linf:g}). Check it and its unit.", "lengths-above-linf"
        )

    def natural(logs: Floats) -> tuple[float, float, float]:
        sl50, spread, f_over_m = np.exp(logs)
        return life.linf * sl50, life.linf * (sl50 + spread), f_over_m

    def misfit(logs: Floats) -> float:
        """The multinomial negative log-likelihood of one animal, less its least possible value."""
        _, expected = _fished(life, grid, *natural(logs), fitting)
        return float(xlogy(observed, (observed + _FLOOR) / (expected + _FLOOR)).sum())

    def reported(logs: Floats) -> Floats:
        """On scales where a normal interval stays within the possible values."""
        spr = equilibrium(life, grid, *natural(logs), reporting)[1]
        return np.log([*natural(logs), spr / (1 - spr)])

    mode = grid[observed.argmax() + 1] / life.linf
    starts = [np.clip(np.log([share * mode, 0.2 * mode, 1.0]), *_LOG_LIMITS.T) for share in (0.6, 0.95)]
    fits = [minimize(misfit, start, method="L-BFGS-B", bounds=_LOG_LIMITS.tolist(), tol=1e-11) for start in starts]
    best = min(fits, key=lambda fit: fit.fun)
    limited = np.abs(best.x[:, None] - _LOG_LIMITS).min(axis=1) < 0.01
    errors, covariance = [None] * 4, np.zeros((4, 4))
    if measured and not limited.any():
        information = measured * hessian(misfit, best.x, 1e-4 * np.eye(3))
        if np.linalg.eigvalsh(information).min() > 0:
            gradient = jacobian(reported, best.x)
            covariance = gradient @ np.linalg.solve(information, gradient.T)
            errors = np.sqrt(np.diag(covariance)).tolist()
    sl50, sl95, f_over_m, spr = (
        _back_transformed(centre, error, logit=index == 3)
        for index, (centre, error) in enumerate(zip(reported(best.x), errors, strict=True))
    )
    at_limit = tuple(name for name, hit in zip(("L50", "L95", "F/M"), limited, strict=True) if hit)
    fitted = equilibrium(life, grid, *natural(best.x), fitting)[0][sampled]
    return Lbspr(spr, f_over_m, sl50, sl95, fitted, (measured or 1) * float(best.fun), at_limit, oversized, covariance)


def _logistic(length: Floats, at_50: float, at_95: float) -> Floats:
    return np.asarray(expit(np.log(19) * (length - at_50) / (at_95 - at_50)))


def _fished(
    life: LifeHistory, edges: Floats, sl50: float, sl95: float, f_over_m: float, scheme: Scheme
) -> tuple[Floats, Floats]:
    """The numbers under fishing, and the catch's shares by class."""
    midpoints, widths = (edges[:-1] + edges[1:]) / 2, edges[1:] - edges[:-1]
    z_over_m = 1 + f_over_m * _logistic(midpoints - scheme.lag * widths, sl50, sl95)
    if scheme.spares_first_class:
        z_over_m[0] = max(z_over_m[0] - 1, 1e-6)
    numbers = _numbers(life, edges, life.m_over_k * z_over_m)
    catch = _logistic(midpoints, sl50, sl95) * numbers.sum(axis=0)
    return numbers, catch / catch.sum()


def _numbers(life: LifeHistory, edges: Floats, z_over_k: Floats) -> Floats:
    """Numbers per recruit in each group (rows) and class, up to a constant factor."""
    to_grow = np.maximum(life.group_linf - edges, 0)
    reaching = np.ones(to_grow.shape)
    reaching[:, 1:] = np.cumprod((to_grow[:, 1:] / np.maximum(to_grow[:, :-1], 1e-300)) ** z_over_k, axis=1)
    deaths = reaching[:, :-1] - reaching[:, 1:]
    return np.asarray(_GROUP_SHARES[:, None] * deaths / z_over_k)


def _full_grid(life: LifeHistory, edges: Floats) -> tuple[Floats, slice]:
    """The classes continued down to zero and up past the largest Linf, and where the given ones lie among them."""
    width = edges[1] - edges[0]
    below = int(np.ceil(edges[0] / width - 1e-9))
    above = max(0, int(np.ceil((life.group_linf.max() - edges[-1]) / width)))
    grid = np.maximum(edges[0] + width * np.arange(-below, len(edges) + above), 0)
    return grid, slice(below, below + len(edges) - 1)


def _back_transformed(centre: float, error: float | None, logit: bool) -> Value:
    inverse = expit if logit else np.exp
    value = float(inverse(centre))
    if error is None:
        return Value(value)
    margin = min(NORMAL_QUANTILE * error, 500.0)
    slope = value * (1 - value) if logit else value
    return Value(value, slope * error, float(inverse(centre - margin)), float(inverse(centre + margin)))
