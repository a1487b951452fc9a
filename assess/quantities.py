"""The vocabulary shared by computed and imported estimates, so that one query compares them."""

# A quantity's dimension fixes the unit it is stored in. None admits any unit, which is then kept with each value.
DIMENSIONS: dict[str, str | None] = {
    "Z": "rate",
    "M": "rate",
    "F": "rate",
    "K": "rate",
    "E": "ratio",
    "S": "ratio",
    "Linf": "length",
    "L50": "length",
    "L75": "length",
    "L95": "length",
    "Lc": "length",
    "t0": "time",
    "tmax": "time",
    "N": None,
    "SSB": None,
    "MSY": None,
    "biomass": None,
    "catch": None,
    "q": None,
    "recruitment": None,
}
_BY_LOWER_CASE = {name.lower(): name for name in DIMENSIONS}


def standard_quantity(name: str) -> str:
    """The vocabulary's spelling of a name, or the name itself if it is outside the vocabulary."""
    return _BY_LOWER_CASE.get(name.lower(), name)
