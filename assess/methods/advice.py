"""What to do about each kind of refusal. An estimator knows why it gave up, but not what a user can change."""

from assess.estimators.core import NotEstimable

_BY_CODES = {
    ("no-data", "no-catch", "zero-effort", "unrecorded", "bad-counts", "bad-observation", "no-effort"): (
        "Check what is loaded with `assess data`, and the years, sex and rows that were chosen."
    ),
    ("too-few-points", "too-few-releases", "no-contrast", "not-identifiable", "not-converged", "on-bound"): (
        "Load more, or more varied, data, or choose a method that asks less of them."
    ),
    ("no-recaptures", "no-releases", "no-growth-tags", "inconsistent-catches", "fractions", "inexact-time"): (
        "Check the dates and counts of the releases, recaptures and catches with `assess data`."
    ),
    ("no-decline", "negative-f", "same-release-time", "split-interval"): "Choose other releases or another period.",
    ("rising-cpue",): "Check the units of effort. If they are right, these years do not show the stock's limit.",
    ("rising-limb", "no-survivors"): "Check that the largest animals are in the samples, or choose other lengths.",
    ("proportions",): "Load the numbers caught.",
    ("no-compositions",): "Load them as `compositions`.",
    ("unsexed",): "Leave the sex out.",
}
_ADVICE = {code: advice for codes, advice in _BY_CODES.items() for code in codes}


def advised(error: NotEstimable) -> str:
    """A message of one sentence gives only the cause, so it gets the advice of its kind."""
    message = str(error)
    if ". " in message or error.code == "settings":
        return message
    return f"{message} {_ADVICE.get(error.code, 'Check the settings and the data.')}"
