"""Folders that sit beside the package in a checkout and inside it in a wheel."""

from pathlib import Path


def resource_folder(name: str) -> Path:
    package = Path(__file__).parents[1]
    installed = package / f"_{name}"
    return installed if installed.is_dir() else package.parent / name
