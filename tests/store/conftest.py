"""The small stock's databases, once on each engine."""

import pytest
from small_stock import assessed, loaded


@pytest.fixture
def any_loaded(engine, clone):
    return clone(engine, loaded)


@pytest.fixture
def any_assessed(engine, clone):
    return clone(engine, assessed)
