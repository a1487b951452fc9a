"""Declares a kind of file that is one ordinary table."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pandas as pd
import pyarrow as pa

from assess.ingest.fields import Field
from assess.ingest.kind import Kind, Reading, Request, Totals
from assess.ingest.rows import Rows
from assess.ingest.source import read_grid
from assess.ingest.table import find_table
from assess.store.loads import Identity

NO_YEAR = "any"


@dataclass(frozen=True)
class Built:
    tables: dict[str, pd.DataFrame]
    """By the schema's table and column names, parents first."""
    totals: Totals


@dataclass(frozen=True)
class TidyReader:
    fields: tuple[Field, ...]
    build: Callable[[Rows], Built]

    @contextmanager
    def __call__(self, request: Request) -> Iterator[Reading]:
        options = request.options
        rows = Rows(find_table(read_grid(request.path, options.sheet, options.encoding), options), self.fields, request)
        built = self.build(rows)
        rows.finish_checks()
        codes = {stock.code for stock in rows.stocks()} if any(f.name == "stock" for f in self.fields) else set()
        chunks = [(name, pa.Table.from_pandas(frame, preserve_index=False)) for name, frame in built.tables.items()]
        yield Reading(chunks, built.totals, rows.notes, scope=codes.pop() if len(codes) == 1 else "")


def tidy_kind(
    name: str,
    summary: str,
    fields: Sequence[Field],
    build: Callable[[Rows], Built],
    *,
    options: Sequence[str] = (),
    identities: Sequence[Identity] = (),
) -> Kind:
    heeded = ("stock", "mapping", "constants", "filters", "recodes", "sheet", "encoding", *options)
    return Kind(name, summary, TidyReader(tuple(fields), build), heeded, tuple(identities))


def totals_by_year(years: "pd.Series[Any]", **measures: "pd.Series[Any]") -> Totals:
    """Rows, and the sum of each measure, in each year. A replacement is compared on these."""
    labels = years.astype("string").fillna(NO_YEAR)
    sums = pd.DataFrame({"rows": 1, **measures}, index=years.index).groupby(labels).sum()
    return {str(year): {str(name): float(total) for name, total in row.items()} for year, row in sums.iterrows()}
