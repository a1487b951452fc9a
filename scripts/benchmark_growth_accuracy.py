"""The bias of Linf, K and Z, and the coverage of their 95% intervals, on simulated stocks.

    python scripts/benchmark_growth_accuracy.py [--replicates N] [--resamples N]

Each replicate is a year of monthly samples of 300 animals. It is loaded, and goes through `elefan` and
`length-catch-curve` with their default settings, as a user's data would.
"""

import argparse
import logging
import sys
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parent.parent
sys.path[:0] = [str(ROOT), str(ROOT / "tests" / "support")]

# ruff: noqa: E402
from growth_simulator import Population, Spawning, simulate_lengths

import assess
from assess.estimators.growth.curve import GrowthCurve
from assess.support.errors import AssessError

DAYS = [date(2021, month, 15) for month in range(1, 13)]
SPRING = (Spawning(0.29, 0.06),)
# With the width of the classes in which each is measured, in cm.
SPECIES = {
    "short-lived": (Population(GrowthCurve(20, 1.5), SPRING, m=2.2, f=1.5, l50=6, l95=8, recruits=100_000), 0.5),
    "long-lived": (Population(GrowthCurve(100, 0.15), SPRING, m=0.2, f=0.15, l50=20, l95=26, recruits=5000), 2.0),
}
# The defaults of `elefan` were chosen on lower seeds.
FIRST_SEED = 1000


def write_lengths(path, population, width, seed):
    times = np.array([day.year + (day.timetuple().tm_yday - 1) / 365 for day in DAYS])
    lower = simulate_lengths(population, times, 300, seed) // width * width
    rows = pd.DataFrame({"date": np.repeat(DAYS, 300), "length_from": lower.ravel()})
    rows.assign(length_to=rows["length_from"] + width).value_counts().to_csv(path)


def replicate(database, stock, truth, resamples):
    def run(method, name, **settings):
        rows = database.run(method, stock, name=name, settings=settings)
        return rows[rows["quantity"].isin(truth)].assign(estimate=name)

    def z_from(name, linf, k):
        try:
            return run("length-catch-curve", f"{name}-z", linf=linf, k=k).assign(estimate=name)
        except AssessError:
            return pd.DataFrame()

    best = run("elefan", "best", resamples=resamples)
    # What estimate=median reports, without resampling again.
    median = database.show(int(best["run"].iloc[0]), table="draws").groupby("quantity")["value"].median()[["Linf", "K"]]
    return pd.concat(
        [
            best,
            z_from("best", {"from": "best"}, {"from": "best"}),
            median.reset_index().assign(estimate="median"),
            z_from("median", *median).drop(columns=["lower", "upper"], errors="ignore"),
            z_from("true-growth", truth["Linf"], truth["K"]),
        ]
    )


def summary(rows, truth):
    true = rows["quantity"].map(truth)
    error = 100 * (rows["value"] / true - 1)
    covered = (100.0 * ((rows["lower"] <= true) & (true <= rows["upper"]))).where(rows["lower"].notna())
    scored = rows.assign(error=error, square=error**2, covered=covered).groupby(["quantity", "estimate"])
    columns = {"fits": scored.size(), "bias %": scored["error"].mean(), "its SE": scored["error"].sem()}
    return pd.DataFrame(columns | {"RMSE %": scored["square"].mean() ** 0.5, "coverage %": scored["covered"].mean()})


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--replicates", type=int, default=100)
    parser.add_argument("--resamples", type=int, default=100)
    arguments = parser.parse_args()
    logging.getLogger("assess").setLevel(logging.ERROR)
    for name, (population, width) in SPECIES.items():
        truth = {"Linf": population.growth.linf, "K": population.growth.k, "Z": population.m + population.f}
        parts = []
        with tempfile.TemporaryDirectory() as folder, assess.open(Path(folder) / "simulated.db") as database:
            for seed in range(FIRST_SEED, FIRST_SEED + arguments.replicates):
                stock, path = f"stock-{seed}", Path(folder) / f"{seed}.csv"
                write_lengths(path, population, width, seed)
                database.add_stock(stock, length_unit="cm")
                database.load("lengths", path, stock=stock)
                parts.append(replicate(database, stock, truth, arguments.resamples))
        print(f"{name}: {truth}\n{summary(pd.concat(parts, ignore_index=True), truth).round(1)}\n", flush=True)


if __name__ == "__main__":
    main()
