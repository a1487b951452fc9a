from datetime import date
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from assess.estimators.core import DAYS_PER_YEAR, NotEstimable, Value
from assess.estimators.inference.intervals import log_interval
from assess.estimators.tagging.catch_equation import follow_tags
from assess.inputs.seasons import DAY
from assess.inputs.tag_tables import days_before
from assess.methods.contract import Case, Example, Method, Panel, Plot, Result
from assess.methods.fields import PositiveShare
from assess.methods.tagging.parts import (
    PHARES,
    SURVIVAL_REPORTING,
    TAG_INPUTS,
    TagSettings,
    add_rate,
    check_fates,
    chosen_cohorts,
    note_release_spans,
    within_area,
)

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure


class CatchEquationSettings(TagSettings):
    m: float | None = Field(None, gt=0, description="Natural mortality, per year, unless loss_per_day is given")
    loss_per_day: float | None = Field(None, gt=0, description="All losses of tags other than fishing")
    survival_reporting: PositiveShare = Field(1.0, description=SURVIVAL_REPORTING)
    start: date | None = Field(
        None, description="First day of the first period; by default the day after the first release"
    )
    period_days: int = Field(1, ge=1, le=3650, description="Days in each period")
    periods: int | None = Field(None, ge=1, le=1000, description="By default, the whole ones up to the last recapture")

    @model_validator(mode="after")
    def _has_a_loss(self) -> Self:
        if self.m is None and self.loss_per_day is None:
            raise ValueError("tag-catch-equation needs m or loss_per_day. Give one with --set")
        return self


def fit(case: Case, settings: CatchEquationSettings) -> Result:
    result, tags, days = Result(), chosen_cohorts(case, settings), settings.period_days
    loss = settings.loss_per_day or (settings.m or 0.0) / DAYS_PER_YEAR
    start = pd.Timestamp(settings.start) if settings.start else tags.releases["last"].min() + DAY
    last = tags.recaptures.loc[tags.recaptures["count"] > 0, "last"].max()
    if pd.isna(last) or last < start:
        raise NotEstimable(f"No dated recapture follows {start:%Y-%m-%d}. Set an earlier start.", "no-recaptures")
    periods = settings.periods or max(((last - start).days + 1) // days, 1)
    starts = pd.date_range(start, periods=periods, freq=days * DAY)
    within = within_area(tags.caught_between(start, starts[-1] + (days - 1) * DAY), settings, result)
    caught = within.by_calendar_period(start, days, periods)
    # A tag that was caught before the start is one fewer at large, like a release of less than none.
    early = tags.recaptures[tags.recaptures["last"] < start]
    released = np.append(settings.survival_reporting * tags.releases["count"], -early["count"])
    before = np.append(days_before(tags.releases, start), days_before(early, start) + 0.5)
    alive, f, exposed = follow_tags(released, -before / days, caught, loss * days)

    def counted(rate: float, recaptured: float) -> Value:
        """With the Poisson error of the recaptures."""
        return log_interval(rate / days, rate / days / max(recaptured, 1) ** 0.5)

    add_rate(result, "F", counted(float(np.average(f, weights=exposed)) if exposed.sum() > 0 else 0.0, caught.sum()))
    for day, number, rate, count in zip(starts, alive, f, caught, strict=True):
        result.add("tags_alive", number, "number", f"{day:%Y-%m-%d}")
        add_rate(result, "F", counted(rate, count), f"{day:%Y-%m-%d}")
    result.tables["periods"] = pd.DataFrame(
        {"start": starts, "alive": alive, "recaptured": caught, "F_per_day": f / days}
    )
    note_release_spans(result, tags)
    check_fates(result, within)
    if starts[-1] + days * DAY > last + max(days, 7) * DAY:
        result.warn("past-the-record", "The last periods follow the last recapture on record, and count as empty.")
    return result


def draw(figure: "SubFigure", panel: Panel) -> None:
    (numbers, rates), rows = figure.subplots(2, sharex=True), panel.tables["periods"]
    numbers.plot(rows["start"], rows["alive"], "o-", markersize=3)
    numbers.set(ylabel="Tags alive", ylim=(0, None))
    rates.plot(rows["start"], rows["F_per_day"], "C1o-", markersize=3)
    rates.set(ylabel="F (per day)", ylim=(0, None))
    rates.tick_params(axis="x", labelrotation=30)


METHOD = Method(
    name="tag-catch-equation",
    version=1,
    summary="The tagged animals alive and their F, day by day, from the recaptures and a known rate of other losses",
    citation=f"Baranov's equation, as applied by {PHARES}",
    settings=CatchEquationSettings,
    inputs=TAG_INPUTS,
    parameter_yields_to={"m": "loss_per_day"},
    fit=fit,
    basis="in-season",
    most_refits=30,
    example=Example("weekly-tags", {"period_days": 7, "periods": 6}),
    quantities={
        "tags_alive": "Effective tags alive at the start of each period, labelled with its date",
        "F": "Fishing mortality in each period; the headline is the mean, weighted by the tags alive",
        "F_per_day": "F, per day",
    },
    plots=(Plot("periods", draw, (6.0, 4.8)),),
)
