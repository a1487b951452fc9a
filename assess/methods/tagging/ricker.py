from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from assess.estimators.core import NotEstimable
from assess.estimators.tagging.ricker import mean_loss_rate, two_release
from assess.inputs.tag_tables import days_before
from assess.methods.contract import Case, Example, Method, Plot, Result
from assess.methods.tagging.parts import PHARES, TAG_INPUTS, add_rate, check_recaptures, loss_quantities, natural_loss
from assess.methods.tagging.preseason_parts import AREA_SHARE, PreseasonSettings, draw_preseason, preseason_sample
from assess.vocabulary.quantities import RATIO


@dataclass(frozen=True)
class Cohort:
    cohort: str
    released: float
    recaptured: float
    days_before: float


def fit(case: Case, settings: PreseasonSettings) -> Result:
    sample = preseason_sample(case, settings)
    result, cohorts = sample.result, []
    for name, group in sample.tags.groups().items():
        if not group.recaptured:
            result.warn("no-recaptures", f"{name} has no recaptures in the period, and was left out.")
            continue
        check_recaptures(result, group.recaptured, f" of {name}")
        waits = days_before(group.releases, pd.Timestamp(settings.start))
        mean_wait = float(np.average(waits, weights=group.releases["count"]))
        cohorts.append(Cohort(name, group.released, group.recaptured, round(mean_wait, 9)))
    cohorts.sort(key=lambda cohort: -cohort.days_before)
    if len({cohort.days_before for cohort in cohorts}) < 2:
        raise NotEstimable(
            "The method needs two cohorts with recaptures, released at different times.", "too-few-releases"
        )

    table = result.tables["releases"] = pd.DataFrame(cohorts)
    mean = mean_loss_rate(
        table["released"].to_numpy(), table["recaptured"].to_numpy(), -table["days_before"].to_numpy()
    )
    if mean.value <= 0:
        raise NotEstimable(
            "Earlier releases were recaptured at least as often as later ones, so the loss rate is not positive.",
            "no-decline",
        )
    add_rate(result, natural_loss(settings), mean)
    for earlier, later in combinations(cohorts, 2):
        label, days_between = f"{earlier.cohort} and {later.cohort}", earlier.days_before - later.days_before
        if days_between == 0:
            result.note("same-release-time", f"{label} were released at the same time, so they are not a pair.")
            continue
        pair = two_release((earlier.released, later.released), (earlier.recaptured, later.recaptured), days_between)
        add_rate(result, natural_loss(settings), pair.loss_rate, label)
        result.add("survival_between", pair.survival, RATIO, label)
        if pair.survival.value >= 1:
            result.warn("no-decline", f"{label} give a survival of 1 or more, which can only be chance or bias.")
    return result


METHOD = Method(
    name="ricker-two-release",
    version=1,
    summary="M between releases made before a season, from every pair of cohorts and as their mean",
    citation=f"Ricker (1975), as applied by {PHARES}",
    settings=PreseasonSettings,
    inputs=TAG_INPUTS,
    fit=fit,
    example=Example("preseason-tags", {"start": "2020-08-01", "end": "2020-08-13"}),
    quantities=loss_quantities() | {"survival_between": "Survival from one release to the other"} | AREA_SHARE,
    plots=(Plot("returns", draw_preseason, (8.5, 3.8)),),
)
