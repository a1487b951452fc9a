import itertools
import threading

import pytest

from assess.support.prefetch import mapped_ahead, prefetched


def test_results_keep_their_order_when_a_later_one_finishes_first():
    second_done = threading.Event()

    def work(item):
        if item == 0:
            assert second_done.wait(30)
        second_done.set()
        return item

    with mapped_ahead(work, range(9), ahead=2, threads=2) as results:
        assert list(results) == list(range(9))


def test_an_error_comes_in_its_turn():
    with prefetched((1 // item for item in (1, 0, 1)), ahead=3) as results:
        assert next(results) == 1
        with pytest.raises(ZeroDivisionError):
            next(results)


def test_only_so_many_are_made_ahead():
    source = itertools.count(1)
    with prefetched(source, ahead=3) as results:
        assert next(results) == 1
    assert next(source) <= 5
