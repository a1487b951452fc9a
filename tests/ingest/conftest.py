import shutil
from pathlib import Path

import pytest
from table_files import read_file

import assess


@pytest.fixture(scope="session")
def read(empty_database, tmp_path_factory):
    """Reads text, bytes or a path for the stock cod, whose unit is cm. Nothing is stored."""
    folder = tmp_path_factory.mktemp("read")
    with assess.open(shutil.copy(empty_database, folder / "assess.db")) as database:
        database.add_stock("cod")

        def read_content(content, kind="lengths", **options):
            if not isinstance(content, Path):
                (folder / "table").write_bytes(content.encode() if isinstance(content, str) else content)
                content = folder / "table"
            return read_file(database, kind, content, **options)

        yield read_content
