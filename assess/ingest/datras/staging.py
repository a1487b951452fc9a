"""Types the HH, HL and CA records of an exchange file into DuckDB tables, and finds their faults."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from assess.errors import AssessError
from assess.ingest.datras.layout import RECORDS, Column
from assess.ingest.datras.resaved import resaved_members
from assess.ingest.datras.sections import Block, blocks, has_header, is_exchange
from assess.ingest.formats.source import open_members
from assess.ingest.kind import ReadOptions
from assess.ingest.prefetch import prefetched
from assess.ingest.problems import PROBLEMS_SHOWN, BadFile, Problem, rejects_table, skipped_note
from assess.progress import report_progress
from assess.store.queries import sql_text

# A zip may hold one file for each record type. A staged line number says which in its high digits.
LINES_PER_FILE = 10**10

_OF_ONE_LENGTH = ("length_class", "number")
_KEY_PARTS = ("record", "survey", "country", "ship", "gear", "station", "haul_number")


@contextmanager
def scratch_database() -> Iterator[duckdb.DuckDBPyConnection]:
    """Capped, and free to spill to disk, so that a file of any size is read in bounded memory."""
    with TemporaryDirectory(prefix="assess-") as folder:
        config = {
            "autoinstall_known_extensions": "false",
            "autoload_known_extensions": "false",
            "memory_limit": "400MB",
        }
        with duckdb.connect(config={**config, "temp_directory": folder}) as database:
            database.execute("SET enable_progress_bar = false")
            yield database


class Staging:
    def __init__(self, database: duckdb.DuckDBPyConnection, path: Path, options: ReadOptions) -> None:
        self.database = database
        self.path = path
        self.options = options
        self.survey = options.survey
        self.notes: list[str] = []
        self._files: list[str] = []
        self._headers: dict[tuple[str, str], str] = {}
        database.execute(sql_text("staging/datras_tables"))

    def read(self) -> None:
        with open_members(self.path) as members:
            openings = {name: stream.read(2**16) for name, stream in members.items()}
            self._files = [name for name, opening in openings.items() if is_exchange(opening)]
            others = [opening for name, opening in openings.items() if name not in self._files]
            options = self.options
            if not self._files or any(map(has_header, others)) or options.sheet or options.encoding or options.decimal:
                members = resaved_members(self.path, self.options, self.notes)
                self._files = list(members)
            self.survey = self.survey or self._survey_in_disclaimer(openings)
            for number, name in enumerate(self._files):
                members[name].seek(0)
                with closing(prefetched(blocks(members[name], self.path.name))) as coming:
                    for block in coming:
                        self._stage(block, number * LINES_PER_FILE)
        self.database.execute(sql_text("staging/datras_faults"))
        if self.options.skip_bad_rows and not self._unskippable():
            self._skip_faulty()
        elif first := self._first_faults():
            raise BadFile(self.path.name, first, self._count("count(*)"), skippable=not self._unskippable())

    def understanding(self) -> list[str]:
        return [
            f"{record} <- {', '.join(header for (of, _), header in self._headers.items() if of == record)}"
            for record in dict.fromkeys(record for record, _ in self._headers)
        ]

    def rejects(self) -> Iterator[pa.Table]:
        faults = self.database.execute("SELECT * FROM fault ORDER BY line, field")
        while some := faults.fetchmany(100_000):
            yield rejects_table(self._problem(*fault) for fault in some)

    def _survey_in_disclaimer(self, openings: dict[str, bytes]) -> str | None:
        texts = [text for name, text in openings.items() if "disclaimer" in name.lower()]
        named = {match for text in texts for match in re.findall(rb"^ *Source\s*:\s*([\w-]+)\s*$", text, re.MULTILINE)}
        return named.pop().decode() if len(named) == 1 else None

    def _stage(self, block: Block, offset: int) -> None:
        for problem in block.ragged:
            self._fault(offset + problem.line, "", "", problem.cause, problem.remedy)
        if not len(block.cells):
            return
        report_progress(f"Reading {self.path.name}", block.cells["line"][-1].as_py())
        position = {header.lower(): at for at, header in enumerate(block.headers)}
        record = next((name for name, mark in _MARKS.items() if position.keys() & mark), "CA")
        cells: dict[Column, str | None] = {}
        for column in RECORDS[record]:
            at = next((position[name.lower()] for name in column.headers if name.lower() in position), None)
            cells[column] = None if at is None else f"c{at}"
            if at is not None:
                self._headers[record, column.name] = block.headers[at]
            elif column.required:
                cause = f"the {record} header has no column {column.headers[0]}"
                raise BadFile(self.path.name, [Problem(block.header_line, "", "", cause, "Download the file again")])
        if "survey" not in position:
            self._require_survey()
        rows = block.cells
        if record == "HL":
            own = {column.name: cells.pop(column) for column in list(cells) if column.name in _OF_ONE_LENGTH}
            rows, lengths = _split_runs(rows, [cell for cell in cells.values() if cell], own)
            self._insert(sql_text("staging/datras_lengths"), lengths, offset=offset)
        self._insert(_insert(record, cells), rows, offset=offset, survey=self.survey, record=record)

    def _insert(self, statement: str, rows: pa.Table, **parameters: object) -> None:
        self.database.register("block", rows)
        self.database.execute(statement, parameters)
        self.database.unregister("block")

    def _require_survey(self) -> None:
        if self.survey is None:
            raise AssessError(f"{self.path.name} does not name its survey. Give it with --survey, such as NS-IBTS.")
        note = f"The file has no Survey column. Its rows were taken as {self.survey} (--survey)."
        if note not in self.notes:
            self.notes.append(note)

    def _fault(self, line: int, field: str, value: str, cause: str, remedy: str) -> None:
        self.database.execute("INSERT INTO fault VALUES (?, '', ?, ?, ?, ?)", [line, field, value, cause, remedy])

    def _problem(self, line: int, record: str, field: str, value: str | None, cause: str, remedy: str) -> Problem:
        where = f" (in {self._files[line // LINES_PER_FILE]})" if len(self._files) > 1 else ""
        column = self._headers.get((record, field), field)
        return Problem(line % LINES_PER_FILE, column, value or "", cause + where, remedy)

    def _first_faults(self) -> list[Problem]:
        first = self.database.execute(f"SELECT * FROM fault ORDER BY line, field LIMIT {PROBLEMS_SHOWN}")
        return [self._problem(*fault) for fault in first.fetchall()]

    def _count(self, what: str) -> int:
        return int(self.database.execute(f"SELECT {what} FROM fault").fetchall()[0][0])

    def _unskippable(self) -> bool:
        """The lengths of a repeated haul would be counted twice, and a stray quotation mark hides rows."""
        return self._count("count(*) FILTER (cause LIKE 'repeats the haul%' OR cause LIKE 'a stray quotation%')") > 0

    def _skip_faulty(self) -> None:
        self.database.execute(sql_text("staging/datras_skip"))
        if first := self._first_faults():
            if not self.database.execute("SELECT 1 FROM hh UNION ALL SELECT 1 FROM ca LIMIT 1").fetchall():
                raise AssessError(f"No row is sound. {BadFile(self.path.name, first, self._count('count(*)'))}")
            note = skipped_note(self._count("count(DISTINCT line)"), first[0])
            self.notes.append(f"{note} A haul that lost HL rows counts with the rest of its catch.")


_MARKS = {
    "HH": {"haulval", "haulvalidity", "hauldur", "haulduration"},
    "HL": {"specval", "speciesvalidity", "hlnoatlngt"},
}


def _split_runs(rows: pa.Table, shared: list[str], own: dict[str, str | None]) -> tuple[pa.Table, pa.Table]:
    """The first row of each run that differs only in length and number, and those two for every row.

    An HL row repeats its whole haul and species, so typing and checking each run once saves most of the work.
    """
    starts = np.zeros(len(rows), dtype=bool)
    starts[0] = True
    for cell in shared:
        starts[1:] |= pc.not_equal(rows[cell][1:], rows[cell][:-1]).to_numpy(zero_copy_only=False)
    lines = rows["line"].to_numpy()
    lengths = {"line": lines, "run": lines[starts][np.cumsum(starts) - 1]}
    return rows.filter(starts), pa.table(lengths | {name: rows[cell] for name, cell in own.items()})


def _typed(column: Column, cell: str | None) -> str:
    if cell is None:
        return "NULL"
    return f"as_{column.type}({cell})"


def _insert(record: str, cells: dict[Column, str | None]) -> str:
    """One pass that types a block and keeps, for each row, the first cell that would not be typed."""
    typed = {column.name: _typed(column, cell) for column, cell in cells.items()}
    unreadable = " ".join(
        f"WHEN unreadable_{'whole' if column.type == 'whole' else 'number'}({cell}) THEN '{column.name}:' || {cell}"
        for column, cell in cells.items()
        if cell and column.type not in ("key", "code")
    )
    code = ", ".join(typed[name] for name in ("year", "quarter", "country", "ship", "gear", "station", "haul_number"))
    kept = [f"{value} AS {name}" for name, value in typed.items() if record == "HH" or name not in _KEY_PARTS]
    kept = [column for column in kept if not column.endswith((" AS survey", " AS record"))]
    return f"""
        INSERT INTO {record} BY NAME
        SELECT line + $offset AS line, coalesce({typed["survey"]}, $survey) AS survey, concat_ws(':', {code}) AS haul,
               CASE WHEN upper({typed["record"]}) <> $record THEN 'record:' || c0 {unreadable} END AS unreadable,
               {", ".join(kept)}
        FROM block
    """
