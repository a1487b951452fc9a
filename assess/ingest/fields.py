"""The columns that a kind of table may have, and how their cells are read."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

MISSING_NUMBER = frozenset({"", "na", "n/a", "nan", "null", "#n/a"})
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_SEXES = {"m": "male", "male": "male", "f": "female", "female": "female"}
_UNSEXED = frozenset({"u", "unknown", "unsexed", "both", "all", "combined"}) | MISSING_NUMBER


class BadCell(ValueError):
    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause)
        self.cause, self.remedy = cause, remedy


@dataclass(frozen=True)
class CellType:
    column_type: str
    """As in `assess.tables`."""
    parse: Callable[[str], Any]
    """Returns None for a missing value, and raises BadCell."""


@dataclass(frozen=True)
class Field:
    name: str
    type: CellType
    description: str
    synonyms: tuple[str, ...] = ()
    required: bool = False


def _number(text: str) -> float | None:
    if text.lower() in MISSING_NUMBER:
        return None
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        raise BadCell("not a number", "Write digits with a decimal point, or leave the cell empty")
    return float(text)


def _bounded(accepts: Callable[[float], bool], cause: str) -> Callable[[str], float | None]:
    def parse(text: str) -> float | None:
        value = _number(text)
        if value is not None and not accepts(value):
            raise BadCell(cause, "Correct it, or leave the cell empty if it marks a missing value")
        return value

    return parse


def whole_number(least: int, most: int) -> CellType:
    parse = _bounded(lambda x: x.is_integer() and least <= x <= most, f"not a whole number from {least} to {most}")
    return CellType("int", lambda text: None if (value := parse(text)) is None else int(value))


def _date(text: str) -> date | None:
    if text.lower() in MISSING_NUMBER:
        return None
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise BadCell("not a date", "Write a real day as YYYY-MM-DD") from None
    if not 1800 <= day.year <= 2200:
        raise BadCell("not a date from 1800 to 2200", "Correct the year")
    return day


def _sex(text: str) -> str | None:
    if text.lower() not in _SEXES.keys() | _UNSEXED:
        raise BadCell("not a known sex", "Write male, female, M or F, or leave the cell empty")
    return _SEXES.get(text.lower())


def _text(text: str) -> str | None:
    if "\0" in text:
        raise BadCell("holds a NUL character", "Remove it")
    return text or None


TEXT = CellType("text", _text)
NUMBER = CellType("float", _number)
AMOUNT = CellType("float", _bounded(lambda x: x >= 0, "negative"))
POSITIVE = CellType("float", _bounded(lambda x: x > 0, "not above zero"))
YEAR = whole_number(1800, 2200)
DATE = CellType("date", _date)

STOCK = Field("stock", TEXT, "Stock code, in place of --stock", ("stock_code",))
SEX = Field("sex", CellType("text", _sex), "male or female; empty if unknown", ("gender",))
GEAR = Field("gear", TEXT, "Gear code")
AREA = Field("area", TEXT, "Area code", ("region", "zone"))
