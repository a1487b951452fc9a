"""Turns bytes into text."""

import codecs

from assess.ingest.formats.code_pages import in_code_page
from assess.support.errors import AssessError
from assess.vocabulary.finding import Findings

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(opening: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark, or by the zero in every other byte."""
    for mark, encoding in _MARKS:
        if opening.startswith(mark):
            return encoding
    even, odd = opening[0:2000:2], opening[1:2000:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return encoding
    return None


def decode(file_name: str, data: bytes, encoding: str | None = None) -> tuple[str, str, Findings]:
    """The text, its encoding, and a note if the encoding had to be assumed."""
    notes = Findings()
    stated = encoding or wide_encoding(data)
    encoding = stated or "utf-8"
    try:
        text = data.decode(encoding)
    except LookupError:
        raise AssessError(f"{encoding!r} is not a known encoding. Try utf-8, cp1252 or cp1250.") from None
    except UnicodeError:
        if stated:
            raise AssessError(
                f"{file_name} is not whole {encoding} text. Save it again as CSV UTF-8, or give another --encoding."
            ) from None
        text, encoding, note = in_code_page(file_name, data)
        notes.append(note)
    # Joined files carry marks within them, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
    if (at := text.find("\0")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise AssessError(
            f"{file_name} is not a table of text: line {line} holds a NUL character. Save it as CSV or xlsx."
        )
    return text, encoding, notes
