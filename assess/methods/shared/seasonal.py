"""The settings of a growth curve that may be seasonal."""

from typing import Self

from pydantic import model_validator

from assess.estimators.growth.curve import GrowthCurve
from assess.methods.contract import Settings
from assess.methods.fields import Amplitude, GrowthK, Linf, SummerPoint


class SeasonalGrowth(Settings):
    linf: Linf
    k: GrowthK
    c: Amplitude = 0.0
    ts: SummerPoint = None

    @model_validator(mode="after")
    def _season_is_timed(self) -> Self:
        if self.c > 0 and self.ts is None:
            raise ValueError("Seasonal growth needs ts, the time of year of the fastest growth, as well as c")
        return self

    @property
    def curve(self) -> GrowthCurve:
        return GrowthCurve(self.linf, self.k, c=self.c, ts=self.ts or 0.0)
