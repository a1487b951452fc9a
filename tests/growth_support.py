"""Length samples for the growth tests and benchmarks, and ELEFAN's score written the plain way."""

import calendar
from datetime import date
from functools import cache

import numpy as np
from reference import reference_rows

from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.samples import LengthSamples
from assess.estimators.growth.simulate import Population, Spawning, simulate_samples

TWO_YEARS = 2020 + (np.arange(24) + 0.5) / 12
APRIL = 3.5 / 12
APRIL_SPAWNING = (Spawning(APRIL, 0.03),)


def decimal_year(text):
    day = date.fromisoformat(text)
    return day.year + (day.timetuple().tm_yday - 1) / (365 + calendar.isleap(day.year))


@cache
def peer_samples(folder):
    rows = reference_rows(f"peers/data/{folder}/length_frequency.csv")
    when = [decimal_year(row["date"]) if "date" in row else float(row.get("year", 0)) for row in rows]
    times, sample = np.unique(when, return_inverse=True)
    midpoints, length_class = np.unique([float(row["length_mid"]) for row in rows], return_inverse=True)
    counts = np.zeros((len(times), len(midpoints)))
    counts[sample, length_class] = [float(row["count"]) for row in rows]
    half = (midpoints[1] - midpoints[0]) / 2
    return LengthSamples(times, np.append(midpoints - half, midpoints[-1] + half), counts)


@cache
def simulated(c=0.0, spawning=APRIL_SPAWNING, size=500, seed=1):
    """Two years of monthly samples of a stock with Linf 50, K 0.8 and Z 1.2."""
    growth = GrowthCurve(50, 0.8, c=c, ts=0.55)
    population = Population(
        growth, spawning, 0.8, 0.4, 8, 10, linf_cv=0.03, k_cv=0.03, recruitment_cv=0, recruits=20_000
    )
    return simulate_samples(population, TWO_YEARS, size, 1.0, seed)


def plain_rn(samples, restructured, curve):
    """Follows the definition cohort by cohort, with none of the kernel's short cuts."""
    explained = 0.0
    for time, points, peak in zip(samples.times, restructured.points, restructured.peak, strict=True):
        births = np.arange(np.floor(time) - curve.cohorts - 1, time + 1) + curve.t_anchor % 1
        births = births[(births < time) & (time - births <= curve.cohorts)]
        hits = np.searchsorted(samples.edges, curve.length(time, births), side="right") - 1
        hits = hits[(hits >= 0) & (hits < len(points))]
        explained += points[hits[peak[hits] == 0]].sum()
        for number in set(peak[hits]) - {0}:
            inside = hits[peak[hits] == number]
            explained += points[inside[0]] if len(inside) == 1 else points[peak == number].max()
    return 10 ** (explained / restructured.asp) / 10
