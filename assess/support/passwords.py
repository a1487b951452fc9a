"""Keeps database passwords out of whatever is printed or stored."""

import re

_IN_URL = re.compile(r"(?i)((?:://|postgres[\w+]*:/+)[^\s:/@]*:)\S*@")
_AS_OPTION = re.compile(r"(?i)(password=)[^\s&]+")


def without_passwords(text: str) -> str:
    return _AS_OPTION.sub(r"\1***", _IN_URL.sub(r"\1***@", text))
