from pydantic import Field, model_validator

from assess.estimators.core import NotEstimable
from assess.inputs.length_structure import AT_LENGTH, GROWTH_RECAPTURES, GROWTH_TAGS
from assess.methods.contract import CARRIED_ERRORS, Case, Example, Method, Result
from assess.methods.length_structured import plots, reporting
from assess.methods.length_structured.observations import check_tag_fates, classes_of, growth_tags_of, require_one_sex
from assess.methods.length_structured.settings import FitSettings, Positive
from assess.vocabulary.quantities import RATIO


class TransitionSettings(FitSettings):
    sel_l50: Positive | None = Field(None, description="L50 of the recapturing gear; without it, no size is favoured")
    sel_width: Positive | None = Field(None, description="Width of that gear's selectivity curve")

    @model_validator(mode="after")
    def _both_or_neither(self) -> "TransitionSettings":
        if (self.sel_l50 is None) != (self.sel_width is None):
            raise ValueError("Give both sel_l50 and sel_width, or neither")
        return self


def fit(case: Case, settings: TransitionSettings) -> Result:
    from assess.estimators.length_structured.size_transition import size_transition

    require_one_sex(case)
    result, classes = Result(), classes_of(case)
    tags = growth_tags_of(case, classes, result)
    if tags is None:
        raise NotEstimable(
            "No tag was measured at release and again in a later season, within the length classes. "
            "Load growth-tags, or releases and recaptures with lengths.",
            "no-growth-tags",
        )
    check_tag_fates(case, result, "sel_l50 and sel_width describe the retained catch")
    gear = (settings.sel_l50, settings.sel_width) if settings.sel_l50 and settings.sel_width else None
    if gear is None:
        result.note("no-selectivity", "All sizes were taken as equally catchable. Gear that favours large animals "
                    "exaggerates growth; set sel_l50 and sel_width to allow for it.")  # fmt: skip
    fitted = size_transition(classes, tags, gear, settings.controls())
    reporting.add_curve_parameters(result, fitted.parameters, case.length_unit)
    for length, probability in zip(classes.mids, fitted.moult_probability, strict=True):
        result.add("moult_probability", probability, RATIO, f"{length:g}")
    reporting.add_convergence(result, fitted.convergence, fitted.parameters)
    reporting.add_cautions(result, fitted.cautions)
    reporting.add_growth(result, classes, fitted.growth)
    reporting.add_growth_residuals(result, classes, fitted.residuals)
    return result


METHOD = Method(
    name="size-transition",
    version=2,
    amendments=(CARRIED_ERRORS,),
    most_refits=20,
    summary="The yearly growth and moult matrix, from tag recaptures",
    citation=reporting.CITATION,
    settings=TransitionSettings,
    inputs={"growth_tags": GROWTH_TAGS, "recaptures": GROWTH_RECAPTURES, "at_length": AT_LENGTH},
    fit=fit,
    example=Example("crab"),
    quantities=reporting.GROWTH_QUANTITIES | {"moult_probability": "Probability of moulting, by class midpoint"},
    plots=(plots.GROWTH, plots.TAG_GROWTH),
)
