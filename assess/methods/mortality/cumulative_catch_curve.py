from typing import TYPE_CHECKING

from assess.estimators.mortality.catch_curves import cumulative_catch_curve
from assess.inputs.lengths import LENGTHS, classes_in
from assess.methods.contract import Case, Example, Method, Panel, Plot, Result
from assess.methods.mortality.catch_curve_parts import CatchCurveSettings, curve_result, draw_curve
from assess.methods.shared.length_checks import LENGTH_AMENDMENT

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure


def fit(case: Case, settings: CatchCurveSettings) -> Result:
    classes = classes_in(case.tables, settings.bin).trimmed()
    curve = cumulative_catch_curve(classes, settings.linf, settings.k, settings.from_length, settings.end(case))
    result = curve_result(case, settings, classes, curve)
    result.note(
        "correlated-points", "Cumulative points are not independent, so the regression's interval is too narrow."
    )
    return result


def draw(figure: "SubFigure", panel: Panel) -> None:
    axes = figure.subplots()
    draw_curve(axes, panel)
    axes.set(xlabel=f"ln(Linf - L), in {panel.length_unit}", ylabel="ln(catch above L)")


METHOD = Method(
    name="cumulative-catch-curve",
    version=2,
    amendments=(LENGTH_AMENDMENT,),
    not_drawn=("m",),
    summary="Z from the catch above each length",
    citation="Jones and van Zalinge (1981), as applied by Rao (1994), J. mar. biol. Ass. India 36",
    settings=CatchCurveSettings,
    inputs={"lengths": LENGTHS},
    fit=fit,
    example=Example("landings"),
    quantities={"Z": "Total mortality"},
    plots=(Plot("curve", draw),),
)
