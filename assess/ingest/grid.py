"""What every format is reduced to before anything is made of it."""

from dataclasses import dataclass, field


class StoredNumber(str):
    """A number that the file holds as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """One sheet or text file, as trimmed text."""

    file_name: str
    rows: dict[int, list[str]]
    """By line, from 1. Empty rows are left out. The rows of a text file may differ in length."""
    sheet: str = ""
    """The name of the sheet, or of the file within a zip."""
    format: str = ""
    """In words, for the user."""
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
