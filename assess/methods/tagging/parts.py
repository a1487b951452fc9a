"""What the methods on counts of tags share: their inputs, their choice of tags, and how they report a rate."""

from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.special import chdtrc

from assess.estimators.core import DAYS_PER_YEAR, Value
from assess.inputs.tag_tables import Tags
from assess.inputs.tags import RECAPTURES, RELEASES
from assess.methods.contract import Case, Result, Settings
from assess.methods.fields import ONE_OR_MORE
from assess.vocabulary.quantities import PER_YEAR

TAG_INPUTS = {"releases": RELEASES, "recaptures": RECAPTURES}
PHARES = "Phares (1980), NOAA Technical Memorandum NMFS-SEFC-58"
SURVIVAL_REPORTING = "The share that survives tagging, times the reporting rate"
POOR_FIT = 0.05
FEW_RECAPTURES = 7


Names = Annotated[Annotated[list[str], Field(min_length=1)] | None, ONE_OR_MORE]


class CohortSettings(Settings):
    cohort: Names = Field(None, description="Use only the releases of this cohort or batch, or of any in a list")


class TagSettings(CohortSettings):
    area: Names = Field(None, description="Use only the recaptures made in this area, or in any in a list")


def chosen_cohorts(case: Case, settings: CohortSettings) -> Tags:
    tags = Tags.of(case.tables)
    return tags.named(settings.cohort) if settings.cohort else tags


def within_area(tags: Tags, settings: TagSettings, result: Result) -> Tags:
    if not settings.area:
        return tags
    result.note(
        "includes-emigration",
        f"Only recaptures in {', '.join(settings.area)} were used, so every loss includes emigration from there.",
    )
    if unplaced := tags.recaptures.loc[tags.recaptures["area"].isna(), "count"].sum():
        result.warn("no-area", f"{unplaced:,g} recaptures have no area, and were left out.")
    return tags.caught_in(settings.area)


def natural_loss(settings: TagSettings) -> str:
    """The quantity's name. Within one area it is not M, and must not be compared or linked as if it were."""
    return "M_plus_emigration" if settings.area else "M"


def add_rate(
    result: Result, quantity: str, per_day: Value, label: str | None = None, *, sex: str | None = None
) -> None:
    result.add(quantity, per_day.scaled(DAYS_PER_YEAR), PER_YEAR, label, sex=sex)
    result.add(f"{quantity}_per_day", per_day, "1/day", label, sex=sex)


def loss_quantities(*more: str) -> dict[str, str]:
    rates = {"M": "Natural mortality", "M_plus_emigration": "Natural mortality, with emigration from the chosen areas"}
    rates |= {name: {"Z": "Total mortality", "F": "Fishing mortality"}[name] for name in more}
    return rates | {f"{name}_per_day": f"{name}, per day" for name in rates}


def check_dispersion(result: Result, chi_square: float, degrees_of_freedom: int) -> None:
    if degrees_of_freedom > 0 and chdtrc(degrees_of_freedom, chi_square) < POOR_FIT:
        result.warn(
            "overdispersed",
            f"The counts scatter more than chance allows (chi-square {chi_square:.1f} on {degrees_of_freedom} degrees "
            f"of freedom), so the intervals are about {np.sqrt(chi_square / degrees_of_freedom):.1f} times too narrow.",
        )


def check_recaptures(result: Result, recaptured: float, of: str = "") -> None:
    if recaptured < FEW_RECAPTURES:
        result.warn("few-recaptures", f"Only {recaptured:g} recaptures{of} were used, so the estimate may be biased.")


def check_fates(result: Result, tags: Tags) -> None:
    if discarded := tags.recaptures.loc[tags.recaptures["fate"] == "discarded", "count"].sum():
        result.warn(
            "discarded-recaptures",
            f"{discarded:,g} of {tags.recaptured:,g} recaptures were discarded, and count as killed. "
            "F and Z are too high by those that lived.",
        )


def note_release_spans(result: Result, tags: Tags) -> None:
    longest = (tags.releases["last"] - tags.releases["first"]).dt.days
    if longest.any():
        result.warn(
            "inexact-release", f"Releases known only to within {longest.max() + 1:g} days were dated at their middle."
        )
