"""Decimal marks and thousands separators. One convention holds for a whole column."""

import re
from collections.abc import Collection, Iterable

from assess.ingest.formats.grid import StoredNumber

MARKS = (".", ",")
_SPACES = r"[ '\u2019]"
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}(({_SPACES}|\{other})\d{{3}})+)(\{mark}\d*)?(?<=[\d.])([eE][+-]?\d+)?", re.ASCII
    )
    for mark, other in (MARKS, MARKS[::-1])
}


def standard_number(text: str, mark: str) -> str | None:
    """With a decimal point and no separators, or None if it is not a number under this decimal mark."""
    if isinstance(text, StoredNumber):
        return text
    if not _SPELLINGS[mark].fullmatch(text) or not text.strip("+-."):
        return None
    return re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", ".")


def is_number(text: str) -> bool:
    return any(standard_number(text, mark) for mark in MARKS)


def read_both_ways(spellings: Iterable[str]) -> list[str]:
    """Those, such as 1.234, whose value depends on the decimal mark."""
    readings = ((text, {standard_number(text, mark) for mark in MARKS}) for text in spellings if not text.isdigit())
    return [text for text, values in readings if len(values - {None}) == 2]


def shown_mark(spellings: Collection[str]) -> str | None:
    """The decimal mark that most of the telling spellings show, if any tells."""
    votes = dict.fromkeys(MARKS, 0)
    for text in spellings:
        if not text.isdigit() and len(fits := [mark for mark in MARKS if standard_number(text, mark)]) == 1:
            votes[fits[0]] += 1
    if any(votes.values()):
        return max(MARKS, key=votes.__getitem__)
    # A column that writes 1234 does not separate its thousands.
    if any(len(text) > 3 and text.isdigit() and not isinstance(text, StoredNumber) for text in spellings):
        used = {text[-4] for text in read_both_ways(spellings)}
        return used.pop() if len(used) == 1 else None
    return None
