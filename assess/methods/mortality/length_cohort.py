from functools import lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from assess.estimators.core import NotEstimable
from assess.estimators.mortality.ages import relative_age
from assess.estimators.mortality.length_cohort import Cohort, class_weights, length_cohort
from assess.inputs.lengths import CATCH_AT_LENGTH, classes_in
from assess.methods.contract import Case, Example, Method, Panel, Plot, Result, Settings
from assess.methods.fields import Bin, GrowthK, Linf, NaturalM
from assess.methods.mortality.plots import bar_widths, class_table
from assess.methods.shared.length_checks import LENGTH_AMENDMENT, are_numbers_measured, check_lengths
from assess.vocabulary.estimate import Basis
from assess.vocabulary.finding import Remedy
from assess.vocabulary.quantities import PER_YEAR, RATIO

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

# Pope's approximation, on which Jones's rests, holds to 5% within these.
MOST_M_PER_CLASS, MOST_F_PER_CLASS = 0.3, 1.2


class LengthCohort(Settings):
    linf: Linf
    k: GrowthK
    m: NaturalM
    terminal_e: float = Field(0.5, gt=0, lt=1, description="F/Z of the plus group")
    form: Literal["jones", "vpa"] = Field("jones", description="jones, or vpa for the exact catch equation")
    weight_a: float | None = Field(None, gt=0, description="For biomass: weight in g = weight_a * length^weight_b")
    weight_b: float | None = Field(None, gt=0, description="Exponent of the length-weight relation")
    bin: Bin = None
    from_length: float | None = Field(
        None, ge=0, description="The first fully selected length. The headline F is then that of the classes from it up"
    )
    e_from: float | None = Field(None, ge=0, description="Report F/Z from this length up; by default from_length")

    @model_validator(mode="after")
    def _has_whole_weight_relation(self) -> Self:
        if (self.weight_a is None) != (self.weight_b is None):
            raise ValueError("Give weight_a and weight_b together")
        return self


def _add_selected_f(result: Result, cohort: Cohort, from_length: float) -> None:
    f, lower = cohort.f_from(from_length), cohort.classes.lower
    if (selected := cohort.first_selected(from_length)) > lower[lower >= from_length][0]:
        message = f"Animals under {selected:g} are hardly caught, so this F is too low to judge."
        result.warn(
            "partly-selected", message, Remedy("Start from a longer class.", "set", f"from_length={selected:g}")
        )
    basis: Basis | None = None if result.diagnostics else "selected"
    result.add("F", f, PER_YEAR, basis=basis)


@lru_cache(maxsize=4)
def _labels(starts: tuple[float, ...]) -> list[str]:
    return [f"{lower:g}-{upper:g}" for lower, upper in pairwise(starts)] + [f"{starts[-1]:g}+"]


