from pydantic import Field

from assess.estimators.core import NotEstimable
from assess.estimators.mortality.natural import (
    SCATTER_ABOUT_GROWTH,
    SCATTER_ABOUT_LONGEVITY,
    cushing,
    longevity,
    predicted,
)
from assess.methods.contract import Amendment, Case, Example, Method, Plot, Result, Settings
from assess.methods.mortality.plots import draw_survival
from assess.vocabulary.quantities import PER_YEAR


class Cushing(Settings):
    tmax: float | None = Field(None, gt=0, description="Greatest age, in years; by default the relative age at lmax")
    lmax: float | None = Field(None, gt=0, description="Greatest length, in the stock's unit")
    linf: float | None = Field(None, gt=0, description="Asymptotic length, in the stock's unit")
    k: float | None = Field(None, gt=0, description="Von Bertalanffy K, per year")
    survivors: float = Field(0.01, gt=0, lt=1, description="Share of a cohort that reaches the greatest age")


def fit(_case: Case, settings: Cushing) -> Result:
    result, tmax = Result(), settings.tmax
    if tmax is None:
        if settings.lmax is None or settings.linf is None or settings.k is None:
            raise NotEstimable(
                "cushing-m needs tmax, or lmax, linf and k. Give them with --set, or load the stock's parameters "
                "(and use --by sex if those are by sex).",
                "settings",
            )
        tmax = longevity(settings.lmax, settings.linf, settings.k)
    elif settings.lmax is not None:
        result.note("tmax-used", f"Both tmax and lmax are known. tmax ({tmax:g}) was used.")
    scatter = SCATTER_ABOUT_GROWTH if settings.tmax is None else SCATTER_ABOUT_LONGEVITY
    result.add("M", predicted(cushing(tmax, settings.survivors), scatter), PER_YEAR)
    result.add("tmax", tmax, "year")
    return result


METHOD = Method(
    name="cushing-m",
    version=2,
    amendments=(Amendment(2, "It gave no interval, though stocks scatter widely about the relation."),),
    own_error="relation",
    summary="M from longevity: the rate that leaves 1% alive at the greatest age",
    citation="Cushing (1968), as applied by Rao (1994), J. mar. biol. Ass. India 36",
    settings=Cushing,
    parameter_yields_to={"tmax": "lmax"},
    fit=fit,
    example=Example("landings"),
    quantities={"M": "Natural mortality", "tmax": "The greatest age used"},
    plots=(Plot("survival", draw_survival),),
)
