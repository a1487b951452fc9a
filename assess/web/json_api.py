"""The site's data as JSON, a page at a time."""

from typing import Annotated, Any

import pandas as pd
from fastapi import APIRouter, Depends, HTTPException, Query, Request
from pydantic import Field

from assess.report.overview import Overview
from assess.support.errors import choices
from assess.support.tables import plain_records
from assess.web import listings, shapes
from assess.web.explorer import Choice
from assess.web.shapes import Paged
from assess.web.site import LAST_PAGE, OfSite, Page, Paging, page_address


def _refuse_unknown_parameters(request: Request) -> None:
    """A mistyped filter must not pass for no filter."""
    route = request.app.openapi()["paths"][request.scope["route"].path]["get"]
    known = [parameter["name"] for parameter in route.get("parameters", ()) if parameter["in"] == "query"]
    for name in request.query_params.keys() - known:
        raise HTTPException(400, f"This route has no parameter {name!r}. {choices(name, known)}")


_REFUSED: dict[int | str, dict[str, Any]] = {"4XX": {"model": shapes.Problem, "description": "Refused"}}
router = APIRouter(prefix="/api", responses=_REFUSED, dependencies=[Depends(_refuse_unknown_parameters)])
USUAL_SIZE, LARGEST_SIZE = 100, 5000
_PAGE, _SIZE = "From 1.", f"Rows on a page, at most {LARGEST_SIZE}."

StockCode = Annotated[str, Query(min_length=1, description="The stock's code.")]
Search = Annotated[str, Query(description="Words that must all appear.")]


class Pager:
    def __init__(
        self,
        request: Request,
        page: Annotated[int, Query(ge=1, le=LAST_PAGE, description=_PAGE)] = 1,
        per_page: Annotated[int, Query(ge=1, le=LARGEST_SIZE, description=_SIZE)] = USUAL_SIZE,
    ) -> None:
        self.request, self.paging = request, Paging(page, per_page)

    def answer(self, page: Page) -> dict[str, Any]:
        number = self.paging.number
        following = page_address(self.request, number + 1) if number < page.last else None
        return {"items": page.rows, "total": page.total, "page": number, "next": following}

    def table(self, rows: pd.DataFrame) -> dict[str, Any]:
        own = rows.iloc[self.paging.start : self.paging.start + self.paging.size]
        return self.answer(Page(plain_records(own), len(rows), self.paging))


Pages = Annotated[Pager, Depends()]


class PagedChoice(Choice):
    page: int = Field(1, ge=1, le=LAST_PAGE, description=_PAGE)
    per_page: int = Field(USUAL_SIZE, ge=1, le=LARGEST_SIZE, description=_SIZE)


@router.get("/stocks", response_model=Paged[shapes.StockRow])
def stocks(site: OfSite, pages: Pages, search: Search = "") -> Any:
    """The stocks, with status, staleness and last run."""
    return pages.answer(listings.stock_page(site, pages.paging, search))


@router.get("/stock-status", response_model=Paged[shapes.StockStatusRow])
def stock_status(site: OfSite, pages: Pages, stock: StockCode) -> Any:
    """A stock's latest estimates against their reference points."""
    with site.store.read() as connection:
        gauges = Overview(site.store, connection, stock).status.gauges
    rows = [
        gauge.latest
        | {"reference_point": gauge.point.name, "reference_value": gauge.point.value, "reference_source": gauge.origin}
        | {"side": gauge.side, "uncertain": gauge.straddles if gauge.bounded else None}
        for gauge in gauges
    ]
    return pages.answer(pages.paging.of(rows))


@router.get("/status", response_model=Paged[shapes.StandingRow])
def status(site: OfSite, pages: Pages, stock: StockCode) -> Any:
    """Whether each of a stock's analyses is up to date, and why not."""
    return pages.table(site.database.status(stock))


