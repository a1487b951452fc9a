"""A second row of the header: units under the names, or names under one that spans several columns."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import islice

from assess.ingest.columns import read_header
from assess.ingest.dates import ORDERS, standard_date
from assess.ingest.fields import MISSING_NUMBER
from assess.ingest.numbers import is_number
from assess.support.errors import AssessError
from assess.vocabulary.units import find_unit

_DATE_FORMAT = re.compile(r"[dmy]{2,4}([-/.][dmy]{2,4})*", re.IGNORECASE)
_IN_BRACKETS = re.compile(r"[(\[]\D+[)\]]")
_NUMBER_OF_ANIMALS = re.compile(r"(no|nos|nb|num|ind)\.?|#|n[°º]", re.IGNORECASE)


def units_in(row: Sequence[str], amounts: Collection[int], free_text: Collection[int]) -> dict[int, str]:
    """The unit of each column, by position, if the row holds units and no data.

    `amounts` are the columns of numbers, and `free_text` those of them, such as effort, whose unit may be any words.
    """
    cells = {at: cell.strip("()[] ") for at, cell in enumerate(row) if cell.lower() not in MISSING_NUMBER}
    if any(is_number(cell) or any(standard_date(cell, order) for order in ORDERS) for cell in cells.values()):
        return {}
    formats = {at: cell for at, cell in cells.items() if _DATE_FORMAT.fullmatch(cell) and at not in amounts}
    units = {
        at: "number" if _NUMBER_OF_ANIMALS.fullmatch(cell) else cell for at, cell in cells.items() if at in amounts
    }
    # M is a male as well as a metre.
    known = any((find_unit(unit) and unit != "M") or _IN_BRACKETS.fullmatch(row[at]) for at, unit in units.items())
    alone = cells.keys() <= {*free_text, *formats}
    return units | formats if known or alone else {}


def with_units(file_name: str, header: Sequence[str], units: Mapping[int, str], line: int) -> list[str]:
    """As if each unit stood in brackets after its name."""
    joined = list(header)
    for at, name in enumerate(header):
        if at in units and (own := read_header(name).unit) and own != find_unit(units[at]):
            raise AssessError(
                f"{file_name} has the unit {units[at]} on line {line}, under {name!r}. Correct one of them."
            )
        if at in units and not own:
            joined[at] = f"{name} ({units[at]})".strip()
    return joined


def check_one_header(file_name: str, header: Sequence[str], rows: Mapping[int, list[str]]) -> None:
    """A name that spans columns leaves headers empty, and the row under it names those columns but holds no record."""
    line, *_ = rows
    first, *rest = islice(rows.values(), 100)
    named = [at for at, name in enumerate(header) if name and at < len(first)]
    spanned = [at + 1 for at in named if not "".join(header[at + 1 : at + 2]) and any(first[at + 1 : at + 2])]
    lacking = [at for at in named if not first[at] and rest and all(any(row[at : at + 1]) for row in rest)]
    if spanned and lacking and lacking[0] < spanned[0] < len(header):
        raise AssessError(
            f"Line {line} of {file_name} looks like a second row of the header, under {header[spanned[0] - 1]!r}. "
            "Give each column one name of its own, in one row."
        )
