"""All the views: observations, estimates, and the stocks and loads that they refer to."""

from collections.abc import Iterator
from functools import cache, partial

import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from assess.results.history import history
from assess.store.schema.catalog import dataset, load, stock, stock_alias
from assess.store.schema.results import estimate
from assess.support.errors import AssessError, choices
from assess.views.observations import observation_views
from assess.views.ownership import in_force
from assess.views.view import Scope, View, described, field_of, streamed, table_of

_VALUE = [field_of(estimate.c[name]) for name in ("quantity", "year", "sex", "label", "value", "se", "lower", "upper")]
_WORDS = [field_of(estimate.c[name]) for name in ("unit", "purpose", "description", "reported_unit")]
_SOURCE = [
    described("alias", pa.string(), "The code that it was published under, if not the stock's own"),
    field_of(estimate.c.load_id, "load"),
]
_STOCK = field_of(stock.c.code, "stock")
_METHOD = described("method", pa.string(), "How it was estimated")
_ESTIMATES = pa.schema(
    [_STOCK, field_of(estimate.c.assessment), field_of(estimate.c.assessment_year), _METHOD, *_VALUE, *_WORDS, *_SOURCE]
)
_HISTORY = pa.schema(
    [
        field_of(estimate.c.run_id, "run"),
        _STOCK,
        described("analysis", pa.string(), "Name of the analysis, or of the earlier assessment"),
        _METHOD,
        described("version", pa.int64(), "Version of the analysis, or year of the earlier assessment"),
        *_VALUE,
        *_WORDS,
        described("status", pa.string(), "succeeded, unconverged or imported"),
        described("accepted", pa.bool_(), "Whether the run is its analysis's accepted one"),
        *_SOURCE,
    ]
)
_STOCK_COLUMNS = [column for column in stock.c if column.name not in ("id", "code")]
_STOCKS = pa.schema([_STOCK, *map(field_of, _STOCK_COLUMNS)])
_LOAD_COLUMNS = {"load": load.c.id, "kind": dataset.c.kind, "dataset": dataset.c.name, "version": load.c.version}
_LOAD_COLUMNS |= {"file": load.c.file_name, "sha256": load.c.sha256, "published_at": load.c.published_at}
_LOADS = pa.schema([field_of(column, name) for name, column in _LOAD_COLUMNS.items()])
_VIEWS = pa.schema(
    [
        described("view", pa.string(), "Name of the view"),
        described("column", pa.string(), "Name of the column; null on the row for the whole view"),
        described("description", pa.string(), "What it holds"),
    ]
)


def _history_rows(scope: Scope, *, all_versions: bool = False) -> pd.DataFrame:
    code = scope.stock.code if scope.stock else None
    return history(scope.connection, stock=code, as_of=scope.as_of, all_versions=all_versions)


def imported_estimates(scope: Scope) -> pd.DataFrame:
    rows = _history_rows(scope).rename(columns={"analysis": "assessment", "version": "assessment_year"})
    return rows[rows["run"].isna()]


def _estimates(scope: Scope) -> Iterator[pa.Table]:
    yield pa.Table.from_pandas(imported_estimates(scope), _ESTIMATES, preserve_index=False).replace_schema_metadata()


def _history(scope: Scope, *, all_versions: bool = False) -> Iterator[pa.Table]:
    rows = _history_rows(scope, all_versions=all_versions)
    yield pa.Table.from_pandas(rows, _HISTORY, preserve_index=False).replace_schema_metadata()


def _stocks(scope: Scope) -> Iterator[pa.Table]:
    chosen = stock.c.id == scope.stock.id if scope.stock else stock.c.code.not_in(sa.select(stock_alias.c.alias))
    return streamed(scope, sa.select(stock.c.code, *_STOCK_COLUMNS).where(chosen).order_by(stock.c.code), _STOCKS)


def _loads(scope: Scope) -> Iterator[pa.Table]:
    rows = sa.select(*_LOAD_COLUMNS.values()).select_from(load.join(dataset))
    rows = rows.where(in_force(load.c.id, scope.moment)).order_by(load.c.id)
    return streamed(scope, rows.where(dataset.c.scope.in_(["", scope.stock.code])) if scope.stock else rows, _LOADS)


def _views(_scope: Scope) -> Iterator[pa.Table]:
    rows: list[tuple[str, str | None, str]] = []
    for view in all_views().values():
        rows.append((view.name, None, view.description))
        rows += [(view.name, field.name, field.metadata[b"description"].decode()) for field in view.schema]
    yield table_of(rows, _VIEWS)


@cache
def all_views() -> dict[str, View]:
    views = [
        *observation_views(),
        View("estimates", "Estimates imported from earlier assessments", _ESTIMATES, _estimates),
        View("history", "Each analysis's latest successful estimates, and the imported ones", _HISTORY, _history),
        View("all_versions", "The history with every run's estimates", _HISTORY, partial(_history, all_versions=True)),
        View("stocks", "The stocks", _STOCKS, _stocks),
        View("loads", "The loads in force", _LOADS, _loads),
        View("views", "Every view and column, described", _VIEWS, _views),
    ]
    return {view.name: view for view in views}


def view_named(name: str) -> View:
    if view := all_views().get(name.lower().replace("-", "_")):
        return view
    raise AssessError(f"There is no view {name!r}. {choices(name, all_views())}")
