"""What the parts of the Python interface share."""

import logging
from typing import Self

from assess.store.connection import Store

log = logging.getLogger("assess")


class Connected:
    def __init__(self, store: Store) -> None:
        if not isinstance(store, Store):
            raise TypeError("Use assess.open to get a Database.")
        self._store = store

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
        """Lets go of the database, as the end of a `with` block does."""
        self._store.close()
