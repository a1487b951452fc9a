"""Settings that several methods share, so that each has one name and one meaning."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from assess.inputs.length_samples import Pooling


def _as_list(value: Any) -> Any:
    return value if value is None or isinstance(value, list | tuple) else [value]


ONE_OR_MORE = BeforeValidator(_as_list)
"""Lets a single value stand for a list of one."""

PositiveShare = Annotated[float, Field(gt=0, le=1)]
Linf = Annotated[float, Field(gt=0, description="Asymptotic length, in the stock's unit")]
GrowthK = Annotated[float, Field(gt=0, description="Von Bertalanffy K, per year")]
NaturalM = Annotated[float, Field(gt=0, description="Natural mortality, per year")]
Bin = Annotated[float | None, Field(gt=0, description="Width of the length classes; by default the data's own")]
Amplitude = Annotated[float, Field(ge=0, le=1, description="C, the amplitude of seasonal growth; 0 for none")]
SummerPoint = Annotated[float | None, Field(ge=0, le=1, description="Time of year of the fastest growth, from 0 to 1")]
Pool = Annotated[Pooling, Field(description="One sample a date or a month; by default a month if any has three dates")]
