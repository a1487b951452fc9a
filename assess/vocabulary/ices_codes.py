"""Reads the species and seas from an ICES stock code: cod.27.47d20 is cod in areas 4, 7d and 20 of FAO area 27."""

import csv
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_SEAS = {
    "1": "Barents Sea",
    "2": "Norwegian Sea",
    "3": "Skagerrak, Kattegat",
    "4": "North Sea",
    "5": "Iceland, Faroes",
    "5a": "Iceland",
    "5b": "Faroes",
    "6": "West of Scotland",
    "6b": "Rockall",
    "7": "Celtic Seas",
    "7a": "Irish Sea",
    **dict.fromkeys(("7d", "7e"), "English Channel"),
    "8": "Bay of Biscay",
    "9": "Iberian waters",
    "10": "Azores",
    "12": "North of the Azores",
    "14": "East Greenland",
    "20": "Skagerrak",
    "21": "Kattegat",
    **dict.fromkeys(map(str, range(22, 33)), "Baltic Sea"),
}
_NEPHROPS_UNITS = {(3, 4): "3", (5, 10): "4", (11, 13): "6", (14, 15): "7a", (16, 22): "7", (23, 25): "8"}
_NEPHROPS_UNITS |= {(26, 30): "9", (31, 31): "8", (32, 34): "4"}
# Codes from before 2017, and a few later ones, name a place in place of its areas.
_PLACES = {"nsea": "4", "iris": "7a", "nirs": "7a", "irls": "7", "celt": "7", "bisc": "8", "arct": "1-2", "kat": "21"}
_PLACES |= {"eche": "7d", "echw": "7e", "ech": "7de", "iceg": "5a", "icel": "5a", "faro": "5b", "farp": "5b"}
_PLACES |= {"rock": "6b", "scow": "6a", "riga": "28", "bars": "1-2", "noss": "1-2", "kask": "20-21", "1-2coast": "1-2"}
_MOST_NAMED = 5


@cache
def _species() -> dict[str, tuple[str, str]]:
    with Path(__file__).with_name("ices_species.csv").open(encoding="utf-8", newline="") as file:
        return {code: (row["name"], row["species"]) for row in csv.DictReader(file) for code in row["codes"].split()}


def scientific_name(common: str) -> str | None:
    return next((species for name, species in _species().values() if name.lower() == common.lower()), None)


def described_by_code(code: str) -> tuple[str | None, str | None, str | None]:
    """The stock's name, species and seas, as far as the code tells them."""
    match = re.fullmatch(r"([a-z]{3})[.-](.+)", code.lower())
    if not match or match[1] not in _species():
        return None, None, None
    (name, species), region = _species()[match[1]], _region(match[1], match[2])
    return f"{name} - {region}" if region else name, species, region


def _region(species: str, place: str) -> str | None:
    if place.removeprefix("27.") == "nea":
        return "Northeast Atlantic"
    if place.startswith(("21.1", "2127.")):
        return "Greenland"
    if species == "san" and re.match(r"sa\.|ns", place):
        return _SEAS["4"]
    if species == "nep" and (unit := re.match(r"(?:fu\.)?(\d\d?)", place) if not place.startswith("27.") else None):
        return next((_SEAS[area] for (low, high), area in _NEPHROPS_UNITS.items() if low <= int(unit[1]) <= high), None)
    place = place.removeprefix("27.")
    # A last digit after a letter may number a part of a division, as in 5b1.
    readings = list(_areas(_PLACES.get(place, place))) or list(_areas(re.sub(r"(?<=[a-z])\d$", "", place)))
    areas = min(readings, key=len, default=[])
    seas = dict.fromkeys(sea for area in areas for sea in (_SEAS.get(area) or _SEAS[area[:-1]]).split(", "))
    return "Northeast Atlantic" if len(seas) > _MOST_NAMED else ", ".join(seas) or None


def _areas(text: str, after: int = 0, up_to: bool = False) -> Iterator[list[str]]:
    """Every way to read digits that were run together. Areas come in rising order, which leaves few."""
    if not text:
        yield []
    for digits in {text[:1], text[:2]} & _SEAS.keys():
        if (
            digits.isdigit()
            and int(digits) > after
            and (rest := re.fullmatch(r"((?:-?[a-k])*)(-?)(.*)", text[len(digits) :]))
        ):
            between = [str(area) for area in range(after + 1, int(digits)) if up_to and str(area) in _SEAS]
            spelt = re.sub(r"(\w)-(\w)", lambda m: "".join(map(chr, range(ord(m[1]), ord(m[2]) + 1))), rest[1])
            own = [digits + letter for letter in spelt] or [digits]
            yield from (between + own + later for later in _areas(rest[3], int(digits), bool(rest[2])))
