"""Gives stocks their other codes from a table."""

from pathlib import Path

from assess.ingest.formats.source import read_grids
from assess.ingest.vocabulary import plain_name
from assess.loading.files import file_sha256
from assess.store.aliases import add_alias
from assess.store.connection import Store
from assess.support.errors import AssessError


def load_aliases(store: Store, path: Path) -> list[tuple[str, str]]:
    """Adds every pair of stock and alias, or none."""
    file_sha256(path)
    for grid in read_grids(path, None, None):
        headers = {line: list(map(plain_name, row)) for line, row in grid.rows.items()}
        if first := next((line for line, names in headers.items() if {"stock", "alias"} <= set(names)), None):
            break
    else:
        raise AssessError(f"{path.name} has no header with the columns stock and alias. Add one above the codes.")
    columns, pairs = [headers[first].index(name) for name in ("stock", "alias")], []
    with store.write() as connection:
        for line, row in grid.rows.items():
            if line > first:
                code, alias = (row[column].strip() if column < len(row) else "" for column in columns)
                try:
                    add_alias(connection, code, alias)
                except AssessError as error:
                    raise AssessError(f"{path.name}, line {line}: {error} No alias was added.") from None
                pairs.append((code, alias))
    return pairs
