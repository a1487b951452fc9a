"""The vocabulary shared by computed and imported estimates, so that one query compares them."""

DESCRIBED = ("stock_size", "fishing_pressure")
"""Imported series of no standard quantity, such as a survey index. Only their descriptions say what they are."""

# A quantity's dimension fixes the unit it is stored in. None admits any unit, which is then kept with each value.
DIMENSIONS: dict[str, str | None] = {
    **dict.fromkeys(("Z", "M", "M_plus_emigration", "F", "K", "F35", "Fmax", "F0.1"), "rate"),
    **dict.fromkeys(("E", "Emax", "E0.1", "S", "SPR", "B/BMSY", "F/FMSY", "SSB/B35"), "ratio"),
    **dict.fromkeys(("Linf", "L50", "L75", "L95", "Lc"), "length"),
    **dict.fromkeys(("t0", "tmax"), "time"),
    **dict.fromkeys(("N", "biomass", "SSB", "recruitment", "R0", "B35", "MSY"), None),
    **dict.fromkeys(("catch", "landings", "discards", "effort", "CPUE", "q"), None),
    **dict.fromkeys(("Flim", "Fpa", "FMSY", "Ftarget", "Fmanagement"), None),
    **dict.fromkeys(("Blim", "Bpa", "BMSY", "MSYBtrigger", "Bmanagement"), None),
    **dict.fromkeys(DESCRIBED, None),
}
_UNITS = {"rate": "1/year", "ratio": "1", "time": "year"}
_BY_LOWER_CASE = {name.lower(): name for name in DIMENSIONS}


def standard_quantity(name: str) -> str:
    """The vocabulary's spelling of a name, or the name itself if it is outside the vocabulary."""
    return _BY_LOWER_CASE.get(name.lower(), name)


def unit_of(quantity: str, length_unit: str) -> str | None:
    """The unit in which a quantity is stored, if the vocabulary fixes one."""
    return (_UNITS | {"length": length_unit}).get(DIMENSIONS.get(quantity) or "")
