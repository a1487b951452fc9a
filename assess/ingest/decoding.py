"""Turns bytes into text."""

import codecs
import re

from assess.errors import AssessError

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Excel's CSV for Windows, for MS-DOS and for Macintosh. A tie goes to the first.
_WESTERN = ("cp1252", "cp850", "mac_roman")
_LETTERS = "áàâãäåæçéèêëíîïñóôõöøúùûüðþ"
_USUAL = frozenset(_LETTERS + _LETTERS.upper() + "ß°ºªµ²±€£\xa0\u2013\u2014\u2018\u2019\u201c\u201d")
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]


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


def decode(file_name: str, data: bytes, encoding: str | None = None) -> tuple[str, str, list[str]]:
    """The text, its encoding, and a note if the encoding had to be assumed."""
    notes = []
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
        encoding = _code_page(data)
        text = "".join(_line(line, encoding) for line in data.splitlines(keepends=True))
        example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        notes.append(
            f"The text is not UTF-8. It was read as {encoding}, which gives {example and example[0]!r} (--encoding)."
        )
    # Joined files carry marks within them, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
    if (at := text.find("\0")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise AssessError(
            f"{file_name} is not a table of text: line {line} holds a NUL character. Save it as CSV or xlsx."
        )
    return text, encoding, notes


def _code_page(data: bytes) -> str:
    """Accents stand among plain letters. Other alphabets come in runs, and only those can be told by statistics."""
    runs = re.findall(rb"[\x80-\xff]+", data[: 10**6])
    if sum(len(run) for run in runs if len(run) > 3) * 2 <= sum(map(len, runs)):
        high = b"".join(runs)
        return max(_WESTERN, key=lambda page: sum(letter in _USUAL for letter in high.decode(page, errors="ignore")))
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(runs), cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _line(line: bytes, code_page: str) -> str:
    """Line by line, since rows pasted together from several programs may differ."""
    for encoding in ("utf-8", code_page) if code_page in _WESTERN else (code_page,):
        try:
            return line.decode(encoding)
        except UnicodeDecodeError:
            continue
    return line.decode("latin-1")
