from pydantic import Field

from assess.estimators.mortality.natural import SCHOOLING_FACTOR, pauly
from assess.methods.contract import Amendment, Case, Method, Plot, Result, Settings
from assess.methods.fields import GrowthK, Linf
from assess.methods.mortality.plots import draw_survival
from assess.vocabulary.quantities import PER_YEAR
from assess.vocabulary.units import conversion

COLDEST_FITTED = 4
_PREDICTORS = ("linf", "k", "temperature")


class Pauly(Settings):
    linf: Linf
    k: GrowthK
    temperature: float = Field(gt=0, le=40, description="Mean water temperature, in C")
    schooling: bool = Field(False, description="Multiply by 0.8, as for schooling fish")


def fit(case: Case, settings: Pauly) -> Result:
    result = Result()
    cvs = [case.standard_errors.get(name, 0.0) / getattr(settings, name) for name in _PREDICTORS]
    m = pauly(settings.linf * conversion(case.length_unit, "cm"), settings.k, settings.temperature, cvs)
    result.add("M", m.scaled(SCHOOLING_FACTOR if settings.schooling else 1), PER_YEAR)
    if settings.temperature < COLDEST_FITTED:
        result.warn("cold-water", f"Below {COLDEST_FITTED} C the relation gives too low an M.")
    return result


METHOD = Method(
    name="pauly-m",
    version=2,
    amendments=(Amendment(2, "Its interval left out the errors of Linf, K and temperature.", _PREDICTORS),),
    summary="M from growth and water temperature",
    citation="Pauly (1980), as applied by Rao (1994), J. mar. biol. Ass. India 36",
    settings=Pauly,
    fit=fit,
    carries_errors_of=_PREDICTORS,
    quantities={
        "M": "Natural mortality; its interval has the scatter of stocks about the relation, and the settings' errors"
    },
    plots=(Plot("survival", draw_survival),),
)
