from pydantic import Field

from assess.estimators.mortality.natural import SCATTER_ABOUT_GROWTH, SCHOOLING_FACTOR, pauly, predicted
from assess.methods.contract import CARRIED_ERRORS, Case, Example, Method, Plot, Result, Settings
from assess.methods.fields import GrowthK, Linf
from assess.methods.mortality.plots import draw_survival
from assess.vocabulary.quantities import PER_YEAR
from assess.vocabulary.units import conversion

COLDEST_FITTED = 4


class Pauly(Settings):
    linf: Linf
    k: GrowthK
    temperature: float = Field(gt=0, le=40, description="Mean water temperature, in C")
    schooling: bool = Field(False, description="Multiply by 0.8, as for schooling fish")


def fit(case: Case, settings: Pauly) -> Result:
    result = Result()
    m = pauly(settings.linf * conversion(case.length_unit, "cm"), settings.k, settings.temperature)
    result.add("M", predicted(m, SCATTER_ABOUT_GROWTH).scaled(SCHOOLING_FACTOR if settings.schooling else 1), PER_YEAR)
    if settings.temperature < COLDEST_FITTED:
        result.warn("cold-water", f"Below {COLDEST_FITTED} C the relation gives too low an M.")
    return result


METHOD = Method(
    name="pauly-m",
    version=2,
    amendments=(CARRIED_ERRORS,),
    summary="M from growth and water temperature",
    citation="Pauly (1980), as applied by Rao (1994), J. mar. biol. Ass. India 36",
    settings=Pauly,
    fit=fit,
    own_error="relation",
    example=Example("landings"),
    quantities={"M": "Natural mortality; its interval has the scatter of stocks about the relation"},
    plots=(Plot("survival", draw_survival),),
)
