"""Finds the declared methods."""

from collections import Counter
from functools import cache
from typing import Any

from assess.methods.contract import Method
from assess.support.discovery import declared_in
from assess.support.errors import NotFound, choices


@cache
def all_methods() -> dict[str, Method[Any]]:
    found: list[Method[Any]] = declared_in("assess.methods", Method)
    if taken := [name for name, count in Counter(method.name for method in found).items() if count > 1]:
        raise TypeError(f"Two methods are declared under the name {taken[0]}.")
    return {method.name: method for method in sorted(found, key=lambda method: method.name)}


def method_named(name: str) -> Method[Any]:
    if name not in all_methods():
        raise NotFound(f"There is no method {name!r}. {choices(name, all_methods(), most=100)}")
    return all_methods()[name]
