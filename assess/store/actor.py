"""Whose name goes on what is written."""

import getpass
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_actor: ContextVar[str | None] = ContextVar("actor", default=None)


def user_name() -> str:
    """The actor of the task in hand, or else this computer's account."""
    try:
        return _actor.get() or getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


@contextmanager
def acting_as(actor: str | None) -> Iterator[None]:
    token = _actor.set(actor)
    try:
        yield
    finally:
        _actor.reset(token)
