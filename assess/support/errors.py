"""The errors that a user can mend. Anything else that is raised is a bug."""

from collections.abc import Iterable
from difflib import get_close_matches

from assess.support.passwords import without_passwords


class AssessError(Exception):
    """A refusal. The message gives the cause and the remedy."""

    def __init__(self, message: str) -> None:
        super().__init__(without_passwords(message))


class NotFound(AssessError):
    """The record holds nothing of that name or number."""


class DatabaseUnusable(AssessError):
    """It cannot be reached or read, which is no fault of what was asked."""


def choices(given: str, known: Iterable[str], most: int = 40) -> str:
    """The end of a message about an unknown name: the likely meaning, or else what there is to choose from."""
    names = sorted(known)
    if not names:
        return "There are none yet."
    if close := get_close_matches(given, names, n=1, cutoff=0.75):
        return f"Did you mean {close[0]!r}?"
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return f"Choose from {', '.join(names[:most])}{rest}."
