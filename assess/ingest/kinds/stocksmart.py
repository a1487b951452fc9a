"""The workbooks that NOAA's Stock SMART exports: time series, and summaries."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import pyarrow as pa

from assess.ingest.assessments import stocksmart_summary
from assess.ingest.assessments.series import of_past_assessments, totals_by_assessment_year
from assess.ingest.assessments.stocksmart_series import is_time_series, read_time_series
from assess.ingest.formats.grid import Grid
from assess.ingest.formats.source import read_grids, several_sheets
from assess.ingest.kind import Kind, Reading, Request
from assess.ingest.tidy import TABLE_OPTIONS, TidyReader
from assess.ingest.vocabulary import plain_name
from assess.support.errors import AssessError

_read_summary = TidyReader(stocksmart_summary.FIELDS, stocksmart_summary.build)


def _is_summary(grid: Grid) -> bool:
    return any({"stock_name", "assessment_year"} <= set(map(plain_name, row)) for row in list(grid.rows.values())[:20])


@contextmanager
def read(request: Request) -> Iterator[Reading]:
    options = request.options
    grids = read_grids(request.path, options.sheet, options.encoding)
    if not (grids := [grid for grid in grids if is_time_series(grid) or _is_summary(grid)]):
        raise AssessError(
            f"{request.path.name} is not a Stock SMART export: no sheet has Stock Name and Assessment Year along "
            "its top or down its side. Load a table of your own as `estimates`."
        )
    if len(grids) > 1:
        raise several_sheets(grids)
    if is_time_series(grids[0]):
        if options.given().keys() - {"sheet", "encoding"}:
            raise AssessError("A Stock SMART time series takes only --sheet and --encoding. Leave the rest out.")
        estimates = read_time_series(grids[0])
        held = f"{len(estimates):,} values for {estimates['stock'].nunique():,} stocks"
        understanding = [f"Read as time series, one to a column: {held}."]
        chunk = pa.Table.from_pandas(estimates, preserve_index=False)
        yield Reading(
            [("estimate", chunk)], totals_by_assessment_year(estimates), list(grids[0].notes), "", understanding
        )
    else:
        with _read_summary(replace(request, options=replace(options, sheet=grids[0].sheet or None))) as reading:
            yield reading


STOCKSMART = of_past_assessments(
    Kind("stocksmart", "NOAA Stock SMART workbooks: time series, or summaries", read, TABLE_OPTIONS)
)
