"""A page at a time of stocks, runs, loads and firings, for the site and its API alike."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

import sqlalchemy as sa

from assess.ingest.problems import WARNING
from assess.loading.publishing import changes_by_year
from assess.results.provenance import load_state
from assess.store import loads, runs
from assess.store.loads import Load
from assess.store.schema.catalog import dataset
from assess.store.schema.results import analysis, run, run_load
from assess.store.schema.schedules import firing, schedule
from assess.store.stocks import get_stock
from assess.support.tables import plain_records
from assess.views.loads import load_fields
from assess.views.runs import run_rows
from assess.web.shapes import LoadDetails, LoadRow
from assess.web.site import Page, Paging, Site


def stock_page(site: Site, paging: Paging, search: str) -> Page:
    page = paging.of(site.stock_list.matching(search))
    return replace(page, rows=site.stock_list.rows(page.rows))


def run_page(site: Site, paging: Paging, stock: str | None = None, load: int | None = None) -> Page:
    """Newest first. `load` keeps those that drew on it."""
    with site.store.read() as connection:
        ids = sa.select(run.c.id).join(analysis)
        if stock:
            ids = ids.where(analysis.c.stock_id == get_stock(connection, stock).id)
        if load is not None:
            ids = ids.join(run_load).where(run_load.c.load_id == loads.get_load(connection, load).id)
        total = connection.scalar(sa.select(sa.func.count()).select_from(ids.subquery())) or 0
        chosen = connection.scalars(ids.order_by(run.c.id.desc()).offset(paging.start).limit(paging.size)).all()
        found = runs.runs_where(connection, run.c.id.in_(chosen))[::-1]
        return Page(plain_records(run_rows(connection, found)), total, paging)


def load_page(site: Site, paging: Paging, search: str) -> Page:
    """Newest first."""
    with site.store.read() as connection:
        current, found = loads.current_load_ids(connection), loads.published_loads(connection)[::-1]
    for word in search.casefold().split():
        found = [f for f in found if word in f"{f.file_name} {f.dataset} {f.kind} {f.scope} {f.sha256}".casefold()]
    page = paging.of(found)
    with site.store.read() as connection:
        return replace(page, rows=[LoadRow(**_load_row(connection, load, current)) for load in page.rows])


def _warnings(connection: sa.Connection, load: Load) -> list[str]:
    of_the_file = [note.removeprefix(WARNING) for note in load.notes if note.startswith(WARNING)]
    return of_the_file + loads.warnings_of(connection, load.id)


def _load_row(connection: sa.Connection, load: Load, current: set[int]) -> dict[str, Any]:
    return load_fields(load, load_state(load, current)) | {"warning_count": len(_warnings(connection, load))}


def load_details(site: Site, load_id: int) -> LoadDetails:
    with site.store.read() as connection:
        load = loads.get_load(connection, load_id)
        before = loads.current_load_ids(connection, load.published_at - timedelta(microseconds=1))
        same = (dataset.c.kind == load.kind, dataset.c.scope == load.scope, dataset.c.name == load.dataset)
        earlier = next((other for other in loads.published_loads(connection, *same) if other.id in before), None)
        return LoadDetails(
            **_load_row(connection, load, loads.current_load_ids(connection)),
            warnings=_warnings(connection, load),
            notes=[note for note in load.notes if not note.startswith(WARNING)],
            options=load.options,
            row_counts=load.row_counts,
            retraction_reason=load.retraction_reason,
            replaces=earlier.id if earlier else None,
            differences=changes_by_year(earlier.totals, load.totals) if earlier else [],
        )


def firing_page(site: Site, paging: Paging, name: str | None) -> Page:
    """Newest first."""
    rows = site.database.schedule_log(name, limit=paging.start + paging.size).iloc[paging.start :]
    count = sa.select(sa.func.count()).select_from(firing.join(schedule))
    with site.store.read() as connection:
        total = connection.scalar(count if name is None else count.where(schedule.c.name == name)) or 0
    return Page(plain_records(rows), total, paging)
