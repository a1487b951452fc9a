"""The vocabulary shared by computed and imported estimates, so that one query compares them."""

DESCRIBED = ("stock_size", "fishing_pressure")
"""Imported series of no standard quantity, such as a survey index. Only their descriptions say what they are."""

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
    "F35": "rate",
    "B35": None,
    "Fmax": "rate",
    "F0.1": "rate",
    "B/BMSY": "ratio",
    "F/FMSY": "ratio",
    "N": None,
    "CPUE": None,
    "SSB": None,
    "MSY": None,
    "biomass": None,
    "catch": None,
    "q": None,
    "recruitment": None,
    "landings": None,
    "discards": None,
    **dict.fromkeys(("Flim", "Fpa", "FMSY", "Ftarget", "Fmanagement"), None),
    **dict.fromkeys(("Blim", "Bpa", "BMSY", "MSYBtrigger", "Bmanagement"), None),
    **dict.fromkeys(DESCRIBED, None),
}
_BY_LOWER_CASE = {name.lower(): name for name in DIMENSIONS}


def standard_quantity(name: str) -> str:
    """The vocabulary's spelling of a name, or the name itself if it is outside the vocabulary."""
    return _BY_LOWER_CASE.get(name.lower(), name)
