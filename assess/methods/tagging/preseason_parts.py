"""What the methods on releases made before a season share."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator
from scipy.special import chdtrc

from assess.estimators.core import NORMAL_QUANTILE, NotEstimable
from assess.estimators.tagging.paulik_preseason import Preseason, fit_preseason
from assess.inputs.tag_tables import Tags, days_before
from assess.methods.contract import Case, Panel, Result
from assess.methods.tagging.parts import (
    POOR_FIT,
    TagSettings,
    check_dispersion,
    chosen_cohorts,
    note_release_spans,
    within_area,
)
from assess.support.text import inert_in_figure
from assess.vocabulary.quantities import RATIO

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure

AREA_SHARE = {"area_share": "The share of a cohort's recaptures that were made in an area"}


class PreseasonSettings(TagSettings):
    start: date = Field(description="The day the season opens. Only earlier releases are used")
    end: date = Field(description="The last day whose recaptures are used")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end < self.start:
            raise ValueError("end is before start")
        return self


@dataclass(frozen=True)
class Sample:
    tags: Tags
    """The releases before the season, and their recaptures in the sampling period and areas."""
    result: Result


def preseason_sample(case: Case, settings: PreseasonSettings) -> Sample:
    result, start = Result(), pd.Timestamp(settings.start)
    released = chosen_cohorts(case, settings).released_before(start)
    tags = released.caught_between(start, pd.Timestamp(settings.end))
    note_release_spans(result, tags)
    if early := released.recaptures.loc[released.recaptures["last"] < start, "count"].sum():
        result.note("caught-before-season", f"{early:,g} tags were caught before the season. They count as a loss.")
    _compare_areas(result, tags)
    return Sample(within_area(tags, settings, result), result)


def _compare_areas(result: Result, tags: Tags) -> None:
    """If animals leave as time passes, more of an earlier release is caught away from where it was made."""
    if tags.recaptures["area"].nunique() < 2 or not tags.releases["cohort_is_traced"].all():
        return
    groups = sorted(tags.groups().items(), key=lambda item: item[1].releases["first"].min())
    counts = pd.DataFrame({name: group.recaptures.groupby("area")["count"].sum() for name, group in groups}).fillna(0)
    counts = counts.loc[counts.sum(axis=1) > 0, counts.sum() > 0]
    rows = [
        (str(name), str(area), count, count / column.sum())
        for name, column in counts.items()
        for area, count in column.items()
    ]
    result.tables["areas"] = pd.DataFrame(rows, columns=["cohort", "area", "recaptured", "share"])
    for cohort, area, _, share in rows:
        result.add("area_share", share, RATIO, f"{cohort} in {area}")
    expected = np.outer(counts.sum(axis=1), counts.sum()) / counts.to_numpy().sum()
    freedom = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    if freedom > 0 and chdtrc(freedom, np.sum((counts.to_numpy() - expected) ** 2 / expected)) < POOR_FIT:
        main = str(counts.sum(axis=1).idxmax())
        away = ", ".join(f"{name} {1 - column[main] / column.sum():.1%}" for name, column in counts.items())
        result.warn(
            "emigration",
            f"The share of recaptures outside {main} differs between releases ({away}). That suggests emigration, "
            "which is counted as mortality.",
        )


def fit_release_days(sample: Sample, settings: PreseasonSettings) -> Preseason:
    """Paulik's likelihood, with each day's releases as one group."""
    days = sample.tags.releases.groupby(["first", "last"])["count"].sum().to_frame("released")
    caught = sample.tags.recaptures.groupby(["release_first", "release_last"])["count"].sum()
    if not caught.index.isin(days.index).all():
        raise NotEstimable(
            "Some recaptures do not say on which day they were released. Use ricker-two-release, which needs only "
            "their cohort.",
            "untraced-recaptures",
        )
    days = days.assign(recaptured=caught.rename_axis(days.index.names)).fillna(0.0).reset_index()
    days = days[days["released"] > 0].assign(days_before=lambda rows: days_before(rows, pd.Timestamp(settings.start)))
    fitted = fit_preseason(*(days[name].to_numpy(dtype=float) for name in ("released", "recaptured", "days_before")))
    sample.result.tables["releases"] = days.assign(expected=fitted.expected, residual=fitted.residuals)
    check_dispersion(sample.result, float(np.sum(fitted.residuals**2)), fitted.degrees_of_freedom)
    return fitted


def draw_preseason(figure: "SubFigure", panel: Panel) -> None:
    left, *right = figure.subplots(1, 1 + ("areas" in panel.tables), squeeze=False)[0]
    rows = panel.tables["releases"].sort_values("days_before")
    share = rows["recaptured"] / rows["released"]
    error = NORMAL_QUANTILE * np.sqrt(share * (1 - share) / rows["released"])
    left.errorbar(rows["days_before"], 100 * share, 100 * error, fmt="o", label="Observed, with 95% interval")
    if "expected" in rows:
        days = np.linspace(0, rows["days_before"].max(), 100)
        line = np.polyfit(rows["days_before"], np.log(rows["expected"] / rows["released"]), 1)
        left.plot(days, 100 * np.exp(np.polyval(line, days)), label=f"Loss of {-line[0]:.3g} a day")
    left.set(xlabel="Days between release and the season", ylabel="Recaptured (%)")
    left.set_ylim(bottom=0)
    left.legend()
    for axes in right:
        _draw_areas(axes, panel.tables["areas"])


def _draw_areas(axes: "Axes", areas: pd.DataFrame) -> None:
    below = np.zeros(areas["cohort"].nunique())
    for at, (area, rows) in enumerate(areas.groupby("area")):
        cohorts = rows["cohort"].map(inert_in_figure)
        axes.bar(cohorts, 100 * rows["share"], bottom=below, label=inert_in_figure(area), color=f"C{at + 2}")
        below = below + 100 * rows["share"].to_numpy()
    axes.set(xlabel="Release, earliest first", ylabel="Recaptures by area (%)", ylim=(0, 100))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
