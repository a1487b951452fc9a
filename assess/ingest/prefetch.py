"""Works ahead in threads, while the caller uses what is ready. Arrow, DuckDB and SQLite all release the GIL."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import repeat, takewhile
from typing import TypeVar, cast

Item = TypeVar("Item")
Result = TypeVar("Result")


def mapped_ahead(
    function: Callable[[Item], Result], items: Iterable[Item], *, threads: int, ahead: int
) -> Generator[Result, None, None]:
    """Results and errors come in the items' order. At most `ahead` results wait, which bounds the memory."""
    workers = ThreadPoolExecutor(threads)
    coming: deque[Future[Result]] = deque()
    try:
        for item in items:
            coming.append(workers.submit(function, item))
            if len(coming) > ahead:
                yield coming.popleft().result()
        while coming:
            yield coming.popleft().result()
    finally:
        workers.shutdown(cancel_futures=True)


def prefetched(items: Iterator[Item], *, ahead: int) -> Generator[Item, None, None]:
    end = object()
    coming = mapped_ahead(lambda source: next(source, end), repeat(items), threads=1, ahead=ahead)
    try:
        yield from cast("Iterator[Item]", takewhile(lambda item: item is not end, coming))
    finally:
        coming.close()
