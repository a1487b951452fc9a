"""Finds the table within a grid."""

from dataclasses import dataclass, field

import pandas as pd

from assess.errors import AssessError, choices
from assess.ingest.columns import plain_name
from assess.ingest.grid import Grid
from assess.ingest.kind import ReadOptions
from assess.ingest.problems import BadFile, Problem


@dataclass(frozen=True)
class Cells:
    """A table as written: all text, indexed by line of the file."""

    file_name: str
    frame: pd.DataFrame
    notes: list[str] = field(default_factory=list)


def find_table(grid: Grid, options: ReadOptions) -> Cells:
    rows = dict(grid.rows)
    if len(rows) < 2:
        raise AssessError(f"{grid.file_name} has no rows under a header. Check that it is the right file.")
    header = rows.pop(min(rows))
    remedy = "Add or remove a comma, or quote a cell that holds one"
    ragged = [
        Problem(line, "", "", f"{len(row)} cells under a header of {len(header)}", remedy)
        for line, row in rows.items()
        if len(row) != len(header)
    ]
    if ragged:
        raise BadFile(grid.file_name, ragged)
    frame = pd.DataFrame(list(rows.values()), index=list(rows), columns=header, dtype=object)
    notes = list(grid.notes)
    plain = [plain_name(name) for name in header]
    for column, accepted in options.filters.items():
        if plain_name(column) not in plain:
            raise AssessError(f"{grid.file_name} has no column {column!r} for --where. {choices(column, header)}")
        kept = frame.iloc[:, plain.index(plain_name(column))].isin(accepted)
        notes.append(f"{(~kept).sum():,} rows were left out because {column} is not {' or '.join(accepted)} (--where).")
        frame = frame[kept]
    return Cells(grid.file_name, frame, notes)
