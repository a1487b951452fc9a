import pytest
from toy_stock import Toy


@pytest.fixture
def toy(db, tmp_path, monkeypatch):
    return Toy(db, tmp_path, monkeypatch)
