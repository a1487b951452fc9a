"""Figures, CSV and the style sheet."""

from collections.abc import Callable, Sequence
from typing import Annotated, Literal, TypeVar

import pandas as pd
from fastapi import APIRouter, HTTPException, Query
from fastapi.responses import Response
from matplotlib.figure import Figure

from assess.report.across_years import MOST_PANELS, colours_of, history_figure, panels_in, summary_panels
from assess.report.figures import drawn_as
from assess.report.kobe import kobe_figure
from assess.report.overview import Overview
from assess.report.series import headlines, in_common_units
from assess.web.explorer import Choice, VerdictChoice, as_csv
from assess.web.site import OfSite

router = APIRouter(include_in_schema=False)
FigureFormat = Literal["svg", "png", "pdf"]
_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png", "pdf": "application/pdf"}
Drawable = TypeVar("Drawable")


class ChoiceOfPanel(Choice):
    panel: int | None = None


def _figure(draw: Callable[[], Figure], suffix: FigureFormat) -> Response:
    return Response(drawn_as(draw, suffix), media_type=_MEDIA_TYPES[suffix])


def _one_of(panels: Sequence[Drawable], panel: int) -> Drawable:
    if not 0 <= panel < len(panels):
        raise HTTPException(404, "There is no such figure. The results may have changed; load its page again.")
    return panels[panel]


@router.get("/site.css")
def style(site: OfSite) -> Response:
    return Response(site.templates.get_template("site.css").render(), media_type="text/css")


def _csv(rows: pd.DataFrame, name: str) -> Response:
    return Response(
        as_csv(rows), media_type="text/csv", headers={"Content-Disposition": f'attachment; filename="{name}"'}
    )


@router.get("/verdicts.csv")
def verdicts_csv(site: OfSite, choice: Annotated[VerdictChoice, Query()]) -> Response:
    return _csv(choice.rows(site.database), "verdicts.csv")


@router.get("/history.csv")
def history_csv(site: OfSite, choice: Annotated[Choice, Query()]) -> Response:
    return _csv(choice.rows(site.database), "history.csv")


@router.get("/history.{suffix}")
def history(site: OfSite, suffix: FigureFormat, choice: Annotated[ChoiceOfPanel, Query()]) -> Response:
    panels = panels_in(in_common_units(headlines(choice.rows(site.database))))[:MOST_PANELS]
    one = _one_of(panels, choice.panel or 0)
    whole = choice.panel is None
    return _figure(lambda: history_figure(panels if whole else [one], colours_of(panels), titled=whole), suffix)


@router.get("/figures/years.{suffix}")
def years(site: OfSite, suffix: FigureFormat, stock: str, panel: int = 0) -> Response:
    with site.store.read() as connection:
        panels = summary_panels(Overview(site.store, connection, stock).headlines)
    return _figure(lambda: history_figure([_one_of(panels, panel)], colours_of(panels)), suffix)


@router.get("/figures/kobe.{suffix}")
def kobe(site: OfSite, suffix: FigureFormat, stock: str, panel: int = 0) -> Response:
    with site.store.read() as connection:
        track = _one_of(list(Overview(site.store, connection, stock).status.tracks()), panel)
    return _figure(lambda: kobe_figure(track), suffix)


@router.get("/runs/{number}/figure.{suffix}")
def run(site: OfSite, number: int, suffix: FigureFormat, name: str | None = None) -> Response:
    return _figure(lambda: site.database.plot(number, figure=name), suffix)
