"""Times `assess verdicts` on 786 simulated stocks and on ten times as many, and on the public archives if it has them.

    python scripts/benchmark_verdicts.py

Each time is the CPU time of the whole command, start-up included, which is also timed alone. The archives are found
through ASSESS_REFERENCE_DATA. The exit status is 1 if a target is missed.
"""

import logging
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

import assess

STOCKS, GROWTH, TURNS, MOST_SECONDS = 786, 10, 5, 3
ASSESSMENTS, YEARS = (2022, 2023, 2024), 30
ASSESS = (sys.executable, "-c", "from assess.cli import main; main()")
ARCHIVES = Path(os.environ.get("ASSESS_REFERENCE_DATA", Path(__file__).parents[2] / "shared")) / "archives"
SERIES = "fishstock,AssessmentYear,Purpose,Year,SSB,low_SSB,high_SSB,stockSizeDescription,stockSizeUnits,F\n"
POINTS = "fishstock,AssessmentYear,FMSY,Flim,Blim,MSYBtrigger\n"


def add_stocks(database, folder, batch):
    """Each stock has about as many estimates as one of the public archives."""
    random, series, points = np.random.default_rng(batch), [SERIES], [POINTS]
    for stock in range(batch * STOCKS, (batch + 1) * STOCKS):
        for made in ASSESSMENTS:
            points.append(f"s{stock},{made},0.3,0.6,30000,50000\n")
            sizes, rates = random.lognormal(0, 0.5, (2, YEARS)) * [[60000], [0.3]]
            for year, ssb, f in zip(range(made - YEARS, made), sizes, rates, strict=True):
                bounds = f"{ssb / 1.3:.0f},{ssb * 1.3:.0f}"
                series.append(f"s{stock},{made},Advice,{year},{ssb:.0f},{bounds},SSB,tonnes,{f:.3f}\n")
    for name, lines in (("series", series), ("points", points)):
        (path := folder / f"{name}-{batch}.csv").write_text("".join(lines), encoding="ascii")
        database.load("sag", path)


def databases(folder):
    found = {"start-up alone": folder / "empty.db"}
    assess.open(found["start-up alone"]).close()
    for batches in (1, GROWTH):
        with assess.open(found.setdefault(f"{batches * STOCKS:,} stocks", folder / f"{batches}.db")) as database:
            for batch in range(batches):
                add_stocks(database, folder, batch)
    if ARCHIVES.exists():
        with assess.open(found.setdefault("public archives", folder / "public.db")) as database:
            database.load("sag", *sorted((ARCHIVES / "history_ices_sag").rglob("*.csv")))
            database.load("stocksmart", *sorted((ARCHIVES / "history_stocksmart").glob("*.xlsx")))
    return found


def cpu_seconds(location):
    before = os.times()
    subprocess.run([*ASSESS, "verdicts", "--db", location], check=True, capture_output=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def main():
    logging.getLogger("assess").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        locations = databases(Path(folder))
        # The databases take turns, so that a slow spell of the machine falls on all.
        turns = [[cpu_seconds(location) for location in locations.values()] for _ in range(TURNS)]
    start_up, usual, grown, *public = times = list(map(median, zip(*turns, strict=True)))
    for name, seconds in zip(locations, times, strict=True):
        print(f"{name}: {seconds:.2f} s, {seconds / start_up:.2f} times start-up")
    print(f"{GROWTH} times the stocks take {grown / usual:.1f} times as long.")
    sys.exit(int(grown / usual > GROWTH or max(public or [usual]) > MOST_SECONDS))


if __name__ == "__main__":
    main()
