"""What the two catch curves share."""

from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from assess.estimators.length_classes import LengthClasses
from assess.estimators.mortality.catch_curves import CatchCurve
from assess.estimators.mortality.straight_part import NEAREST_TO_LINF
from assess.methods.contract import Case, Panel, Result, Settings
from assess.methods.fields import Bin, GrowthK, Linf
from assess.methods.mortality.plots import class_table
from assess.methods.shared.length_checks import ComparedM, check_lengths, check_z
from assess.vocabulary.quantities import PER_YEAR

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FEW_CLASSES = 5
POOR_R_SQUARED = 0.8


class CatchCurveSettings(Settings):
    linf: Linf
    k: GrowthK
    from_length: float | None = Field(None, ge=0, description="Start of the straight part; by default after the peak")
    to_length: float | None = Field(None, gt=0, description="End of the straight part; by default before the thin tail")
    bin: Bin = None
    m: ComparedM = None

    def end(self, case: Case) -> float | None:
        """A draw of Linf may lie inside the straight part, whose last classes would then have wild ages."""
        return min(self.to_length, NEAREST_TO_LINF * self.linf) if case.refit and self.to_length else self.to_length


def curve_result(case: Case, settings: CatchCurveSettings, classes: LengthClasses, curve: CatchCurve) -> Result:
    result = Result()
    result.add("Z", curve.z, PER_YEAR)
    if case.refit:
        return result
    fitted = np.where(curve.used, curve.line.at(curve.x), np.nan)
    result.tables["curve"] = class_table(classes, x=curve.x, y=curve.y, used=curve.used, fitted=fitted)

    used = classes.part(curve.used)
    result.held = {"from_length": float(used.lower[0]), "to_length": float(used.upper[-1])}
    ends = [
        f"{name} {'by rule' if given is None else 'as given'}"
        for name, given in (("start", settings.from_length), ("end", settings.to_length))
    ]
    result.note(
        "straight-part",
        f"The straight part is {used.lower[0]:g} to {used.upper[-1]:g} {case.length_unit}: "
        f"{curve.line.points} classes, {', '.join(ends)}.",
    )
    if curve.line.points < FEW_CLASSES:
        result.warn("too-few-classes", f"Z rests on only {curve.line.points} length classes.")
    if skipped := int(np.ptp(np.flatnonzero(curve.used))) + 1 - curve.line.points:
        result.warn("empty-classes", f"{skipped} empty classes in the straight part were left out, which lowers Z.")
    if curve.line.r_squared < POOR_R_SQUARED:
        result.warn("poor-fit", f"The straight part is not straight (r2 = {curve.line.r_squared:.2f}). See the figure.")
    if classes.lower[np.argmax(classes.count)] > used.lower[1]:
        result.warn("rising-limb", "Catches still rise within the straight part. Start it later with from_length.")
    check_lengths(result, case.tables["lengths"], settings.linf)
    check_z(result, curve.z.value, settings.m, settings.k)
    return result


def draw_curve(axes: "Axes", panel: Panel) -> None:
    curve = panel.tables["curve"]
    used, z = curve[curve["used"]], panel.estimates[panel.estimates["quantity"] == "Z"].iloc[0]
    axes.plot(curve["x"], curve["y"], "o", color="0.5", fillstyle="none", label="not used")
    axes.plot(used["x"], used["y"], "o", color="C0", label="straight part")
    axes.plot(
        used["x"], used["fitted"], color="C1", label=f"Z = {z['value']:.3g} ({z['lower']:.3g} to {z['upper']:.3g})"
    )
    axes.legend()
