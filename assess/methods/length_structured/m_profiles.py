from typing import TYPE_CHECKING

import pandas as pd

from assess.estimators.core import Value
from assess.methods.contract import Case, Example, FromRun, Method, Panel, Plot, Result, Settings
from assess.methods.length_structured import plots, reporting
from assess.support.errors import AssessError
from assess.vocabulary.quantities import PER_YEAR

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

MODELS = {"integrated": "Integrated assessment", "tags": "Tag model"}


def fit(case: Case, _settings: Settings) -> Result:
    result, lowers, uppers = Result(), [], []
    for model in MODELS:
        profile = case.tables[model]
        if profile["sex"].nunique() > 1:
            raise AssessError(f"The analysis linked as {model} has a profile for each sex. Give --by sex.")
        if ("recruitment" in set(profile["component"])) != (model == "integrated"):
            raise AssessError("Link integrated to a run of integrated-length, and tags to one of length-tag-m.")
        best = profile[["m_value", "m_se", "m_lower", "m_upper"]].iloc[0]
        m = Value(float(best["m_value"]), *(None if pd.isna(part) else float(part) for part in best.iloc[1:]))
        result.add("M", m, PER_YEAR, model)
        lowers.append(m.lower or 0.0)
        uppers.append(m.upper or float("inf"))
    if max(lowers) > min(uppers):
        result.warn(
            "profiles-disagree",
            "The two 95% intervals of M do not overlap. Tagging deaths, unreported tags and shed tags raise the tag "
            "estimate; the recruitment assumptions and data weights move the integrated one.",
        )
    return result


def draw(figure: "SubFigure", panel: Panel) -> None:
    axes = figure.subplots()
    for place, (model, name) in enumerate(MODELS.items()):
        plots.draw_total_profile(axes, panel.inputs[model], name, f"C{place}")
    profiles = pd.concat(panel.inputs[model] for model in MODELS)
    plots.finish_profile(axes, profiles.loc[profiles["component"] == "total", "rise"])


METHOD = Method(
    name="m-profiles",
    version=1,
    summary="The likelihood profiles of M from integrated-length and length-tag-m, together",
    citation=reporting.CITATION,
    settings=Settings,
    inputs={model: FromRun("profile", split_by=("sex",)) for model in MODELS},
    fit=fit,
    example=Example("crab", {"integrated": {"from": "integrated-length"}, "tags": {"from": "length-tag-m"}}),
    quantities={"M": "Natural mortality of each model, with its profile interval"},
    plots=(Plot("profiles", draw, (9, 4.2)),),
)
