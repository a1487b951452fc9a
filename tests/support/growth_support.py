"""Length samples for the growth tests and benchmarks, and ELEFAN's score written the plain way."""

import calendar
from datetime import date, timedelta
from functools import cache

import numpy as np
from growth_simulator import Population, Spawning, simulate_samples
from reference import reference_rows

from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.samples import LengthSamples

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
        births = np.add.outer(np.arange(np.floor(time) - curve.years_followed - 1, time + 1), curve.anchors).ravel()
        births = births[(births < time) & (time - births <= curve.years_followed)]
        hits = np.searchsorted(samples.edges, curve.length(time, births), side="right") - 1
        hits = hits[(hits >= 0) & (hits < len(points))]
        explained += points[hits[peak[hits] == 0]].sum()
        for number in set(peak[hits]) - {0}:
            inside = hits[peak[hits] == number]
            explained += points[inside[0]] if len(inside) == 1 else points[peak == number].max()
    return 10 ** (explained / restructured.asp) / 10


def lengths_csv(samples):
    """As a user would load them, dated by the day."""
    lines = ["date,length_from,length_to,count"]
    for time, counts in zip(samples.times, samples.counts, strict=True):
        year = int(time)
        day = date(year, 1, 1) + timedelta(round(time % 1 * (365 + calendar.isleap(year))))
        for lower, upper, count in zip(samples.edges, samples.edges[1:], counts, strict=False):
            lines += [f"{day},{lower:g},{upper:g},{count:g}"] if count else []
    return "\n".join(lines) + "\n"


def load_stock(cli, write, text, unit="cm", code="fish"):
    cli(f"stock add {code} --length-unit {unit}")
    cli(f"load lengths --stock {code}", write(f"{code}.csv", text))


def codes_of(cli, rows):
    return {found["code"]: found["message"] for found in cli.rows(f"show {rows[0]['run']} --part diagnostics")}
