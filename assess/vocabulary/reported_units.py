"""Reads the units that assessment databases leave as free text, such as "lbs x 1000" or "Million Eggs"."""

import re
from dataclasses import dataclass
from functools import cache

from assess.vocabulary.estimate import Estimate
from assess.vocabulary.units import factor_between, find_unit

_SCALES = {"thousand": 1e3, "million": 1e6, "billion": 1e9, "trillion": 1e12}
_FACTOR = rf"(?:(?:{'|'.join(_SCALES)})s?|1(?:,?0)+|1e\d\d?)"
_ANIMALS = r"(?:number|individual|fish|recruit|crab|shrimp|lobster|salmon|n)s?"
_MASS = r"(?:metric ton(?:ne)?|tonne|kilogram|gram|pound|lb|kg|mt|kt|t|g)s?\b\.?"
_AMOUNT = re.compile(
    rf"(?P<before>(?:{_FACTOR} (?:of )?)*)"
    rf"(?:(?P<mass>{_MASS})|(?:numbers? of )?(?:(?P<offspring>eggs|larvae|pups)|{_ANIMALS})\b)"
    rf"(?: x (?P<after>{_FACTOR})(?![\d,]))?(?P<rest>.*)"
)
_UNSTATED = re.compile(r"|na|n/a|none|select units?")
_RELATIVE = re.compile(r"na \(ratio\)|(?:stock size: )?relative")
_HOURS = re.compile(r"/(?:h|hr)$")
_STORED = {"rate": "1/year", "ratio": "1"}


@dataclass(frozen=True)
class Scale:
    unit: str | None
    factor: float = 1.0
    """What to multiply a reported value by to have it in that unit."""


@cache
def scale_of(reported: str | None) -> Scale:
    """Kilograms, numbers, or rates per year where the words allow it. Any other unit stays as it was written.

    Words that change what is weighed stay with the unit, so that pounds of tails never meet whole weights.
    """
    written = " ".join((reported or "").replace("_", " ").split())
    text = written.lower().replace(" / ", "/").replace(" per ", "/")
    if _UNSTATED.fullmatch(text):
        return Scale(None)
    if _RELATIVE.fullmatch(text):
        return Scale("1")
    if (known := find_unit(written)) and known.dimension in _STORED:
        return Scale(_STORED[known.dimension], known.size)
    if ices_code := re.fullmatch(r"ne(\d)", text):
        return Scale("number", 10.0 ** int(ices_code[1]))
    if text.removesuffix("s") in _SCALES:
        return Scale("number", _factor(text))
    amount = _AMOUNT.fullmatch(text)
    # A figure or a scale left among the other words could multiply the unit or divide it.
    if not amount or re.search(rf"\d|{_FACTOR}", amount["rest"].partition("/")[0]):
        return Scale(written)
    mass = find_unit(amount["mass"].removesuffix(".").replace("metric tonne", "tonne")) if amount["mass"] else None
    if amount["mass"] and not mass:
        return Scale(written)
    factor = mass.size if mass else 1.0
    for word in re.findall(_FACTOR, f"{amount['before']} {amount['after'] or ''}"):
        factor *= _factor(word)
    return Scale(("kg" if mass else amount["offspring"] or "number") + _HOURS.sub("/hour", amount["rest"]), factor)


def _factor(word: str) -> float:
    return _SCALES.get(word.removesuffix("s")) or float(word.replace(",", ""))


def as_published(estimate: Estimate, like: Estimate | None = None) -> Estimate:
    """An imported estimate in the unit that its assessment wrote, or a value in the same stored unit as `like`."""
    model = like or estimate
    factor, unit = _published_scale(model.unit, model.reported_unit)
    return estimate if factor == 1 else estimate.scaled(1 / factor, unit)


@cache
def _published_scale(stored: str | None, reported: str | None) -> tuple[float, str | None]:
    if (known := find_unit(reported or "")) and known.dimension in ("mass", "number"):
        return factor_between(known.name, stored) or 1, known.name
    scale = scale_of(reported)
    return (scale.factor, reported) if scale.unit == stored and stored not in _STORED.values() else (1, stored)
