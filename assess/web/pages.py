"""The pages."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from pydantic import Field

from assess.report.across_years import MOST_PANELS, panel_title, panels_in, summary_panels
from assess.report.changes import change_between
from assess.report.document import report_html
from assess.report.kobe import kobe_title
from assess.report.overview import Overview
from assess.report.rows import split
from assess.report.run_details import details_of
from assess.report.series import headlines, in_common_units
from assess.status.judge import CHANGES, VERDICTS
from assess.store import runs
from assess.store.estimates import estimates_in
from assess.support.tables import plain_records
from assess.views.loads import load_details
from assess.web.explorer import Choice, methods_of, quantities_in
from assess.web.site import LAST_PAGE, OfSite, Paging, address

router = APIRouter(include_in_schema=False)
PageNumber = Annotated[int, Query(ge=1, le=LAST_PAGE)]
STOCKS_A_PAGE, ROWS_A_PAGE = 25, 100


class ChoiceOnPage(Choice):
    page: int = Field(1, ge=1, le=LAST_PAGE)


@router.get("/")
def stocks(
    request: Request, site: OfSite, search: str = "", verdict: str = "", change: str = "", page: PageNumber = 1
) -> HTMLResponse:
    chosen = {"search": search, "verdict": verdict, "change": change}
    found = site.stock_page(Paging(page, STOCKS_A_PAGE), **chosen)
    return site.render(request, "stocks.html", chosen=chosen, verdicts=VERDICTS, changes=CHANGES, page=found)


@router.get("/stocks/{code:path}")
def stock(request: Request, site: OfSite, code: str) -> HTMLResponse:
    with site.store.read() as connection:
        overview = Overview(site.store, connection, code)
        return site.render(
            request,
            "stock.html",
            overview=overview,
            panels=[(panel_title(panel), panel[0].quantity) for panel in summary_panels(overview.headlines)],
            kobe=[kobe_title(track) for track in overview.status.tracks()],
            revisions=overview.revisions(refit=False),
        )


@router.get("/report")
def report(site: OfSite, stock: str, as_of: str | None = None, accepted: bool = False) -> HTMLResponse:
    return HTMLResponse(report_html(site.store, stock, as_of=as_of, accepted=accepted))


@router.get("/history")
def history(request: Request, site: OfSite, choice: Annotated[ChoiceOnPage, Query()]) -> Response:
    available = choice.available(site.database)
    quantities = quantities_in(available)
    if quantities and not choice.quantity:
        return RedirectResponse(address("/history", **choice.query, quantity=quantities[0]))
    rows = choice.chosen(available)
    panels = panels_in(in_common_units(headlines(rows)))
    return site.render(
        request,
        "history.html",
        choice=choice,
        quantities=list(dict.fromkeys([*quantities, *filter(None, [choice.quantity])])),
        methods=sorted({*methods_of(choice.of_quantity(available)), *choice.method}),
        panels=[panel_title(panel) for panel in panels[:MOST_PANELS]],
        undrawn=max(0, len(panels) - MOST_PANELS),
        page=Paging(choice.page, ROWS_A_PAGE).of(
            list(zip(in_common_units(estimates_in(rows)), plain_records(rows), strict=True))
        ),
    )


@router.get("/runs")
def run_list(request: Request, site: OfSite, stock: str | None = None, page: PageNumber = 1) -> HTMLResponse:
    found = site.run_page(Paging(page, ROWS_A_PAGE), stock)
    return site.render(request, "runs.html", stock=stock, page=found)


@router.get("/runs/{number}")
def run(request: Request, site: OfSite, number: int, page: PageNumber = 1) -> HTMLResponse:
    with site.store.read() as connection:
        found = details_of(connection, runs.get_run(connection, number))
        versions = runs.versions_of(connection, found.run.analysis_id)
        accepted = runs.accepted_run_ids(connection)
    return site.render(
        request,
        "run.html",
        found=found,
        versions=versions,
        accepted=accepted,
        trace=split(site.database.trace(number), "run"),
        page=Paging(page, ROWS_A_PAGE).of(sorted(found.estimates, key=lambda row: row.label is not None)),
    )


@router.get("/compare")
def compare(request: Request, site: OfSite, old: int, new: int, page: PageNumber = 1) -> HTMLResponse:
    with site.store.read() as connection:
        change = change_between(connection, old, new, refit=True)
    differences = Paging(page, ROWS_A_PAGE).of(plain_records(site.database.diff(old, new)))
    return site.render(request, "compare.html", change=change, page=differences)


@router.get("/loads")
def loads(request: Request, site: OfSite, search: str = "", page: PageNumber = 1) -> HTMLResponse:
    return site.render(request, "loads.html", search=search, page=site.load_page(Paging(page, ROWS_A_PAGE), search))


@router.get("/loads/{number}")
def load(request: Request, site: OfSite, number: int, page: PageNumber = 1) -> HTMLResponse:
    with site.store.read() as connection:
        details = load_details(connection, number)
    return site.render(
        request,
        "load.html",
        load=details,
        rejects=Paging(1, ROWS_A_PAGE).of(plain_records(site.database.loads(number, rejects=True))),
        page=site.run_page(Paging(page, ROWS_A_PAGE), load=number),
    )


@router.get("/schedules")
def schedules(request: Request, site: OfSite, name: str | None = None, page: PageNumber = 1) -> HTMLResponse:
    log = site.firing_page(Paging(page, ROWS_A_PAGE), name)
    return site.render(
        request, "schedules.html", schedules=plain_records(site.database.schedules()), name=name, page=log
    )


@router.get("/firings/{number}")
def firing(request: Request, site: OfSite, number: int, page: PageNumber = 1) -> HTMLResponse:
    entries = Paging(page, ROWS_A_PAGE).of(plain_records(site.database.schedule_digest(number)))
    return site.render(request, "firing.html", number=number, page=entries)


@router.get("/api")
def api_guide(request: Request, site: OfSite) -> HTMLResponse:
    """The usual viewer for OpenAPI is a download from another site, so this page stands in for it."""
    return site.render(request, "api.html", paths=request.app.openapi()["paths"])
