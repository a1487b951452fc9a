"""Names the quantity in a series. A column headed SSB or F often holds an index or a ratio, so its words decide."""

import re

from assess.vocabulary.reported_units import Scale, scale_of

_HEADING = re.compile(r"^(?:stock size|fishing pressure):\s*")
_SPAWNING = re.compile(r"\bssb\b|spawning (?:stock )?biomass|(?:mature female|female mature) biomass")
_NOT_ABSOLUTE = re.compile(r"ind(?:ex|ices|icator)|relative|cpue|[/&]")
_NOT_ANIMALS = re.compile(r"egg|larva|pups|fecundity|output")
_F = re.compile(r"\bf\b|\bfbar\b|fishing mortality")
_NOT_F = re.compile(r"spr|exploitation|harvest|catch|change|relative|proxy|\bhr\b|f ?/")
_RATE_IN_WORDS = re.compile(r"^rate\b|\bf\b|^instantaneous")


def _words(text: str | None) -> str:
    return _HEADING.sub("", " ".join((text or "").replace("_", " ").lower().split()))


def stock_size(description: str | None, reported_unit: str | None) -> tuple[str, Scale]:
    words, scale = _words(description), scale_of(reported_unit)
    if re.fullmatch(r"(?:b|total biomass) ?/ ?bmsy", words):
        return "B/BMSY", Scale("1")
    if not _NOT_ABSOLUTE.search(words):
        mass = (scale.unit or "").split(" ")[0] == "kg"
        if _SPAWNING.search(words) and (mass or scale.unit is None):
            return "SSB", scale
        if mass and re.search(r"biomass|\btsb\b", words):
            return "biomass", scale
        if scale.unit == "number" and words and not _NOT_ANIMALS.search(words):
            return "N", scale
    return "stock_size", scale


def fishing_pressure(description: str | None, reported_unit: str | None) -> tuple[str, Scale]:
    words, unit_words, scale = _words(description), _words(reported_unit), scale_of(reported_unit)
    if re.fullmatch(r"f ?/ ?fmsy", words):
        return "F/FMSY", Scale("1")
    both = f"{words}; {unit_words}"
    if _F.search(both) and not _NOT_F.search(both):
        if scale.unit == "1/year":
            return "F", scale
        if scale.unit is None or _RATE_IN_WORDS.search(unit_words):
            return "F", Scale("1/year")
    return "fishing_pressure", scale
