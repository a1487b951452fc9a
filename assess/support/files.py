"""Writes a file whole or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from assess.support.errors import AssessError


@contextmanager
def new_file(target: Path, *, replace: bool = False) -> Iterator[Path]:
    """Gives a path to write to. It takes the target's name once it is complete and on the disk."""
    taken = AssessError(f"{target} exists already. Give another name, or remove it first.")
    if target.exists() and not replace:
        raise taken
    if not target.parent.is_dir():
        raise AssessError(f"There is no folder {target.parent}. Create it, or give another name.")
    try:
        with tempfile.TemporaryDirectory(".partial", f"{target.name}.", target.parent) as folder:
            draft = Path(folder) / target.name
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            if target.exists() and not replace:
                raise taken
            draft.replace(target)
    except OSError as error:
        remedy = " Close it in other programs." if isinstance(error, PermissionError) and target.exists() else ""
        raise AssessError(f"{target} cannot be written: {error.strerror or error}.{remedy}") from None
