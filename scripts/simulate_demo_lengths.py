"""Write the lengths of the demo's simulated stock. Its truth.csv repeats the values below."""

import sys
from datetime import date
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parent.parent
sys.path[:0] = [str(ROOT), str(ROOT / "tests" / "support")]

# ruff: noqa: E402
from growth_simulator import Population, Spawning, simulate_lengths

from assess.estimators.growth.curve import GrowthCurve

TARGET = ROOT / "assess/examples/simulated_sardine/simulated_lengths.csv"
DAYS = [date(year, month, 15) for year in (2021, 2022) for month in range(1, 13)]
SARDINE = Population(
    GrowthCurve(linf=250, k=0.8, c=0.4, ts=0.55),
    (Spawning(time=0.29, sd=0.03, share=0.65), Spawning(time=0.79, sd=0.03, share=0.35)),
    m=1.2,
    f=0.8,
    l50=70,
    l95=78,
    linf_cv=0.03,
    k_cv=0.03,
    recruitment_cv=0.1,
    recruits=100_000,
)

if __name__ == "__main__":
    times = np.array([day.year + (day.timetuple().tm_yday - 1) / 365 for day in DAYS])
    lines = ["date,length,count"]
    for day, lengths in zip(DAYS, simulate_lengths(SARDINE, times, size=1000, seed=1), strict=True):
        measured = np.unique(lengths.astype(int), return_counts=True)
        lines += [f"{day},{length},{count}" for length, count in zip(*measured, strict=True)]
    TARGET.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
