import math
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from assess.methods.contract import CARRIED_ERRORS, Case, Example, Method, Panel, Plot, Result, Settings
from assess.methods.fields import GrowthK, Linf, NaturalM
from assess.vocabulary.quantities import PER_YEAR, RATIO

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from assess.estimators.catch_effort.yield_per_recruit import PerRecruit


class YieldPerRecruit(Settings):
    linf: Linf
    k: GrowthK
    m: NaturalM
    lc: float = Field(gt=0, description="Length at first capture")
    lr: float | None = Field(None, ge=0, description="Length at which recruits are counted; by default lc")
    winf: float | None = Field(None, gt=0, description="Asymptotic weight, in g")
    weight_a: float | None = Field(None, gt=0, description="Without winf: weight in g = weight_a * length^weight_b")
    weight_b: float | None = Field(None, gt=0, description="Exponent of the length-weight relation")
    t0: float | None = Field(None, description="Von Bertalanffy t0, for the age at first capture; yield is free of it")
    e: float | None = Field(None, gt=0, lt=1, description="Present exploitation rate, for the yield and best Lc at it")
    f: float | None = Field(None, gt=0, description="Present fishing mortality, if e is not given")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.lr is not None and self.lr > self.lc:
            raise ValueError("lr is above lc, but animals cannot be caught before they recruit")
        return self


def _stock(settings: YieldPerRecruit) -> "PerRecruit":
    from assess.estimators.catch_effort.yield_per_recruit import PerRecruit

    recruit_length = settings.lc if settings.lr is None else settings.lr
    return PerRecruit(settings.linf, settings.k, _winf(settings) or 1.0, settings.m, recruit_length)


def _winf(settings: YieldPerRecruit) -> float | None:
    if settings.winf is None and settings.weight_a is not None and settings.weight_b is not None:
        return float(settings.weight_a * settings.linf**settings.weight_b)
    return settings.winf


def _reference_points(settings: YieldPerRecruit) -> dict[str, float]:
    stock, lc = _stock(settings), settings.lc
    points = {"F0.1": stock.f_01(lc)}
    points["E0.1"] = points["F0.1"] / (points["F0.1"] + settings.m)
    if (f_max := stock.f_max(lc)) is not None:
        points |= {"Fmax": f_max, "Emax": f_max / (f_max + settings.m), "YPR_max": float(stock.yield_(f_max, lc))}
    if (f := settings.f if settings.e is None else float(stock.f_at(settings.e))) is not None:
        best_lc = stock.best_lc(f)
        points |= {"YPR": float(stock.yield_(f, lc)), "BPR": float(stock.biomass(f, lc))}
        points |= {"best_Lc": best_lc, "YPR_best_Lc": float(stock.yield_(f, best_lc))}
    return points


def fit(case: Case, settings: YieldPerRecruit) -> Result:
    result, stock = Result(), _stock(settings)
    mass = "g" if _winf(settings) else "Winf"
    units = {"Fmax": PER_YEAR, "F0.1": PER_YEAR, "Emax": RATIO, "E0.1": RATIO, "best_Lc": case.length_unit}
    points = _reference_points(settings)
    for quantity, value in points.items():
        result.add(quantity, value, units.get(quantity, mass))
    if settings.t0 is not None:
        result.add("tc", settings.t0 - math.log(1 - settings.lc / settings.linf) / settings.k, "year")
    if case.refit:
        return result

    exploitation = np.arange(0, 96) / 100
    grid = [axis.ravel() for axis in np.meshgrid(exploitation[::2], settings.linf * np.arange(4, 37) / 40)]
    for name, (e, lc) in {"curve": (exploitation, np.full(96, settings.lc)), "surface": grid}.items():
        f = stock.f_at(e)
        columns = {"Lc": lc, "E": e, "F": f, "YPR": stock.yield_(f, lc), "BPR": stock.biomass(f, lc)}
        result.tables[name] = pd.DataFrame(columns)
    _explain(result, settings, points, mass)
    return result


