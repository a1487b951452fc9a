from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from assess.estimators.core import Value
from assess.estimators.tagging.effective_release import Season, effective_release
from assess.estimators.tagging.paulik_survival import fit_survival, z_error
from assess.inputs.seasons import DAY
from assess.inputs.tag_tables import Tags
from assess.methods.contract import CARRIED_ERRORS, Case, Example, Method, Panel, Plot, Result
from assess.methods.tagging.parts import PHARES, SURVIVAL_REPORTING, TAG_INPUTS, add_rate
from assess.methods.tagging.preseason_parts import (
    AREA_SHARE,
    PreseasonSettings,
    draw_preseason,
    fit_release_days,
    preseason_sample,
)
from assess.vocabulary.quantities import RATIO

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure


class EffectiveReleaseSettings(PreseasonSettings):
    opening_days: int = Field(2, ge=0, description="Days of intense fishing as the season opens")
    steady_days: int = Field(8, ge=2, description="Days of constant Z that follow them")
    opening_catch: float | None = Field(None, ge=0, description="Recaptures of the opening days, if not on record")
    steady_catch: float | None = Field(None, gt=0, description="Recaptures of the steady days, if not on record")
    steady_z_per_day: float | None = Field(None, gt=0, lt=5, description="Z of the steady days, if not to be fitted")
    loss_per_day: float | None = Field(None, ge=0, description="Losses other than fishing, if not to be fitted")
    beta: float | None = Field(None, gt=0, le=1, description="Beta of paulik-preseason, if not to be fitted")

    @model_validator(mode="after")
    def _within_the_period(self) -> Self:
        if self.opening_days + self.steady_days > (self.end - self.start).days + 1:
            raise ValueError("opening_days and steady_days together run past end")
        return self


def _season(tags: Tags, settings: EffectiveReleaseSettings) -> Season:
    start = pd.Timestamp(settings.start)
    steady_start = start + settings.opening_days * DAY
    opening, steady, z = settings.opening_catch, settings.steady_catch, settings.steady_z_per_day
    if opening is None:
        opening = tags.caught_between(start, steady_start - DAY).recaptured
    if steady is None:
        steady = tags.caught_between(steady_start, steady_start + (settings.steady_days - 1) * DAY).recaptured
    if z is None:
        steady_z = fit_survival(tags.by_calendar_period(steady_start, 1, settings.steady_days)).z
    else:
        # A given Z is taken to come from the same catches, and so to be as uncertain as if it were fitted here.
        steady_z = Value(z, z_error(z, max(steady, 1), settings.steady_days))
    return Season(settings.opening_days, opening, settings.steady_days, steady, steady_z, tags.recaptured)


def fit(case: Case, settings: EffectiveReleaseSettings) -> Result:
    sample = preseason_sample(case, settings)
    result, before = sample.result, fit_release_days(sample, settings)
    loss = before.loss_rate.value if settings.loss_per_day is None else settings.loss_per_day
    season = _season(sample.tags, settings)
    fitted = effective_release(season, loss, settings.beta or before.beta.value, before.covariance)
    result.add("survival_reporting", fitted.gamma, RATIO)
    result.add("share_caught", fitted.exploitation, RATIO)
    result.add("tags_alive", fitted.alive, "number")
    add_rate(result, "F", fitted.steady_f, "steady days")
    if fitted.gamma.value > 1:
        result.warn("share-above-one", "The effective share exceeds 1, which can only be chance or bias.")
    releases = result.tables["releases"]
    survivors = float(releases["released"] @ np.exp(-loss * releases["days_before"]))
    stages = ["Released", "Left by other losses", "Effective", "Recaptured"]
    counts = [sample.tags.released, survivors, fitted.alive.value, sample.tags.recaptured]
    result.tables["stages"] = pd.DataFrame({"stage": stages, "tags": counts})
    return result


def draw(figure: "SubFigure", panel: Panel) -> None:
    axes, stages = figure.subplots(), panel.tables["stages"]
    axes.bar_label(axes.barh(stages["stage"], stages["tags"]), fmt="{:,.0f}", padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.12)
    axes.set(xlabel="Tags", title=f"Effective share of the release: {panel.value('survival_reporting'):.3g}")


METHOD = Method(
    name="effective-release",
    version=2,
    amendments=(CARRIED_ERRORS,),
    most_refits=30,
    summary="The share of a release that survives tagging and would be reported",
    citation=PHARES,
    settings=EffectiveReleaseSettings,
    inputs=TAG_INPUTS,
    fit=fit,
    basis="in-season",
    example=Example("preseason-tags", {"start": "2020-08-01", "end": "2020-08-13"}),
    quantities={
        "survival_reporting": f"{SURVIVAL_REPORTING}: Phares's gamma",
        "share_caught": "The share of the effective tags caught from start to end",
        "tags_alive": "Effective tags alive as the season opens",
        "F": "Fishing mortality in the steady days",
        "F_per_day": "F, per day",
    }
    | AREA_SHARE,
    plots=(Plot("stages", draw, (6, 3)), Plot("returns", draw_preseason, (8.5, 3.8))),
    not_from_parameters=("beta",),
)
