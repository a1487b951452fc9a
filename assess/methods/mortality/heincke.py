from typing import TYPE_CHECKING, Self

import numpy as np
from pydantic import Field, model_validator

from assess.estimators.core import NotEstimable
from assess.estimators.length_classes import LengthClasses
from assess.estimators.mortality.ages import length_at, relative_age
from assess.estimators.mortality.heincke import heincke
from assess.inputs.lengths import LENGTHS, classes_of
from assess.methods.contract import Case, Example, Method, Panel, Plot, Result, Settings
from assess.methods.fields import Bin
from assess.methods.mortality.plots import class_table, draw_groups, draw_survival
from assess.methods.shared.length_checks import (
    LENGTH_INPUT_AMENDMENT,
    ComparedM,
    SampleSize,
    check_full_selection,
    check_lengths,
    check_z,
    sample_size,
)
from assess.vocabulary.quantities import PER_YEAR, RATIO

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure


class Heincke(Settings):
    split: float | None = Field(None, gt=0, description="All animals below this length are the first age group")
    linf: float | None = Field(None, gt=0, description="With k and no split, finds a year's growth from lc")
    k: float | None = Field(None, gt=0, description="Von Bertalanffy K, per year")
    lc: float | None = Field(None, gt=0, description="Length at full selection; by default the modal class")
    total: float | None = Field(None, gt=0, description="Number of all ages, in place of length data")
    first: float | None = Field(None, gt=0, description="Number in the first age group, beside total")
    bin: Bin = None
    sample_size: SampleSize = None
    m: ComparedM = None

    @model_validator(mode="after")
    def _has_a_first_group(self) -> Self:
        if (self.total is None) != (self.first is None):
            raise ValueError("Give total and first together")
        if self.total is None and self.split is None and None in (self.linf, self.k):
            raise ValueError("heincke needs split, or linf and k, to find the first age group. Give --set split=LENGTH")
        return self


def _first_group(classes: LengthClasses, settings: Heincke, result: Result) -> tuple[float, float, float]:
    """Where the first age group starts and ends, and the years that it spans."""
    if settings.split is not None or settings.linf is None or settings.k is None:
        if settings.split is None or not np.isclose(classes.lower, settings.split).any():
            bounds = ", ".join(f"{bound:g}" for bound in classes.lower[1:])
            raise NotEstimable(f"split must be the bound of a length class: {bounds}.", "split-inside-class")
        result.note("first-group", f"All animals below {settings.split:g} were taken as one year's age group.")
        return float(classes.lower[0]), settings.split, 1.0
    lc = classes.lower[np.argmax(classes.count)] if settings.lc is None else settings.lc
    bounds_used = classes.lower[(classes.lower >= lc - 1e-9) & (classes.lower < settings.linf)]
    if len(bounds_used) < 2:
        raise NotEstimable("Under two length classes lie between lc and linf. Check both.", "too-few-classes")
    ages = relative_age(bounds_used, settings.linf, settings.k)
    end = 1 + int(np.argmin(np.abs(bounds_used[1:] - length_at(ages[0] + 1, settings.linf, settings.k))))
    years = float(ages[end] - ages[0])
    result.note(
        "first-group", f"The first group is {bounds_used[0]:g} to {bounds_used[end]:g}, {years:.2f} years' growth."
    )
    return float(bounds_used[0]), float(bounds_used[end]), years


def fit(case: Case, settings: Heincke) -> Result:
    result = Result()
    if settings.total is not None and settings.first is not None:
        survival, z = heincke(settings.total, settings.first, settings.sample_size)
    else:
        lengths = case.tables["lengths"]
        classes = classes_of(lengths, settings.bin).trimmed()
        start, split, years = _first_group(classes, settings, result)
        check_full_selection(result, classes, start)
        part = np.select([classes.lower < start, classes.lower < split - 1e-9], ["not used", "first group"], "older")
        size = (
            None if case.refit else sample_size(result, case, lengths[lengths["length"] >= start], settings.sample_size)
        )
        total, first = classes.count[part != "not used"].sum(), classes.count[part == "first group"].sum()
        survival, z = heincke(total, first, size, years)
        result.held["lc"] = start or None
        if not case.refit:
            result.tables["classes"] = class_table(classes, part=part)
            if settings.split is None and settings.linf is not None:
                check_lengths(result, lengths, settings.linf)
    result.add("Z", z, PER_YEAR)
    result.add("S", survival, RATIO)
    check_z(result, z.value, settings.m, settings.k)
    return result


def draw(figure: "SubFigure", panel: Panel) -> None:
    if "classes" not in panel.tables:
        draw_survival(figure, panel, "Z")
        return
    axes = figure.subplots()
    draw_groups(axes, panel, ["first group", "older"])
    axes.legend(title=f"Z = {panel.value('Z'):.3g} per year")


METHOD = Method(
    name="heincke",
    version=2,
    amendments=(LENGTH_INPUT_AMENDMENT,),
    not_drawn=("m",),
    summary="Z from the share of the catch that is older than the first age group",
    citation="Heincke (1913), as applied to lengths by Rao (1994), J. mar. biol. Ass. India 36",
    settings=Heincke,
    inputs={"lengths": LENGTHS},
    inputs_unless=("total", "first"),
    not_from_parameters=("total", "first"),
    parameter_yields_to={"split": "lc"},
    fit=fit,
    example=Example("landings", {"lc": 24}),
    quantities={"Z": "Total mortality", "S": "Yearly survival"},
    plots=(Plot("groups", draw),),
)
