"""Turns bytes into text."""

import codecs
import re

from assess.errors import AssessError
from assess.ingest.problems import WARNING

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
_STRAY = re.compile("[\udc80-\udcff]")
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
        text, encoding = _in_code_page(data)
        example = re.search(r"\w{0,20}[^\x00-\x7f]+\w{0,20}", text)
        finding = (
            f"was read as {encoding}, which gives {example and example[0][:40]!r}. If that is wrong, give --encoding."
        )
        notes.append(f"The text is not UTF-8. It {finding}" if encoding in _WESTERN else f"{WARNING}the text {finding}")
    # Joined files carry marks within them, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
    if (at := text.find("\0")) >= 0:
        line = text.count("\n", 0, at) + 1
        raise AssessError(
            f"{file_name} is not a table of text: line {line} holds a NUL character. Save it as CSV or xlsx."
        )
    return text, encoding, notes


def _in_code_page(data: bytes) -> tuple[str, str]:
    """Accents stand among plain letters. Other alphabets come in runs, and only those can be told by statistics."""
    text = data.decode("utf-8", errors="surrogateescape")
    strays = bytes(ord(letter) - 0xDC00 for letter in _STRAY.findall(text))
    runs = re.findall(rb"[\x80-\xff]+", data[: 10**6])
    in_runs = sum(len(run) for run in runs if len(run) > 3) * 2 > sum(map(len, runs))
    if in_runs and len(strays) * 4 > len(re.findall(rb"[\x80-\xff]", data)):
        from charset_normalizer import from_bytes

        lines = [line for line in data[: 10**6].splitlines() if not line.isascii()]
        best = from_bytes(b"\n".join(lines), cp_isolation=_OTHER_CODE_PAGES).best()
        page = best.encoding if best else _OTHER_CODE_PAGES[0]
        return data.decode(page, errors="replace"), page
    page = max(_WESTERN, key=lambda page: sum(letter in _USUAL for letter in strays.decode(page, errors="ignore")))
    # Whatever is sound UTF-8 stays so, since rows pasted together from several programs may differ.
    return text.translate({0xDC00 + byte: bytes([byte]).decode(page, errors="replace") for byte in set(strays)}), page
