"""Times 1,000 bootstrap refits of the 1994-95 Kuwait season against a plain loop over SciPy's least_squares."""

import csv
import time

import numpy as np
from scipy.optimize import least_squares

from assess.estimators.catch_effort.seasonal_catchability import Season, fit_season, refit, resample
from assess.examples.kuwait_seasons import STUDY

RESAMPLES, INTERVALS = 1000, 33
M, W, DAYS = 2.9, 6.0, 5
TARGET = 10


def column(file_name, name, rows):
    with (STUDY.folder / file_name).open(encoding="utf-8", newline="") as file:
        return np.array([float(row[name]) for row in csv.DictReader(file)][:rows])


def plain_residuals(log_q, season, observed):
    """Equations 1 to 5 for one data set, written with NumPy as an analyst would."""
    q = np.exp(log_q)
    f = q[season.month] * season.effort
    z = f + M * DAYS / 365
    recruits = np.exp(observed[:3]).sum() / season.effort[:3].sum() / q[0]
    numbers = recruits * np.exp(z - np.cumsum(z))
    catch = numbers * f / z * (1 - np.exp(-z))
    index = numbers[season.index_interval[1:]] / numbers[season.index_interval[0]]
    return np.concatenate([np.log(catch) - observed[:INTERVALS], W**0.5 * (np.log(index) - observed[INTERVALS:])])


def fastest(work, repeats=3):
    seconds = []
    for _ in range(repeats):
        started = time.process_time()
        answer = work()
        seconds.append(time.process_time() - started)
    return min(seconds), answer


def main():
    season = Season(
        days=np.full(INTERVALS, float(DAYS)),
        effort=column("effort.csv", "effort", INTERVALS),
        catch=column("effort.csv", "catch", INTERVALS),
        month=np.arange(INTERVALS) // 6,
        index_interval=np.array([2, 8, 14, 20, 26, 31]),
        index=column("index.csv", "value", 6),
        m=M,
        index_weight=W,
    )
    fit = fit_season(season)
    data = resample(season, fit, RESAMPLES, np.random.default_rng(1))
    ours, (stacked, converged) = fastest(lambda: refit(season, np.tile(fit.parameters, (RESAMPLES, 1)), data))
    plain, looped = fastest(
        lambda: [least_squares(plain_residuals, fit.parameters, args=(season, row)).x for row in data]
    )
    difference = np.abs(stacked - looped).max()
    print(f"stacked refits  {ours:6.3f} s CPU, {converged.sum()} of {RESAMPLES} converged")
    print(f"SciPy loop      {plain:6.3f} s CPU")
    print(f"ratio           {plain / ours:6.1f} (target {TARGET}); largest difference in ln q {difference:.1e}")
    return 0 if plain / ours >= TARGET and converged.all() and difference < 1e-3 else 1


if __name__ == "__main__":
    raise SystemExit(main())
