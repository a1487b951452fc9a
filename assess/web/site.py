"""What every route shares: the database, addresses, templates and paging."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any
from urllib.parse import quote, urlencode

from fastapi import Depends, Request
from fastapi.responses import HTMLResponse

from assess.api import Database
from assess.report.templating import environment
from assess.store.connection import Store
from assess.support.tables import plain_records
from assess.views.loads import load_page
from assess.views.runs import run_rows
from assess.views.schedules import firing_rows
from assess.views.stocks import Summaries, stocks_matching
from assess.views.table import Window
from assess.views.verdicts import VerdictFilter, verdicts_where


def link(kind: str, key: object) -> str:
    """The page of a stock, run, load or firing."""
    return f"/{kind}s/{quote(str(key), safe='')}"


def address(path: str, **query: Any) -> str:
    given = {name: value for name, value in query.items() if value is not None and value not in ("", [])}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


def page_address(request: Request, number: int) -> str:
    """The request's own address, without its host, at another page."""
    kept = [(name, value) for name, value in request.query_params.multi_items() if name != "page"]
    return f"{quote(request.scope['path'])}?{urlencode([*kept, ('page', number)])}"


@dataclass(frozen=True)
class Paging:
    number: int
    size: int

    @property
    def window(self) -> Window:
        return Window((self.number - 1) * self.size, self.size)

    def of(self, rows: Sequence[Any]) -> "Page":
        return Page(self.window.of(rows), len(rows), self)


@dataclass(frozen=True)
class Page:
    rows: list[Any]
    total: int
    paging: Paging

    @property
    def last(self) -> int:
        return max(1, -(-self.total // self.paging.size))


class Site:
    def __init__(self, store: Store) -> None:
        self.store, self.database, self._summaries = store, Database(store), Summaries(store)
        self.templates = environment("assess.web", link=link, address=address, page_address=page_address)

    def render(self, request: Request, template: str, status: int = 200, /, **values: Any) -> HTMLResponse:
        return HTMLResponse(self.templates.get_template(template).render(request=request, **values), status)

    def stock_page(self, paging: Paging, search: str, verdict: str = "", change: str = "") -> Page:
        with self.store.read() as connection:
            stocks = stocks_matching(connection, search)
            if verdict or change:
                wanted = VerdictFilter(verdict=verdict or None, change=change or None, search=search)
                codes = {found.stock for found in verdicts_where(self.store, connection, wanted)}
                stocks = [stock for stock in stocks if stock.code in codes]
        return Page(self._summaries.rows(paging.window.of(stocks)), len(stocks), paging)

    def run_page(self, paging: Paging, stock: str | None = None, load: int | None = None) -> Page:
        with self.store.read() as connection:
            rows, total = run_rows(connection, stock, load, paging.window)
        return Page(plain_records(rows), total, paging)

    def load_page(self, paging: Paging, search: str) -> Page:
        with self.store.read() as connection:
            return Page(*load_page(connection, paging.window, search), paging)

    def firing_page(self, paging: Paging, schedule: str | None) -> Page:
        with self.store.read() as connection:
            rows, total = firing_rows(connection, schedule, paging.window)
        return Page(plain_records(rows), total, paging)


def _site(request: Request) -> Any:
    return request.app.state.site


OfSite = Annotated[Site, Depends(_site)]
LAST_PAGE = 10**6
