"""How often each method's intervals held the truth in simulation. `scripts/calibrate.py` writes the figures."""

import csv
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from assess.support.text import all_of
from assess.vocabulary.estimate import Estimate, names_in
from assess.vocabulary.finding import Finding

FIGURES = Path(__file__).with_suffix(".csv")
LEAST_COVERAGE = 0.85
SHORTFALL = "low-coverage"


@cache
def _short() -> dict[tuple[str, str], tuple[float, float]]:
    with FIGURES.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if float(row["coverage"]) < LEAST_COVERAGE]
    return {(row["method"], row["quantity"]): (float(row["coverage"]), float(row["bias"])) for row in rows}


def shortfalls(method: str, estimates: Iterable[Estimate]) -> list[Finding]:
    """A note on the estimates whose intervals are known to be too narrow, if there are any.

    An interval that comes from the inputs alone is as good as theirs, and their own runs say how good that is.
    """
    own = (
        each for each in estimates if each.lower is not None and names_in(each.includes or "fit") & {"fit", "samples"}
    )
    names = dict.fromkeys(estimate.quantity for estimate in own)
    said = [
        f"{figures[0]:.0%} of trials for {name} (bias {figures[1]:+.0%})"
        for name in names
        if (figures := _short().get((method, name)))
    ]
    message = f"The 95% intervals are too narrow: in simulation they held the truth in {all_of(said)}."
    return [Finding("note", SHORTFALL, message)] * bool(said)