@router.get("/coverage", response_model=Paged[shapes.CoverageRow])
def coverage(site: OfSite, pages: Pages, stock: StockCode) -> Any:
    """What data a stock has, by kind and year."""
    return pages.table(site.database.data("coverage", stock))


@router.get("/history", response_model=Paged[shapes.HistoryRow])
def history(request: Request, site: OfSite, choice: Annotated[PagedChoice, Query()]) -> Any:
    """A stock's computed and imported estimates."""
    return Pager(request, choice.page, choice.per_page).table(choice.rows(site.database))


@router.get("/runs", response_model=Paged[shapes.RunRow])
def runs(
    site: OfSite,
    pages: Pages,
    stock: Annotated[str | None, Query(description="Only this stock's.")] = None,
    load: Annotated[int | None, Query(description="Only those that drew on this load.")] = None,
) -> Any:
    """The runs, failures too, newest first."""
    return pages.answer(listings.run_page(site, pages.paging, stock, load))


@router.get("/runs/{run}", response_model=shapes.RunRow)
def one_run(site: OfSite, run: int) -> Any:
    """One run."""
    return plain_records(site.database.show(run, part="run"))[0]


@router.get("/runs/{run}/estimates", response_model=Paged[shapes.EstimateRow])
def estimates(site: OfSite, pages: Pages, run: int) -> Any:
    """A run's estimates."""
    return pages.table(site.database.show(run, part="estimates"))


@router.get("/runs/{run}/settings", response_model=Paged[shapes.SettingRow])
def settings(site: OfSite, pages: Pages, run: int) -> Any:
    """A run's settings, and where each came from."""
    return pages.table(site.database.show(run, part="settings"))


@router.get("/runs/{run}/diagnostics", response_model=Paged[shapes.DiagnosticRow])
def diagnostics(site: OfSite, pages: Pages, run: int) -> Any:
    """A run's notes, warnings and errors."""
    return pages.table(site.database.show(run, part="diagnostics"))


@router.get("/runs/{run}/trace", response_model=Paged[shapes.TraceRow])
def trace(site: OfSite, pages: Pages, run: int) -> Any:
    """The tables, files and runs that a run rests on, with their hashes."""
    return pages.table(site.database.trace(run))


@router.get("/runs/{old}/diff/{new}", response_model=Paged[shapes.DifferenceRow])
def diff(site: OfSite, pages: Pages, old: int, new: int) -> Any:
    """All that differs between two runs."""
    return pages.table(site.database.diff(old, new))


@router.get("/loads", response_model=Paged[shapes.LoadRow])
def loads(site: OfSite, pages: Pages, search: Search = "") -> Any:
    """The loads, newest first."""
    return pages.answer(listings.load_page(site, pages.paging, search))


@router.get("/loads/{load}")
def one_load(site: OfSite, load: int) -> shapes.LoadDetails:
    """One load, with its warnings and its differences from the version before."""
    return listings.load_details(site, load)


@router.get("/loads/{load}/rejects", response_model=Paged[shapes.RejectRow])
def rejects(site: OfSite, pages: Pages, load: int) -> Any:
    """The faults in the rows that a load skipped."""
    return pages.table(site.database.loads(load, rejects=True))


@router.get("/schedules", response_model=Paged[shapes.ScheduleRow])
def schedules(site: OfSite, pages: Pages) -> Any:
    """The schedules."""
    return pages.table(site.database.schedules())


@router.get("/firings", response_model=Paged[shapes.FiringRow])
def firings(
    site: OfSite, pages: Pages, schedule: Annotated[str | None, Query(description="Only this schedule's.")] = None
) -> Any:
    """The schedules' log, newest first."""
    return pages.answer(listings.firing_page(site, pages.paging, schedule))


@router.get("/firings/{firing}/digest", response_model=Paged[shapes.DigestRow])
def digest(site: OfSite, pages: Pages, firing: int) -> Any:
    """What a firing loaded, reran and found."""
    return pages.table(site.database.schedule_digest(firing))
