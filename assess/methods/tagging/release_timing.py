"""A check for the tag models that work in whole years."""

import numpy as np
import pandas as pd

from assess.methods.contract import Result

LATE_RELEASE_DAYS = 60


def check_release_timing(
    result: Result, days_late: "pd.Series[float]", released: "pd.Series[float]", remedy: str
) -> None:
    if (delay := np.average(days_late, weights=released)) > LATE_RELEASE_DAYS:
        result.warn(
            "late-releases",
            f"The model has tags released as each year begins, but they went out {delay:.0f} days later on average. "
            f"Set {remedy} to the month of release.",
        )
