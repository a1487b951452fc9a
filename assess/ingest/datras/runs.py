"""Finds the runs of HL lines that differ only in length and number.

An HL line repeats its whole haul and species, so most of a file need never be split into cells, typed or checked.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from assess.ingest.datras.sections import Section, cells_of
from assess.ingest.problems import Problem

# Small enough for the places of its commas to stay in the processor's cache.
SLICE_BYTES = 2**18


@dataclass(frozen=True)
class Runs:
    first_lines: pa.Table
    """The cells of each run's first line, as `cells_of` gives them."""
    every_line: pa.Table
    """The cells in which a run's lines may differ, with `line`, and the first line of its `run`."""
    ragged: list[Problem]


def runs_of(section: Section, varying: Sequence[int]) -> Runs:
    """`varying` are the positions of those cells. Where a line is blank or ragged, each line is a run of its own."""
    varying = sorted(varying)
    if (pieces := _pieces(section, varying)) is not None and (runs := _joined(section, pieces, varying)):
        return runs
    cells, ragged = cells_of(section)
    return Runs(cells, cells.append_column("run", cells["line"]), ragged)


def _pieces(section: Section, varying: Sequence[int]) -> pa.Array | None:
    """Each line cut before and after each varying cell, without a copy. None unless all have the header's width."""
    text, width = np.frombuffer(section.text, np.uint8), len(section.headers)
    found, start = [np.zeros(1, np.int32)], 0
    while start < len(text):
        stop = section.text.find(b"\n", start + SLICE_BYTES) + 1 or len(text)
        if (cuts := _cuts(text[start:stop], width, varying)) is None:
            return None
        found.append(cuts + start)
        start = stop
    offsets = np.concatenate(found)
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, [None, pa.py_buffer(offsets), pa.py_buffer(text)])


def _cuts(lines: np.ndarray, width: int, varying: Sequence[int]) -> np.ndarray | None:
    line_ends = lines == ord("\n")
    ends = np.flatnonzero(line_ends | (lines == ord(",")))
    if len(ends) != np.count_nonzero(line_ends) * width or not line_ends[ends[width - 1 :: width]].all():
        return None
    by_line = ends.reshape(-1, width)
    cuts = [cut for at in varying for cut in (by_line[:, at - 1] + 1, by_line[:, at])]
    return np.column_stack([*cuts, by_line[:, -1] + 1]).astype(np.int32).ravel()


def _quotes_are_paired(cells: pa.Array) -> bool:
    return bool(pc.all(pc.match_substring_regex(cells.unique(), r'^("[^"]*"|[^"]*)\r?$')).as_py())


def _joined(section: Section, pieces: pa.Array, varying: Sequence[int]) -> Runs | None:
    step = 2 * len(varying) + 1
    differs = pc.not_equal(pieces[step:], pieces[:-step]).to_numpy(zero_copy_only=False).reshape(-1, step)
    starts = np.append(True, differs[:, ::2].any(axis=1))
    kept = pieces.filter(np.repeat(starts, step))
    text = kept.buffers()[2][: pc.sum(pc.binary_length(kept)).as_py()].to_pybytes()
    cells, ragged = cells_of(replace(section, text=text, line_count=int(starts.sum())))
    # A comma within quotation marks would have misplaced the cuts. It shows here as a line that is too short.
    if ragged or len(cells) != starts.sum():
        return None
    lines = section.first_line + np.arange(section.line_count)
    own = {f"c{at}": pieces.take(np.arange(2 * n + 1, len(pieces), step)) for n, at in enumerate(varying)}
    if b'"' in section.text and not all(map(_quotes_are_paired, own.values())):
        return None
    own = {name: pc.ascii_trim(column, '"\r') for name, column in own.items()}
    first_lines = cells.drop_columns("line").append_column("line", pa.array(lines[starts]))
    return Runs(first_lines, pa.table({"line": lines, "run": lines[starts][np.cumsum(starts) - 1], **own}), [])
