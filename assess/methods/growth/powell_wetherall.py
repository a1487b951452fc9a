from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from pydantic import Field

from assess.estimators.growth.powell_wetherall import fit_powell_wetherall
from assess.inputs.length_samples import even_classes
from assess.inputs.lengths import LENGTHS
from assess.methods.contract import Case, Example, Method, Panel, Plot, Result, Settings
from assess.methods.fields import Bin
from assess.methods.shared.length_checks import LENGTH_AMENDMENT, SampleSize, sample_size
from assess.vocabulary.quantities import RATIO

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

POOR_R_SQUARED = 0.9
ASSUMED_SAMPLE = 1000
"""Places the end of the straight part, if the number measured is not known."""


class PowellWetherall(Settings):
    from_length: float | None = Field(None, ge=0, description="Start of the straight part; by default after the mode")
    to_length: float | None = Field(None, gt=0, description="Its end; by default where ten animals are left")
    bin: Bin = None
    sample_size: SampleSize = None


def fit(case: Case, settings: PowellWetherall) -> Result:
    result, rows = Result(), case.tables["lengths"]
    classes, edges = even_classes(rows, settings.bin)
    size = None if case.refit else sample_size(result, case, rows, settings.sample_size)
    # As in the catch curves, a class is in the range if its midpoint is.
    half = (edges[1] - edges[0]) / 2
    first, last = (None if end is None else end - half for end in (settings.from_length, settings.to_length))
    found = fit_powell_wetherall(edges, classes.count, size or ASSUMED_SAMPLE, first, last, with_errors=bool(size))
    for quantity, value, unit in (("Linf", found.linf, case.length_unit), ("Z_over_K", found.z_over_k, RATIO)):
        result.add(quantity, value, unit)
    if case.refit:
        return result
    result.covariance = ("Linf", "Z_over_K"), found.covariance

    used = np.zeros(len(found.cutoffs), dtype=bool)
    used[found.used] = True
    result.tables["points"] = pd.DataFrame({"cutoff": found.cutoffs, "excess": found.excess, "used": used})
    ends = edges[[found.used.start, found.used.stop]]
    result.held = {"from_length": float(ends[0]), "to_length": float(ends[1])}
    result.note("straight-part", f"The straight part is {ends[0]:g} to {ends[1]:g} {case.length_unit}.")
    if found.line.r_squared < POOR_R_SQUARED:
        result.warn("poor-fit", f"The straight part is not straight (r2 = {found.line.r_squared:.2f}). See the figure.")
    return result


def draw(figure: "SubFigure", panel: Panel) -> None:
    axes, points, linf = figure.subplots(), panel.tables["points"], panel.value("Linf")
    used, ratio = points[points["used"]], panel.value("Z_over_K")
    axes.plot(points["cutoff"], points["excess"], "o", color="0.5", fillstyle="none", label="not used")
    axes.plot(used["cutoff"], used["excess"], "o", color="C0", label="straight part")
    ends = np.array([used["cutoff"].min(), linf])
    axes.plot(ends, (linf - ends) / (1 + ratio), color="C1", label=f"Linf = {linf:.4g}, Z/K = {ratio:.3g}")
    unit = panel.length_unit
    axes.set(xlabel=f"Cut-off length ({unit})", ylabel=f"Mean length above it, less the cut-off ({unit})")
    axes.set_ylim(bottom=0)
    axes.legend()


METHOD = Method(
    name="powell-wetherall",
    version=2,
    amendments=(LENGTH_AMENDMENT,),
    summary="Linf and Z/K from pooled lengths",
    citation="Powell (1979); Wetherall (1986)",
    settings=PowellWetherall,
    inputs={"lengths": LENGTHS},
    fit=fit,
    example=Example("landings"),
    quantities={"Linf": "Asymptotic length", "Z_over_K": "Total mortality over K"},
    plots=(Plot("line", draw),),
)
