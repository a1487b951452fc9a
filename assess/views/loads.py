"""Stocks and loads, as the tables that users see."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import sqlalchemy as sa

from assess.ingest.problems import WARNING
from assess.loading.publishing import Published
from assess.results.provenance import load_state
from assess.store import aliases, loads, stocks
from assess.store.loads import Load
from assess.support.tables import typed_frame

_STOCK_COLUMNS = {"stock": "text", "species": "text", "aphia": "int", "tsn": "int", "surveys": "text", "areas": "text"}
_STOCK_COLUMNS |= {"length_unit": "text", "length_type": "text", "season_start": "int", "aliases": "text"}
_LOAD_COLUMNS = {"load": "int", "kind": "text", "stock": "text", "dataset": "text", "version": "int", "state": "text"}
_LOAD_COLUMNS |= {"file": "text", "rows": "int", "sha256": "text", "user": "text", "time": "time"}


def stock_rows(connection: sa.Connection) -> pd.DataFrame:
    others = aliases.aliases_by_stock(connection)
    rows = [_stock_row(stock, others.get(stock.code, ())) for stock in stocks.all_stocks(connection)]
    return typed_frame(rows, _STOCK_COLUMNS)


def _stock_row(stock: stocks.Stock, other_codes: Sequence[str]) -> tuple[object, ...]:
    picks = (stock.aphia_id, stock.tsn, ", ".join(stock.surveys) or None, ", ".join(stock.areas) or None)
    conventions = (stock.length_unit, stock.length_type, stock.season_start)
    return stock.code, stock.species, *picks, *conventions, ", ".join(other_codes) or None


def _load_row(load: Load, state: str) -> tuple[object, ...]:
    what = (load.id, load.kind, load.scope or None, load.dataset, load.version, state, load.file_name)
    return *what, sum(load.row_counts.values()), load.sha256, load.user_name, load.published_at


def load_fields(load: Load, state: str) -> dict[str, Any]:
    return dict(zip(_LOAD_COLUMNS, _load_row(load, state), strict=True))


def load_rows(connection: sa.Connection) -> pd.DataFrame:
    current = loads.current_load_ids(connection)
    rows = [_load_row(load, load_state(load, current)) for load in loads.published_loads(connection)]
    return typed_frame(rows, _LOAD_COLUMNS)


def published_rows(outcomes: Sequence[Published], *, dry_run: bool) -> pd.DataFrame:
    """What one command loaded. A dry run's load has no number."""
    rows = []
    for outcome in outcomes:
        if outcome.unchanged:
            rows.append(_load_row(outcome.load, "unchanged"))
        elif dry_run:
            rows.append((None, *_load_row(outcome.load, "dry run")[1:]))
        else:
            rows.append(_load_row(outcome.load, "current"))
    return typed_frame(rows, _LOAD_COLUMNS)


def note_rows(connection: sa.Connection, load: Load) -> pd.DataFrame:
    """The options that a load was given, and the warnings and defaults that it printed."""
    warnings = [WARNING + warning for warning in loads.warnings_of(connection, load.id)]
    rows = [("option", f"{name} = {value}") for name, value in load.options.items()]
    rows += [("rows", f"{table}: {count}") for table, count in load.row_counts.items()]
    rows += [("note", note) for note in (*load.notes, *warnings)]
    rows += [("retraction", load.retraction_reason)] if load.retraction_reason else []
    return typed_frame(rows, {"part": "text", "text": "text"})


def reject_rows(connection: sa.Connection, load: Load) -> pd.DataFrame:
    found = loads.rejected_rows(connection, load.id)
    return typed_frame(found, {"line": "int", "column": "text", "value": "text", "reason": "text"})
