"""What every route shares: the database, addresses, templates and paging."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any
from urllib.parse import quote, urlencode

from fastapi import Depends, Request
from fastapi.responses import HTMLResponse

from assess.api import Database
from assess.report.templating import environment
from assess.web.stock_list import StockList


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
    def start(self) -> int:
        return (self.number - 1) * self.size

    def of(self, rows: Sequence[Any]) -> "Page":
        return Page(list(rows[self.start : self.start + self.size]), len(rows), self)


@dataclass(frozen=True)
class Page:
    rows: list[Any]
    total: int
    paging: Paging

    @property
    def last(self) -> int:
        return max(1, -(-self.total // self.paging.size))


class Site:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.store = database._store
        self.stock_list = StockList(self.store)
        self.templates = environment("assess.web", link=link, address=address, page_address=page_address)

    def render(self, request: Request, template: str, status: int = 200, /, **values: Any) -> HTMLResponse:
        return HTMLResponse(self.templates.get_template(template).render(request=request, **values), status)


def _site(request: Request) -> Any:
    return request.app.state.site


OfSite = Annotated[Site, Depends(_site)]
LAST_PAGE = 10**6
