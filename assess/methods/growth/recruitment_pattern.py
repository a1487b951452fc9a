from typing import TYPE_CHECKING

import pandas as pd
from pydantic import Field

from assess.inputs.length_samples import samples_of
from assess.inputs.lengths import DATED_LENGTHS
from assess.methods.contract import Case, Example, Method, Panel, Plot, Result
from assess.methods.fields import Bin, Pool
from assess.methods.shared.length_checks import LENGTH_INPUT_AMENDMENT
from assess.methods.shared.seasonal import SeasonalGrowth
from assess.vocabulary.quantities import RATIO

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
MUCH_LEFT_OUT = 0.25


class RecruitmentPattern(SeasonalGrowth):
    t0: float = Field(0.0, description="Age at length zero, in years; at 0, the months are those of length zero")
    pulses: int | None = Field(None, ge=1, le=2, description="How many pulses to fit; by default the shares decide")
    bin: Bin = None
    pool: Pool = None


def fit(case: Case, settings: RecruitmentPattern) -> Result:
    from assess.estimators.growth.recruitment import birth_months, split_into_pulses

    result = Result()
    months = birth_months(samples_of(case.tables["lengths"], settings.bin, settings.pool), settings.curve, settings.t0)
    for month, share in enumerate(months.shares, 1):
        result.add("recruitment_share", float(share), RATIO, str(month))
    result.tables["months"] = pd.DataFrame({"month": range(1, 13), "share": months.shares})
    if months.left_out > 1e-9:
        report = result.warn if months.left_out > MUCH_LEFT_OUT else result.note
        report(
            "near-linf", f"{100 * months.left_out:.2g}% of the animals are too near linf to date, and were left out."
        )
    if months.flat and settings.pulses is None:
        result.add("pulses", 0, RATIO)
        result.warn("no-pulse", "The months hardly differ: recruitment is steady, or the growth curve is wrong.")
        return result

    split = split_into_pulses(months.shares, settings.pulses)
    result.add("pulses", len(split.pulses), RATIO)
    for rank, pulse in enumerate(split.pulses, 1):
        result.add("pulse_time", pulse.time, "year", str(rank), time_of_year=True)
        result.add("pulse_sd", pulse.sd, "year", str(rank))
        result.add("pulse_strength", pulse.strength, RATIO, str(rank))
    result.tables["months"]["fitted"] = split.fitted
    timing = " and ".join(f"{MONTHS[int(pulse.time * 12) % 12]} ({pulse.strength:.0%})" for pulse in split.pulses)
    result.note("pulses", f"Recruitment peaks in {timing}, above an even background of {split.background:.0%}.")
    return result


def draw(figure: "SubFigure", panel: Panel) -> None:
    axes, months, rows = figure.subplots(), panel.tables["months"], panel.estimates
    axes.bar(months["month"], 100 * months["share"], color="C5", tick_label=MONTHS)
    shares = rows[rows["quantity"] == "recruitment_share"].dropna(subset="lower")
    if len(shares):
        axes.vlines(
            shares["label"].astype(int), 100 * shares["lower"], 100 * shares["upper"], "0.3", label="95% interval"
        )
    if panel.value("pulses"):
        axes.plot(months["month"], 100 * months["fitted"], color="C1", label="fitted pulses")
        for rank in rows.loc[rows["quantity"] == "pulse_time", "label"]:
            label = f"pulse {rank}: {panel.value('pulse_strength', rank):.0%}"
            axes.axvline(0.5 + 12 * panel.value("pulse_time", rank), color=f"C{int(rank) + 1}", ls=":", label=label)
        axes.legend(ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1))
    axes.set(xlabel="Month of birth", ylabel="Share of recruits (%)")


METHOD = Method(
    name="recruitment-pattern",
    version=2,
    amendments=(LENGTH_INPUT_AMENDMENT,),
    most_refits=40,
    summary="The months in which the sampled animals were born, as one or two pulses",
    citation="ELEFAN II: Pauly (1982)",
    settings=RecruitmentPattern,
    inputs={"lengths": DATED_LENGTHS},
    fit=fit,
    example=Example("landings"),
    quantities={
        "recruitment_share": "Share of the recruits, labelled by month from 1 to 12",
        "pulses": "The number of pulses",
        "pulse_time": "Time of year of a pulse, from 0 to 1; the stronger is labelled 1",
        "pulse_sd": "Standard deviation of a pulse's time",
        "pulse_strength": "A pulse's share of the recruitment that comes in pulses",
    },
    plots=(Plot("months", draw),),
)