def _explain(result: Result, settings: YieldPerRecruit, points: dict[str, float], mass: str) -> None:
    present = _present_e(settings.e, settings.f, settings.m)
    if "Emax" not in points:
        result.note("no-maximum", "Yield per recruit rises with F without end, so there is no Fmax. Use F0.1.")
    elif present is not None and present > points["Emax"]:
        result.note("growth-overfishing", f"E ({present:.2f}) is above Emax: less fishing would yield more.")
    if present is None:
        result.note("no-present-rate", "Give e or f for the present yield and the best Lc.")
    elif settings.e is not None and settings.f is not None:
        result.note("f-unused", "Both e and f are known, and e was used.")
    if "best_Lc" in points and points["best_Lc"] < _stock(settings).recruit_length:
        result.warn("below-recruitment", "The best Lc is below lr, and holds only if smaller animals can be caught.")
    if mass != "g":
        result.note("no-weights", "Without winf, or weight_a and weight_b, yields are shares of Winf.")
    if settings.weight_b is not None and abs(settings.weight_b - 3) > 0.25:
        result.warn("not-cubic", "The model takes weight as the cube of length, and weight_b is far from 3.")


def _present_e(e: float | None, f: float | None, m: float) -> float | None:
    return f / (f + m) if e is None and f is not None else e


def draw(figure: "SubFigure", panel: Panel) -> None:
    curves, isopleths = figure.subplots(1, 2)
    curve, lc = panel.tables["curve"], panel.settings["lc"]
    surface = panel.tables["surface"].pivot(index="Lc", columns="E", values="YPR")
    name = "Yield per recruit" + (" (g)" if (panel.estimates["unit"] == "g").any() else "")
    curves.plot(curve["E"], curve["YPR"], linewidth=2, label=f"Lc = {lc:.4g}")
    for row, colour in zip(
        surface.index.get_indexer(pd.Index([0.75 * lc, 1.25 * lc]), "nearest"), ("C2", "C3"), strict=True
    ):
        curves.plot(
            surface.columns, surface.iloc[row], color=colour, linewidth=1, label=f"Lc = {surface.index[int(row)]:.3g}"
        )
    for quantity, marker in (("E0.1", "s"), ("Emax", "D")):
        if (panel.estimates["quantity"] == quantity).any() and (e := panel.value(quantity)) <= curve["E"].max():
            curves.plot(e, np.interp(e, curve["E"], curve["YPR"]), f"k{marker}", label=f"{quantity} = {e:.2f}")
    curves.set(xlabel="Exploitation rate, E", ylabel=name, xlim=(0, 1), ylim=(0, None))
    curves.legend(loc="lower right")

    isopleths.contourf(surface.columns, surface.index, surface, 10, cmap="Blues", alpha=0.7)
    isopleths.clabel(
        isopleths.contour(surface.columns, surface.index, surface, 10, colors="0.25", linewidths=0.6), fontsize=7
    )
    if (present := _present_e(*(panel.settings[name] for name in ("e", "f", "m")))) is not None:
        isopleths.plot(present, lc, "o", color="C1", label="present")
        isopleths.plot(present, panel.value("best_Lc"), "^", color="C1", label="best Lc at this E")
        isopleths.legend(loc="upper left", frameon=True)
    isopleths.set(xlabel="Exploitation rate, E", ylabel=f"Lc ({panel.length_unit})", title=name)


METHOD = Method(
    name="yield-per-recruit",
    version=2,
    amendments=(CARRIED_ERRORS,),
    summary="Yield per recruit over exploitation rate and length at first capture, with its reference points",
    citation="Beverton and Holt (1957), as applied by Rao (1994), J. mar. biol. Ass. India 36",
    settings=YieldPerRecruit,
    parameter_yields_to={"e": "f", "winf": "weight_a"},
    fit=fit,
    basis="selected",
    example=Example("landings", {"lc": 18}),
    quantities={
        "Fmax": "F of greatest yield at this Lc",
        "Emax": "Exploitation rate, F/Z, at Fmax",
        "YPR_max": "Yield per recruit at Fmax",
        "F0.1": "F at which the slope of yield on F is a tenth of that at the origin",
        "E0.1": "Exploitation rate, F/Z, at F0.1",
        "YPR": "Yield per recruit at the present rate",
        "BPR": "Catchable biomass per yearly recruit at the present rate",
        "best_Lc": "Length at first capture of greatest yield at the present rate",
        "YPR_best_Lc": "Yield per recruit at that length",
        "tc": "Age at first capture, if t0 is known",
    },
    plots=(Plot("isopleths", draw, (9.5, 4.2)),),
)
