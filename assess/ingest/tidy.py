"""Declares a kind of file that is one ordinary table."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pandas as pd
import pyarrow as pa

from assess.ingest.copies import Records
from assess.ingest.fields import Field
from assess.ingest.formats.grid import Grid
from assess.ingest.formats.source import read_grids, several_sheets
from assess.ingest.kind import Kind, Reading, ReadOptions, Request, Totals
from assess.ingest.plausibility import warn_of_any_table
from assess.ingest.problems import BadFile, Problem, rejects_table, skipped_note
from assess.ingest.rows import Rows
from assess.ingest.table import Cells, find_table, holds_fields
from assess.store.loads import Identity
from assess.support.errors import AssessError
from assess.support.tables import plain_values
from assess.vocabulary.finding import Remedy

NO_YEAR = "any"
TABLE_OPTIONS = (
    *("stock", "mapping", "constants", "filters", "recodes"),
    *("sheet", "encoding", "decimal", "date_order", "skip_bad_rows"),
)


@dataclass(frozen=True)
class Built:
    tables: dict[str, pd.DataFrame]
    """By the schema's table and column names, parents first."""
    totals: Totals


@dataclass(frozen=True)
class Layouts:
    """How a kind's table is found in a grid."""

    holds_table: Callable[[Grid, Sequence[Field], ReadOptions], bool] = holds_fields
    find_table: Callable[[Grid, Sequence[Field], ReadOptions], Cells] = find_table


@dataclass(frozen=True)
class TidyReader:
    fields: tuple[Field, ...]
    build: Callable[[Rows], Built]
    layouts: Layouts = Layouts()
    example: Sequence[str] = ()

    @contextmanager
    def __call__(self, request: Request) -> Iterator[Reading]:
        rows, built, rejects = self._built(Rows(self._table(request), self.fields, request))
        codes = rows.stocks().map(lambda stock: stock.code) if any(f.name == "stock" for f in self.fields) else None
        warn_of_any_table(rows, codes)
        chunks = [(name, pa.Table.from_pandas(frame, preserve_index=False)) for name, frame in built.tables.items()]
        if rejects:
            chunks.append(("rejected_row", rejects_table(rejects)))
            rows.notes.append(skipped_note(len({problem.line for problem in rejects}), min(rejects)))
        scope = codes.iloc[0] if codes is not None and codes.nunique() == 1 else ""
        yield Reading(chunks, built.totals, rows.notes, scope, _understanding(rows))

    def _table(self, request: Request) -> Cells:
        options = request.options
        grids = read_grids(request.path, options.sheet, options.encoding)
        likely = [grid for grid in grids if len(grids) == 1 or self.layouts.holds_table(grid, self.fields, options)]
        if len(likely) != 1:
            raise several_sheets(grids)
        table = self.layouts.find_table(likely[0], self.fields, options)
        if others := [repr(grid.sheet) for grid in grids if grid is not likely[0]]:
            table.notes.note(
                "sheets-left-out",
                f"Only {likely[0].sheet!r} was read, not {', '.join(others[:20])}.",
                Remedy(option="sheet"),
            )
        if table.frame.empty:
            raise BadFile(table.file_name, table.ragged)
        return table

    def _built(self, rows: Rows) -> tuple[Rows, Built, set[Problem]]:
        """Builds again without the bad rows, if told to, until the rest is sound: one fault can hide another."""
        rejects: set[Problem] = set()
        while True:
            attempt = rows.without(())
            try:
                built = self.build(attempt)
                attempt.finish_checks()
                return attempt, built, rejects
            except BadFile as fault:
                if not rows.options.skip_bad_rows or not fault.skippable:
                    raise
                rejects.update(fault.problems)
                rows = rows.without(attempt.rejected())
                rows.problems = []
                if rows.lines.empty:
                    raise AssessError(f"No row is sound. {BadFile(rows.file_name, rejects)}") from None


def _understanding(rows: Rows) -> list[str]:
    lines = [f"Read as {rows.table.layout}; {len(rows.lines):,} rows."]
    for field in rows.fields:
        if rows.has(field.name):
            header = rows.headers.get(field.name)
            source = "the layout" if header in rows.table.made_columns else repr(header) if header else "a constant"
            lines.append(f"{field.name} <- {source}: {_summary(rows[field.name], field)}")
    return lines


def _summary(values: "pd.Series[Any]", field: Field) -> str:
    present = values.dropna()
    empty = f"{len(values) - len(present):,} empty"
    if present.empty:
        return empty
    if field.type.column_type == "date":
        text = f"{present.min():%Y-%m-%d} to {present.max():%Y-%m-%d}"
    elif field.type.column_type in ("int", "float"):
        text = f"{present.min():.10g} to {present.max():.10g}"
    else:
        distinct = plain_values(present.drop_duplicates())
        text = ", ".join(repr(value)[:40] for value in distinct[:5])
        text += f" and {len(distinct) - 5:,} more" if len(distinct) > 5 else ""
    return text if len(present) == len(values) else f"{text}; {empty}"


def tidy_kind(
    name: str,
    summary: str,
    fields: Sequence[Field],
    build: Callable[[Rows], Built],
    *,
    options: Sequence[str] = (),
    identities: Sequence[Identity] = (),
    records: Records | None = None,
    layouts: Layouts | None = None,
    example: Sequence[str] = (),
) -> Kind:
    """`example` is the lines of the CSV that `assess template` writes."""
    reader = TidyReader(tuple(fields), build, layouts or Layouts(), example)
    return Kind(name, summary, reader, (*TABLE_OPTIONS, *options), tuple(identities), records)


def totals_by_year(years: "pd.Series[Any]", **measures: "pd.Series[Any]") -> Totals:
    """Rows, and the sum of each measure, in each year. A replacement is compared on these."""
    labels = years.astype("string").fillna(NO_YEAR)
    sums = pd.DataFrame({"rows": 1, **measures}, index=years.index).groupby(labels).sum()
    return {str(year): {str(name): float(total) for name, total in row.items()} for year, row in sums.iterrows()}
