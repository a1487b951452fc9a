"""Each stock's status, staleness and last run, worked out only for the stocks on the page that is asked for."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from assess.report.gauges import FISHING, SIZE
from assess.report.overview import Overview
from assess.runs.reassess import review
from assess.store.analyses import analyses_of
from assess.store.connection import Store
from assess.store.loads import latest_change
from assess.store.schema.catalog import stock_alias
from assess.store.schema.results import analysis, run
from assess.store.stocks import Stock, all_stocks
from assess.web.shapes import StockRow

_WORST_FIRST = ("failed", "blocked", "stale", "current")


class StockList:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[str, tuple[object, StockRow]] = {}
        """By code: a row, and all that it was worked out from. Staleness can take a reading of the stock's data."""

    def matching(self, search: str) -> list[Stock]:
        """Those whose code, species or other codes hold every word. Those that have analyses come first."""
        with self._store.read() as connection:
            stocks, others = all_stocks(connection), dict[int, str]()
            for alias, stock_id in connection.execute(sa.select(stock_alias.c.alias, stock_alias.c.stock_id)):
                others[stock_id] = f"{others.get(stock_id, '')} {alias}"
            analysed = set(connection.scalars(sa.select(analysis.c.stock_id).distinct()))
        stocks.sort(key=lambda stock: stock.id not in analysed)
        words = search.casefold().split()
        texts = (f"{stock.code} {stock.species or ''} {others.get(stock.id, '')}".casefold() for stock in stocks)
        return [stock for stock, text in zip(stocks, texts, strict=True) if all(word in text for word in words)]

    def rows(self, stocks: Sequence[Stock]) -> list[StockRow]:
        with self._store.read() as connection:
            last = _last_runs(connection, stocks)
            shared = latest_change(connection), connection.execute(sa.select(stock_alias)).all()
            bases = {s.code: (shared, s, last.get(s.id), analyses_of(connection, s.id)) for s in stocks}
            known = {code: self._known.get(code) for code in bases}
            rows = {code: found[1] for code, found in known.items() if found and found[0] == bases[code]}
            missing = [stock for stock in stocks if stock.code not in rows]
            standings = review(self._store, [stock.code for stock in missing]) if missing else []
            for stock in missing:
                overview = Overview(self._store, connection, stock.code)
                # One review of the whole page is much quicker than one for each stock.
                overview.standings = [standing for standing in standings if standing.stock == stock.code]
                rows[stock.code] = _row(overview, last.get(stock.id))
                self._known[stock.code] = bases[stock.code], rows[stock.code]
        return [rows[stock.code] for stock in stocks]


def _last_runs(connection: sa.Connection, stocks: Sequence[Stock]) -> dict[int, sa.Row[Any]]:
    chosen = analysis.c.stock_id.in_([stock.id for stock in stocks])
    ids = sa.select(sa.func.max(run.c.id)).join(analysis).where(chosen).group_by(analysis.c.stock_id).correlate(None)
    statement = sa.select(run.c.id, run.c.finished_at, analysis.c.stock_id).join(analysis).where(run.c.id.in_(ids))
    return {row.stock_id: row for row in connection.execute(statement)}


def _row(overview: Overview, last: sa.Row[Any] | None) -> StockRow:
    standings = overview.standings
    states = Counter(standing.state for standing in standings)
    size, fishing = (overview.status.verdict(aspect) for aspect in (SIZE, FISHING))
    return StockRow(
        stock=overview.stock.code,
        species=overview.stock.species,
        stock_size=size.brief if size else None,
        stock_size_tone=size.tone if size else None,
        fishing_pressure=fishing.brief if fishing else None,
        fishing_pressure_tone=fishing.tone if fishing else None,
        state=next((state for state in _WORST_FIRST if states[state]), None),
        analyses=len(standings),
        out_of_date=len(standings) - states["current"],
        last_run=last.id if last else None,
        last_run_time=last.finished_at if last else None,
    )
