"""Settings that the length-structured methods share."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from assess.errors import AssessError
from assess.methods.contract import Settings
from assess.methods.fields import PositiveShare

if TYPE_CHECKING:
    from assess.estimators.length_structured.parameters import Controls

Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]
Rate = Annotated[float, Field(ge=0)]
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
        from assess.estimators.length_structured.parameters import Controls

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