def fit(case: Case, settings: LengthCohort) -> Result:
    result = Result()
    if not case.refit and (case.tables["lengths"]["measure"] != "count").any():
        raise NotEstimable("Cohort analysis needs numbers caught, and these lengths are proportions.", "proportions")
    observed = classes_in(case.tables, settings.bin).trimmed()
    cohort = length_cohort(
        observed, settings.linf, settings.k, settings.m, settings.terminal_e, exact=settings.form == "vpa"
    )
    classes = cohort.classes
    by_class = {"F": (cohort.f, PER_YEAR), "N": (cohort.survivors, "number"), "mean_N": (cohort.mean_numbers, "number")}
    by_class |= {"Z": (cohort.f + settings.m, PER_YEAR), "E": (cohort.f / (cohort.f + settings.m), RATIO)}
    if settings.from_length is None:
        result.add("F", cohort.mean_f, PER_YEAR)
    else:
        _add_selected_f(result, cohort, settings.from_length)
    if (start := settings.from_length if settings.e_from is None else settings.e_from) is not None:
        # It has a label, since only the E of fully selected animals may be set against a target.
        result.add("E", cohort.e_from(start), RATIO, f"from {start:g}")
    result.add("N", cohort.survivors[0], "number")
    result.add("mean_N", cohort.mean_numbers[:-1].sum(), "number")
    grams = np.full(len(classes.count), np.nan)
    if settings.weight_a is not None and settings.weight_b is not None:
        grams = class_weights(classes, settings.linf, settings.weight_a, settings.weight_b)
        by_class["biomass"] = (cohort.mean_numbers * grams / 1000, "kg")
        result.add("biomass", by_class["biomass"][0][:-1].sum(), "kg")
        result.add("catch", float(classes.count @ grams) / 1000, "kg")
    else:
        result.note("no-weights", "There is no biomass without weight_a and weight_b.")
    labels = _labels(tuple(classes.lower.tolist()))
    for quantity, (values, unit) in by_class.items():
        result.add_parts(quantity, labels, values, unit)
    if case.refit:
        return result
    lengths = case.tables["lengths"]
    columns = {quantity: values for quantity, (values, _) in by_class.items()}
    result.tables["classes"] = class_table(
        classes,
        **columns,
        M=settings.m,
        Linf=settings.linf,
        K=settings.k,
        weight_g=grams,
        form=settings.form,
        terminal_e=settings.terminal_e,
        weight_a=settings.weight_a or np.nan,
        weight_b=settings.weight_b or np.nan,
    )

    if not observed.has_plus_group or len(observed.count) > len(classes.count):
        result.note("plus-group", f"Lengths from {classes.lower[-1]:g} up were taken as the plus group.")
    if (years := lengths["year"].nunique()) > 1:
        result.warn(
            "several-years", f"The catches of {years} years were added, so N and biomass are sums. Use --by year."
        )
    if are_numbers_measured(lengths) and (lengths["count"] == lengths["measured"]).all():
        result.warn(
            "unraised",
            f"The {lengths['count'].sum():,.0f} animals measured were taken as the whole catch. If they are a sample, "
            "F holds, but N, biomass and yield are far too low. Raise them with --set raise_to=landings.",
        )
    time_in_class = np.diff(relative_age(classes.lower, settings.linf, settings.k))
    too_long = (settings.m * time_in_class > MOST_M_PER_CLASS) | (cohort.f[:-1] * time_in_class > MOST_F_PER_CLASS)
    if settings.form == "jones" and too_long.any():
        result.note(
            "approximation", f'Jones\'s approximation is rough in {too_long.sum()} classes. Compare form="vpa".'
        )
    check_lengths(result, lengths, settings.linf)
    return result


def draw(figure: "SubFigure", panel: Panel) -> None:
    classes, axes = panel.tables["classes"], figure.subplots()
    widths, survivors = bar_widths(classes), classes["N"].shift(-1, fill_value=0)
    parts = {
        "survive": survivors,
        "die naturally": classes["N"] - survivors - classes["count"],
        "caught": classes["count"],
    }
    base = np.zeros(len(classes))
    for (name, numbers), colour in zip(parts.items(), ("0.8", "C5", "C0"), strict=True):
        axes.bar(
            classes["length_from"], numbers, widths, base, align="edge", color=colour, edgecolor="white", label=name
        )
        base = base + numbers.to_numpy()
    axes.set(xlabel=f"Length ({panel.length_unit})", ylabel="Number entering the class")
    rates = axes.twinx()
    rates.plot(
        classes["length_from"] + widths / 2, classes["F"], "o-", color="C1", label=f"F, mean {panel.value('F'):.3g}"
    )
    rates.set(ylabel="F (per year)", ylim=(0, None))
    rates.spines["right"].set_visible(True)
    figure.legend(loc="outside lower center", ncols=4)


METHOD = Method(
    name="length-cohort",
    version=2,
    amendments=(LENGTH_AMENDMENT,),
    most_refits=16,
    summary="F, numbers and biomass by length class, from a year's catch at length",
    citation="Jones (1984), as applied by Rao (1994), J. mar. biol. Ass. India 36",
    settings=LengthCohort,
    inputs={"lengths": CATCH_AT_LENGTH},
    fit=fit,
    basis="class-mean",
    not_from_parameters=("from_length",),
    example=Example("landings", {"from_length": 24, "terminal_e": 0.55}),
    quantities={
        "F": "Fishing mortality by class; the headline is the plain mean, or that above from_length",
        "Z": "Total mortality by class",
        "E": "F/Z by class, and over the classes from e_from up",
        "N": "Animals that reach each class in a year; the headline is the first class",
        "catch": "The weight of the catch at length",
        "mean_N": "Mean number in the sea by class; the headline is the sum without the plus group",
        "biomass": "Mean biomass by class; the headline is the sum without the plus group",
    },
    plots=(Plot("cohort", draw),),
)
