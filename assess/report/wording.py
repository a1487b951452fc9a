"""Numbers, units and quantities as a reader who is no specialist should see them."""

import math
from collections.abc import Mapping
from typing import Any

QUANTITY_NAMES = {
    "SSB": "Spawning biomass",
    "biomass": "Biomass",
    "N": "Numbers",
    "B/BMSY": "Biomass relative to BMSY",
    "stock_size": "Stock size",
    "CPUE": "Catch per unit of effort",
    "index": "Abundance index",
    "SPR": "Spawning potential ratio",
    "F": "Fishing mortality",
    "F/FMSY": "Fishing mortality relative to FMSY",
    "fishing_pressure": "Fishing pressure",
    "E": "Exploitation rate",
    "Z": "Total mortality",
    "M": "Natural mortality",
    "recruitment": "Recruitment",
    "catch": "Catch",
    "MSY": "Maximum sustainable yield",
    "q": "Catchability",
    "Linf": "Asymptotic length",
    "K": "Growth coefficient",
}
"""The quantities that a summary shows, in the order in which it shows them."""


def quantity_title(quantity: str) -> str:
    name = QUANTITY_NAMES.get(quantity)
    if name is None:
        return quantity
    return f"{name} ({quantity})" if len(quantity) < 5 and "/" not in quantity else name


def rounded(value: float, digits: int = 3) -> str:
    """To significant digits, with thousands marked. Only the very large and very small take an exponent."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    value = float(f"{value:.{digits}g}")
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def told_apart(first: float, second: float) -> tuple[str, str]:
    """With as many digits as it takes for two different numbers to look different."""
    digits = next((n for n in range(3, 13) if rounded(first, n) != rounded(second, n)), 3)
    return rounded(first, digits), rounded(second, digits)


def unit_words(unit: str | None) -> str:
    return "" if unit in (None, "1") else f"per {unit[2:]}" if unit.startswith("1/") else unit


def interval(row: Mapping[str, Any]) -> str:
    """An estimate's uncertainty, or nothing if it has none."""
    lower, upper = row["lower"], row["upper"]
    if lower is not None and upper is not None:
        return f"{rounded(lower)} to {rounded(upper)}"
    if lower is not None or upper is not None:
        return f"at least {rounded(lower)}" if upper is None else f"at most {rounded(upper)}"
    return "" if row["se"] is None else f"SE {rounded(row['se'], 2)}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
