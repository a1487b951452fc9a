"""Time ELEFAN beside TropFishR's genetic algorithm, in CPU seconds and in one run.

    python scripts/benchmark_growth.py [--peer-runs N]

The data are found as the tests find them, through ASSESS_REFERENCE_DATA. Where Rscript cannot load TropFishR, the
baseline is a plain numpy score under scipy's differential evolution, with the same population and generations.
A resample costs the baseline one search, as it does in fishboot; both sides get the same resamples.
"""

import argparse
import csv
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np

HERE = Path(__file__).parent
sys.path[:0] = [str(HERE.parent), str(HERE.parent / "tests" / "support")]

from growth_support import peer_samples, plain_rn  # noqa: E402

from assess.estimators.growth.curve import GrowthCurve  # noqa: E402
from assess.estimators.growth.elefan import fit_elefan  # noqa: E402
from assess.estimators.growth.restructure import restructure  # noqa: E402
from assess.estimators.growth.search import QUICK_SEARCH, Bounds, Scorer  # noqa: E402


class Case(NamedTuple):
    name: str
    window: int
    bounds: Bounds
    population: int
    generations: int
    flat_generations: int

    @property
    def samples(self):
        return peer_samples(f"tropfishr_{self.name}")


CASES = [
    Case("alba", 7, Bounds((8, 15), (0.1, 3)), 50, 100, 100),
    Case("synLFQ4", 11, Bounds((70, 90), (0.25, 0.7), seasonal=True), 40, 50, 20),
    Case("synLFQ7", 5, Bounds((110, 135), (0.05, 1), seasonal=True), 50, 50, 50),
]


def has_tropfishr():
    probe = ["Rscript", "-e", "library(TropFishR)"]
    return bool(shutil.which("Rscript")) and subprocess.run(probe, capture_output=True).returncode == 0


def tropfishr_search(case, samples, seed):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "lengths.csv"
        with path.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["date", "length_mid", "count"])
            for when, counts in zip(samples.times, samples.counts, strict=True):
                new_year = date(int(when), 1, 1)
                day = new_year + timedelta(round(when % 1 * (date(int(when) + 1, 1, 1) - new_year).days))
                writer.writerows((day, *row) for row in zip(samples.midpoints, counts, strict=True))
        bounds = case.bounds
        settings = [seed, case.window, int(bounds.seasonal), *bounds.linf, *bounds.k, *case[3:]]
        command = ["Rscript", HERE / "benchmark_growth.R", path, *map(str, settings)]
        cpu, *curve = map(float, subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    return cpu, GrowthCurve(*curve)


def numpy_search(case, samples, seed):
    from scipy.optimize import differential_evolution

    start = time.process_time()
    restructured = restructure(samples.counts, case.window)
    box = np.array([case.bounds.linf, case.bounds.k] + [(0, 1)] * (3 if case.bounds.seasonal else 1))
    best = differential_evolution(
        lambda x: -plain_rn(samples, restructured, GrowthCurve(*x)),
        box,
        init=np.random.default_rng(seed).uniform(*box.T, (case.population, len(box))),
        maxiter=case.generations,
        tol=0,
        polish=False,
        seed=seed,
    )
    return time.process_time() - start, GrowthCurve(*best.x)


def timed(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


def compare(case, baseline, runs):
    samples, bounds, window = case.samples, case.bounds, case.window
    fit_elefan(samples, bounds, window, 0)
    fits, resamples, their_fits, their_resamples, margins = [], [], [], [], []
    # The two sides take turns, so that a change in the machine's load falls on both.
    for seed in range(1, runs + 1):
        fits += [timed(fit_elefan, samples, bounds, window, each) for each in range(1, 11)]
        their_fits.append(baseline(case, samples, seed))
        resamples.append(timed(fit_elefan, samples, bounds, window, seed, 200)[0] / 200)
        rng = np.random.default_rng(seed)
        resample = samples.resampled(rng)
        cpu, their_curve = baseline(case, resample, seed)
        their_resamples.append(cpu)
        scorer = Scorer(resample, window)
        margins.append(scorer.rn(scorer.best(bounds, rng, QUICK_SEARCH)) - scorer.rn(their_curve))

    scorer = Scorer(samples, window)
    ours, theirs = (np.mean([cpu for cpu, _ in side]) for side in (fits, their_fits))
    our_rn, their_rn = [fit.rn for _, fit in fits], [scorer.rn(curve) for _, curve in their_fits]
    quick_rn = [scorer.rn(scorer.best(bounds, np.random.default_rng(seed), QUICK_SEARCH)) for seed in range(100)]
    print(f"{case.name}\n  fit       {ours * 1e3:.1f} ms against {theirs:.1f} s: {theirs / ours:.0f} times faster")
    print(f"            Rn {min(our_rn):.4f}-{max(our_rn):.4f} on 10 seeds, against {max(their_rn):.4f} at best")
    ours, theirs = np.mean(resamples), np.mean(their_resamples)
    print(f"  resample  {ours * 1e3:.1f} ms against {theirs:.1f} s: {theirs / ours:.0f} times faster")
    print(f"            its search reaches Rn {min(quick_rn):.4f} or more on the samples themselves, over 100 seeds")
    print(f"            and leads by {min(margins):.4f} or more on the same resamples", flush=True)


def peak_megabytes(case):
    fit_elefan(case.samples, case.bounds, case.window, 1, 1000)
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--peer-runs", type=int, default=2, help="fits, and resamples, by the baseline on each set")
    runs = parser.parse_args().peer_runs
    baseline = tropfishr_search if has_tropfishr() else numpy_search
    print("Baseline:", "TropFishR's ELEFAN_GA" if baseline is tropfishr_search else "plain numpy (no TropFishR here)")
    for case in CASES:
        compare(case, baseline, runs)
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        print(f"1,000 resamples of synLFQ4 peak at {fresh.submit(peak_megabytes, CASES[1]).result():.0f} MB")


if __name__ == "__main__":
    main()
