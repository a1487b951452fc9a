"""Settings that the length-structured methods share."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, model_validator

from assess.methods.contract import Settings
from assess.methods.fields import PositiveShare
from assess.support.errors import AssessError

if TYPE_CHECKING:
    from assess.estimators.inference.parameters import Controls

Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]
Rate = Annotated[float, Field(ge=0)]
Period = tuple[int, int]
ProfileOfM = Annotated[
    bool | Annotated[list[Rate], Field(min_length=1)],
    Field(description="Profile the likelihood of M: true for 15 points about the best fit, or a list of values"),
]
Reported = Annotated[
    Literal["all", "retained"],
    Field(description="all: every capture is reported; retained: discards go back unreported with their tags"),
]


class FitSettings(Settings):
    fixed: dict[str, float] = Field({}, description="Parameters to hold, as {sel_l50=113, sel_width=17}")
    initial: dict[str, float] = Field({}, description="Starting values, in place of the neutral ones")
    bounds: dict[str, tuple[float, float]] = Field({}, description="Bounds, as {moult_l50=[65, 200]}")

    def controls(self) -> "Controls":
        from assess.estimators.inference.parameters import Controls

        return Controls(self.fixed, self.initial, self.bounds)


class TagFitSettings(FitSettings):
    fishery_time: Share = Field(description="Share of a year from release to the middle of the fishery")
    likelihood: Literal["multinomial", "poisson", "lognormal"] = Field(
        "multinomial", description="multinomial, poisson or lognormal"
    )
    f_model: Literal["yearly", "effort"] = Field(
        "yearly", description="yearly: an F for each year; effort: F = q * effort"
    )
    survival_reporting: PositiveShare = Field(
        1.0, description="The share assumed to survive tagging, times the reporting rate"
    )
    reported: Reported = "all"
    discard_mortality: Share | None = Field(None, description='Share of discards that die, for reported="retained"')

    def dying_discards(self) -> float | None:
        if self.reported == "all":
            return None
        if self.discard_mortality is None:
            raise AssessError("Discards go back with their tags, so their mortality matters. Set discard_mortality.")
        return self.discard_mortality


class IntegratedSettings(FitSettings):
    m: Positive | None = Field(None, description="Natural mortality, per year; its start if it is estimated")
    estimate_m: bool = Field(False, description="Estimate M")
    profile: ProfileOfM = False
    first_year: int | None = Field(
        None, ge=1800, description="A year that began unfished; by default the first catch's"
    )
    last_year: int | None = Field(None, ge=1800, description="The last year to fit; by default the last catch's")
    fishery_time: Share | None = Field(None, description="Share of every year before the fishery; else season-timing")
    mating_time: Share | None = Field(None, description="Share of every year before mating; else season-timing")
    selectivity_breaks: list[int] = Field([], description="The first year of each new selectivity curve")
    recruit_classes: int | None = Field(None, ge=1, description="Classes that recruits enter; by default a third")
    recruit_mean: Positive | None = Field(None, description="Mean length of recruits; by default those classes' centre")
    recruit_sd: Positive = Field(0.5, description="Standard deviation of log recruitment")
    recruit_autocorrelation: float = Field(0.0, gt=-1, lt=1, description="Its autocorrelation from year to year")
    catch_cv: Positive | None = Field(None, description="CV of the catches that were loaded without one")
    discard_mortality: Share | None = Field(None, description="Discard mortality of those loaded without one")
    catch_weights: dict[str, Positive] = Field({}, description="Likelihood weights by kind or fleet, as {retained=4}")
    composition_weights: dict[str, Positive] = Field({}, description="Multipliers of the sample sizes, by kind")
    reported: Reported = "all"
    f_penalty: float = Field(0.0, ge=0, description="Weight on the squared departures of log F from its mean")
    recruitment_years: Period | None = Field(
        None, description="First and last year of B35's mean recruitment; by default from the first composition on"
    )
    bycatch_years: Period | None = Field(None, description="Those of F35's mean bycatch; by default the last five")

    @model_validator(mode="after")
    def _m_is_given_or_estimated(self) -> "IntegratedSettings":
        if "m" in self.fixed or "m" in self.initial:
            raise ValueError("Give M with the setting m, not in fixed or initial")
        if self.m is None and not self.estimate_m:
            raise ValueError("Give --set m=VALUE, load it as a parameter, or give --set estimate_m=true")
        return self
