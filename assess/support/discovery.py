"""Finds declarations by looking in a package, so that adding one edits no list."""

import importlib
import pkgutil
from typing import TypeVar

Declared = TypeVar("Declared")


def declared_in(package_name: str, kind: type[Declared]) -> list[Declared]:
    package = importlib.import_module(package_name)
    found: dict[int, Declared] = {}
    for module in pkgutil.walk_packages(package.__path__, f"{package_name}."):
        members = vars(importlib.import_module(module.name)).values()
        found.update({id(member): member for member in members if isinstance(member, kind)})
    return list(found.values())
