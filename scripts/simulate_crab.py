"""Writes the tables of the demo's simulated crab stock, and the true values that it is compared with.

python scripts/simulate_crab.py
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parent.parent
sys.path[:0] = [str(ROOT), str(ROOT / "tests" / "support")]

import simulated_crab as simulated  # noqa: E402
from scenarios.crab import stock_tables, tag_tables  # noqa: E402

FOLDER = ROOT / "assess" / "examples" / "simulated_crab"


def true_values(truth, biomass, last_year):
    rows = [(analysis, "M", "", truth.m) for analysis in ("assessment", "tags")]
    rows += [("assessment", "SSB", last_year, biomass[-1]), ("assessment", "F", last_year, truth.f[-1])]
    rows += [("growth", name, "", truth.curves[name]) for name in ("growth_increment", "moult_l50")]
    table = pd.DataFrame(rows, columns=["analysis", "quantity", "year", "published"])
    return table.assign(sex="", label="", note="Simulated stock: the true value")


if __name__ == "__main__":
    truth = simulated.stock_truth()
    data, biomass = simulated.stock()
    f = dict(zip(data.years.tolist(), truth.f, strict=True))
    tables = dict(
        [*stock_tables(data), *tag_tables(truth, f, np.random.default_rng(1))],
        comparisons=true_values(truth, biomass, data.years[-1]),
    )
    for name, table in tables.items():
        table.to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.5g", lineterminator="\n")
