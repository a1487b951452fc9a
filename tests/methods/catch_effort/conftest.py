import pytest
from fishery import Fishery


@pytest.fixture
def prawn(db, tmp_path):
    return Fishery(db, tmp_path, length_unit="mm")
