from dataclasses import replace

import numpy as np
import pytest
from command_line import headline
from growth_support import APRIL, codes_of, lengths_csv, load_stock, simulated

from assess.estimators.growth.curve import GrowthCurve
from assess.estimators.growth.deseason import pooled_without_season
from assess.estimators.growth.lbspr import LifeHistory, equilibrium

GROWTH = "--stock fish --set linf=50 --set k=0.8"
LBSPR = "run lbspr --stock fish --set linf=100 --set lm=66 --set lm95=70"


def value(rows, quantity, **wanted):
    return headline(rows, quantity, **wanted)["value"]


def has_figure(db, rows):
    return db.plot(rows[0]["run"]).subfigs[0].axes[0].has_data()


def classes_csv(counts_by_year, edges):
    lines = [
        f"{year},{lower:g},{upper:g},{count:.0f}"
        for year, counts in counts_by_year.items()
        for lower, upper, count in zip(edges, edges[1:], counts, strict=False)
    ]
    return "\n".join(["year,length_from,length_to,count", *lines])


def test_recruitment_pattern_puts_april_in_april(cli, db, write):
    load_stock(cli, write, lengths_csv(simulated()))
    rows = cli.rows(f"run recruitment-pattern {GROWTH}")
    shares = {row["label"]: row["value"] for row in rows if row["quantity"] == "recruitment_share"}
    assert (max(shares, key=shares.get), sum(shares.values())) == ("4", pytest.approx(1))
    assert (value(rows, "pulses"), value(rows, "pulse_time", label="1")) == (1, pytest.approx(APRIL, abs=0.01))
    assert has_figure(db, rows)
    rows = cli.rows(f"run recruitment-pattern {GROWTH} --set t0=-0.25 --set pulses=2")
    assert (value(rows, "pulses"), value(rows, "pulse_time", label="1")) == (2, pytest.approx(APRIL + 0.25, abs=0.02))


def test_the_seasonal_catch_curve_removes_the_bias_of_the_plain_one(cli, write):
    samples = simulated(0.8, size=2000)
    # Raised to the abundance of the month: samples of one size would flatten the decline within each year.
    curve = GrowthCurve(50, 0.8, c=0.8, ts=0.55)
    entry = curve.calendar_time(curve.growing_time(APRIL) - np.log(1 - 8 / 50) / 0.8)
    abundance = np.exp(-1.2 * ((samples.times - entry) % 1))
    load_stock(cli, write, lengths_csv(replace(samples, counts=samples.counts * abundance[:, None])))
    command = f"run length-catch-curve {GROWTH} --set from_length=12 --set to_length=42"
    plain, seasonal = (headline(cli.rows(command + more), "Z") for more in ("", " --set c=0.8 --set ts=0.55"))
    assert seasonal["value"] == pytest.approx(1.2, rel=0.05)
    assert seasonal["se"] < plain["se"] / 2
    assert "needs ts" in cli.refused(command + " --set c=0.8")


@pytest.mark.parametrize("c", [0, 0.5, 1])
def test_taking_out_the_season_keeps_every_animal(c):
    samples = simulated()
    _, counts = pooled_without_season(samples, GrowthCurve(45, 0.8, c=c, ts=0.2))
    assert counts.sum() == pytest.approx(samples.counts.sum())
    assert c or counts == pytest.approx(samples.counts.sum(axis=0))


def test_powell_wetherall(cli, db, write):
    edges = np.arange(10, 61)
    load_stock(cli, write, classes_csv({2020: -20_000 * np.diff((1 - edges / 60) ** 2)}, edges))
    rows = cli.rows("run powell-wetherall --stock fish --set from_length=20 --set to_length=50 --set bin=2")
    assert (value(rows, "Linf"), value(rows, "Z_over_K")) == pytest.approx((60, 2), rel=0.01)
    assert "20 to 50 cm" in codes_of(cli, rows)["straight-part"]
    assert has_figure(db, rows)
    few, many = (
        cli.rows(f"run powell-wetherall --stock fish --set to_length=50 --set sample_size={n}") for n in (100, 400)
    )
    assert headline(few, "Linf")["se"] == pytest.approx(2 * headline(many, "Linf")["se"])


@pytest.mark.slow
def test_lbspr_by_year_and_its_settings(cli, db, write):
    edges = np.arange(0, 131.0, 5)
    truth = {year: equilibrium(LifeHistory(100, 1.5, 66, 70), edges, 50, 60, year - 2019) for year in (2020, 2021)}
    load_stock(cli, write, classes_csv({year: 20_000 * shares for year, (shares, _) in truth.items()}, edges))
    rows = cli.rows(f"{LBSPR} --by year --set m=0.3 --set k=0.2")
    assert [value(rows, "SPR", year=year) for year in truth] == pytest.approx(
        [spr for _, spr in truth.values()], rel=0.01
    )
    assert has_figure(db, rows)

    one_year = f"{LBSPR} --year 2020 --set m_over_k=1.5 --set scheme=package"
    package = cli.rows(one_year)
    assert f"scheme=midpoint gives {truth[2020][1]:.2f}" in codes_of(cli, package)["wide-classes"]
    assert f"near {value(package, 'SPR'):.3f}" in str(cli.rows(f"show {rows[0]['run']} --part diagnostics"))
    for setting in ("linf_cv=0.15", "fecundity_exponent=4"):
        assert value(cli.rows(f"{one_year} --set {setting}"), "SPR") < 0.95 * value(package, "SPR")
    assert "needs m_over_k" in cli.refused(LBSPR)


@pytest.mark.slow
def test_mean_length_z_finds_when_fishing_rose(cli, db, write):
    edges = np.arange(20, 50.5, 0.5)
    ages = -np.log(np.maximum(50 - edges, 1e-9) / 30) / 0.8
    steps, rng, counts = np.linspace(0, 30, 30_001), np.random.default_rng(1), {}
    for year in range(2000, 2012):
        # Z rose from 0.5 to 1.5 in the middle of 2005.
        alive = np.cumsum(np.exp(-0.5 * steps - np.minimum(steps, max(year - 2005.5, 0))))
        shares = np.diff(np.interp(ages, steps, alive))
        counts[year] = rng.multinomial(5000, shares / shares.sum())
    load_stock(cli, write, classes_csv(counts, edges))
    rows = cli.rows(f"run mean-length-z {GROWTH} --set lc=20")
    assert [value(rows, "Z", label=label) for label in ("period 1", "period 2", None)] == pytest.approx(
        [0.5, 1.5, 1.5], rel=0.03
    )
    assert value(rows, "change_year", label="1") == pytest.approx(2005.5, abs=0.2)
    assert has_figure(db, rows)
    assert value(cli.rows(f"run mean-length-z {GROWTH} --set lc=20 --set changes=0"), "AIC") > value(rows, "AIC") + 20
    assert "at least 3 years" in cli.refused(f"run mean-length-z {GROWTH} --year 2000")
