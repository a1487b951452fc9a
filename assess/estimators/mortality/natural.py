"""Natural mortality from life history. Lengths are in cm, weights in g, ages in years and temperatures in C."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence

from assess.estimators.core import NORMAL_QUANTILE, NotEstimable, Value

SCHOOLING_FACTOR = 0.8


def _predicted(median: float, log_sd: float) -> Value:
    """With the scatter of other stocks about the relation as its interval."""
    spread = math.exp(NORMAL_QUANTILE * log_sd)
    return Value(median, median * log_sd, median / spread, median * spread)


def longevity(lmax: float, linf: float, k: float) -> float:
    """The relative age of the largest animal: -ln(1 - Lmax/Linf) / K."""
    if lmax >= linf:
        raise NotEstimable(f"lmax ({lmax:g}) must be below linf ({linf:g}). Give tmax instead.", "lengths-above-linf")
    return -math.log(1 - lmax / linf) / k


def cushing(tmax: float, survivors: float = 0.01) -> float:
    """The M that leaves a given share alive at the greatest age."""
    return -math.log(survivors) / tmax


def pauly(linf: float, k: float, temperature: float, cvs: Sequence[float] = (0, 0, 0)) -> Value:
    """log10 M = -0.0066 - 0.279 log10 Linf + 0.6543 log10 K + 0.4634 log10 T, with a residual SD of 0.245.

    `cvs` are those of Linf, K and T. Linf and K are added as if they correlated at -1, which fits of growth nearly do.
    """
    of_growth, of_temperature = 0.279 * cvs[0] + 0.6543 * cvs[1], 0.4634 * cvs[2]
    log_sd = math.hypot(0.245 * math.log(10), of_growth, of_temperature)
    return _predicted(10**-0.0066 * linf**-0.279 * k**0.6543 * temperature**0.4634, log_sd)


RELATIONS: dict[str, Callable[..., Value]] = {
    "hamel-cope": lambda tmax: _predicted(5.4 / tmax, 0.31),
    "then-tmax": lambda tmax: Value(4.899 * tmax**-0.916),
    "then-growth": lambda k, linf: Value(4.118 * k**0.73 * linf**-0.33),
    "jensen-k": lambda k: Value(1.5 * k),
    "jensen-maturity": lambda tm: Value(1.65 / tm),
    "hoenig-fish": lambda tmax: Value(math.exp(1.46) * tmax**-1.01),
    "hoenig-all": lambda tmax: Value(4.22 * tmax**-0.982),
    "pauly-length": lambda linf, k, temperature: pauly(linf, k, temperature),
    "pauly-weight": lambda winf, k, temperature: Value(10**-0.2107 * winf**-0.0824 * k**0.6757 * temperature**0.4627),
    "alverson-carney": lambda k, tmax: Value(3 * k / math.expm1(min(0.38 * k * tmax, 700))),
    "rikhter-efanov": lambda tm: Value(1.521 / tm**0.72 - 0.155),
    "roff": lambda k, tm: Value(3 * k / math.expm1(min(k * tm, 700))),
}
"""In order of preference: longevity predicts M better than growth does."""


def needs(relation: str) -> list[str]:
    return list(inspect.signature(RELATIONS[relation]).parameters)


def empirical_m(traits: Mapping[str, float]) -> dict[str, Value]:
    """Every relation that the traits are enough for."""
    return {
        name: relation(*(traits[trait] for trait in needs(name)))
        for name, relation in RELATIONS.items()
        if all(trait in traits for trait in needs(name))
    }
