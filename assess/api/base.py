"""What the parts of the Python interface share."""

import logging
from pathlib import Path
from typing import Self

from assess.store.migrate import open_store

log = logging.getLogger("assess")


class Connected:
    def __init__(self, location: str | Path, *, create: bool = True) -> None:
        self._store = open_store(location, create=create)

    def __repr__(self) -> str:
        return f"<assess database {self._store.name}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    @property
    def location(self) -> str:
        """The file or URL, with no password."""
        return self._store.name

    def close(self) -> None:
        self._store.close()
