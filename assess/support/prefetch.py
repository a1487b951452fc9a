"""Works ahead in threads, while the caller uses what is ready. Arrow, DuckDB and SQLite all release the GIL.

Results and errors come in the items' order. At most `ahead` results wait, which bounds the memory.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice, repeat
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


@contextmanager
def mapped_ahead(
    function: Callable[[Item], Result], items: Iterable[Item], *, ahead: int, threads: int = 1
) -> Iterator[Iterator[Result]]:
    """Work starts at once. The items themselves are drawn in the caller's thread."""
    workers = ThreadPoolExecutor(threads)
    submitted = (workers.submit(function, item) for item in items)

    def results() -> Iterator[Result]:
        while coming:
            coming.extend(islice(submitted, 1))
            yield coming.popleft().result()

    try:
        coming = deque(islice(submitted, ahead))
        yield results()
    finally:
        workers.shutdown(cancel_futures=True)


@contextmanager
def prefetched(items: Iterator[Item], *, ahead: int) -> Iterator[Iterator[Item]]:
    """Draws the items, none of which may be None, in another thread."""
    with mapped_ahead(lambda source: next(source, None), repeat(items), ahead=ahead) as coming:
        yield iter(lambda: next(coming), None)
