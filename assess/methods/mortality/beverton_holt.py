from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from pydantic import Field

from assess.estimators.core import NotEstimable, Value
from assess.estimators.mortality.beverton_holt import beverton_holt_z, mean_length
from assess.inputs.lengths import LENGTHS, classes_of, length_columns
from assess.methods.contract import Case, Example, Method, Panel, Plot, Result, Settings
from assess.methods.fields import GrowthK, Linf
from assess.methods.mortality.plots import class_table, draw_groups, draw_survival
from assess.methods.shared.length_checks import (
    LENGTH_INPUT_AMENDMENT,
    ComparedM,
    SampleSize,
    check_full_selection,
    check_lengths,
    check_z,
    cut_off,
    sample_size,
)
from assess.vocabulary.quantities import PER_YEAR

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure


class BevertonHolt(Settings):
    linf: Linf
    k: GrowthK
    lc: float | None = Field(None, gt=0, description="Length at full selection; by default the modal class")
    mean_length: float | None = Field(None, gt=0, description="Mean length above lc, in place of length data")
    sample_size: SampleSize = None
    m: ComparedM = None


def fit(case: Case, settings: BevertonHolt) -> Result:
    result = Result()
    if settings.mean_length is not None:
        if settings.lc is None:
            raise NotEstimable("mean_length needs the lc above which it was taken. Give --set lc=LENGTH.", "settings")
        lc, mean = settings.lc, Value(settings.mean_length)
    else:
        lc = cut_off(case, settings.lc, result)
        used = case.tables.column("lengths", "length") >= lc
        lower, width, count = (column[used] for column in length_columns(case.tables))
        midpoints = lower + np.where(np.isnan(width), (settings.linf - lower).clip(min=0), width) / 2
        size = None if case.refit else sample_size(result, case, case.tables["lengths"][used], settings.sample_size)
        mean = mean_length(midpoints, count, size)
        if not case.refit:
            _check_and_tabulate(result, case.tables["lengths"], lc, settings.linf)
    z = beverton_holt_z(mean, settings.linf, settings.k, lc)
    result.add("Z", z, PER_YEAR)
    result.add("mean_length", mean, case.length_unit)
    result.add("Lc", lc, case.length_unit)
    check_z(result, z.value, settings.m, settings.k)
    return result


def _check_and_tabulate(result: Result, lengths: pd.DataFrame, lc: float, linf: float) -> None:
    classes = classes_of(lengths, None).trimmed()
    if classes.has_plus_group:
        result.note("plus-group", "The plus group was placed half way to linf.")
    check_lengths(result, lengths, linf)
    check_full_selection(result, classes, lc)
    result.tables["classes"] = class_table(classes, part=np.where(classes.mid > lc, "above lc", "not used"))


def draw(figure: "SubFigure", panel: Panel) -> None:
    if "classes" not in panel.tables:
        draw_survival(figure, panel, "Z")
        return
    axes = figure.subplots()
    draw_groups(axes, panel, ["above lc"])
    axes.axvline(panel.value("mean_length"), color="C1", label=f"mean, {panel.value('mean_length'):.4g}")
    axes.axvline(panel.settings["linf"], color="0.3", linestyle=":", label="Linf")
    axes.legend(title=f"Z = {panel.value('Z'):.3g} per year")


METHOD = Method(
    name="beverton-holt-z",
    version=2,
    amendments=(LENGTH_INPUT_AMENDMENT,),
    not_drawn=("m",),
    summary="Z from the mean length of fully selected animals",
    citation="Beverton and Holt (1956), as applied by Rao (1994), J. mar. biol. Ass. India 36",
    settings=BevertonHolt,
    inputs={"lengths": LENGTHS},
    inputs_unless=("mean_length",),
    not_from_parameters=("mean_length",),
    fit=fit,
    example=Example("landings", {"lc": 24}, ("year",)),
    quantities={"Z": "Total mortality", "mean_length": "Mean length above Lc", "Lc": "The cut-off length used"},
    plots=(Plot("lengths", draw),),
)
