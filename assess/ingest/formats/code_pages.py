"""Finds the code page of text that is not UTF-8: the one in which its words look like words."""

import re
from itertools import filterfalse, islice, pairwise

from assess.support.errors import AssessError
from assess.vocabulary.finding import Finding, Remedy

_WESTERN = ("áàâãäåæçéèêëíìîïñóòôõöøœúùûüßšž", "áäåæéíóöøúýðþ")
# The letters that go together in one word. A tie goes to the first page.
_LATIN_PAGES = {
    "cp1252": _WESTERN,
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("âçğıîöşûü",),
    "cp1257": ("āčēģīķļņšūž", "ąčęėįšųūž", "äõöüšž"),
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
}
_FAR_EASTERN = "[\u3040-\u30ff\u4e00-\u9fff]"
_OTHER_PAGES = {
    "cp1251": "[\u0401\u0404\u0406\u0407\u0410-\u044f\u0451\u0454\u0456\u0457]",
    "cp1253": "[\u0386-\u03ce]",
    "cp1255": "[\u05d0-\u05ea]",
    "cp1256": "[\u0621-\u06ff]",
    "cp874": "[\u0e01-\u0e4e]",
    "cp932": _FAR_EASTERN,
    "gbk": _FAR_EASTERN,
    "cp949": "[\uac00-\ud7a3]",
    "cp950": _FAR_EASTERN,
}
_SIGNS = re.compile(r"[°ºªµ\xa0\u2013\u2014\u2018\u2019\u201c\u201d«»]|[²³±€£½…](?![^\W\d])")
_WORD = re.compile(rb"[A-Za-z]{0,40}[\x80-\xff][@-{}~\x80-\xff]{0,60}")
_MOST_WORDS = 500
_ENOUGH_FOR_STATISTICS = 100
"""Bytes of distinct words."""


def in_code_page(file_name: str, data: bytes) -> tuple[str, str, Finding]:
    """The text, its code page, and a note that says so."""
    lines = [line for line in data.splitlines() if not line.isascii()]
    found = dict.fromkeys(word for line in dict.fromkeys(lines) for word in _WORD.findall(line))
    words = list(islice(filterfalse(_is_utf8, found), _MOST_WORDS))
    faults = {page: sum(not _is_word(word, page) for word in words) for page in (*_LATIN_PAGES, *_OTHER_PAGES)}
    likely = [page for page in faults if faults[page] == min(faults.values())]
    page = likely[0] if likely[0] in _LATIN_PAGES else _by_statistics(file_name, words, likely)
    if page in _LATIN_PAGES and any(map(_is_utf8, found)):
        # Whatever is sound UTF-8 stays so, since rows pasted together from several programs may differ.
        strays = {0xDC00 + byte: bytes([byte]).decode(page, errors="replace") for byte in range(128, 256)}
        text = data.decode("utf-8", errors="surrogateescape").translate(strays)
    else:
        text = data.decode(page, errors="replace")
    example = words[0].decode(page, errors="replace") if words else ""
    message = f"The text is not UTF-8. It was read as {page}, which gives {example!r}."
    remedy = Remedy("If that is wrong, name the encoding.", "encoding")
    return text, page, Finding("warning" if faults.get(page) else "note", "encoding", message, remedy)


def _is_utf8(word: bytes) -> bool:
    return "\ufffd" not in word.decode(errors="replace")


def _is_word(word: bytes, page: str) -> bool:
    text = word.decode(page, errors="replace")
    for part in re.split(r"[@\[-`{-~ ]", _SIGNS.sub(" ", text)):
        if part.isascii():
            continue
        if any(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(part)):
            return False
        if page in _OTHER_PAGES:
            if not re.fullmatch(f"{_OTHER_PAGES[page]}+", part):
                return False
            continue
        accented = {letter for letter in part.replace("İ", "i").lower() if not letter.isascii()}
        # Accents stand among plain letters, and other alphabets come in runs.
        in_a_run = re.search(r"[^\x00-\x7f]{4}|^[^\x00-\x7f]{2,}$", part)
        if in_a_run or not any(accented <= set(letters) for letters in _LATIN_PAGES[page]):
            return False
    return True


def _by_statistics(file_name: str, words: list[bytes], pages: list[str]) -> str:
    if len(pages) == 1:
        return pages[0]
    if sum(map(len, words)) >= _ENOUGH_FOR_STATISTICS:
        from charset_normalizer import from_bytes

        if (best := from_bytes(b" ".join(words), cp_isolation=pages).best()) and best.coherence:
            return best.encoding
    readings = " or ".join(f"{words[0].decode(page, errors='replace')!r} (--encoding {page})" for page in pages)
    raise AssessError(
        f"{file_name} is not UTF-8, and its text could be {readings}. Give the option that is right, or save it as "
        "CSV UTF-8."
    )
