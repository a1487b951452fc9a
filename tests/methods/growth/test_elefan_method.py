import numpy as np
import pytest
from command_line import headline
from growth_simulator import Spawning
from growth_support import APRIL, codes_of, lengths_csv, load_stock, peer_samples, simulated

from assess.estimators.inference.draws import even_deviates

ELEFAN = "run elefan --stock fish"


@pytest.fixture
def stock(cli, write):
    load_stock(cli, write, lengths_csv(simulated()))


def test_defaults_find_the_growth_without_warnings(cli, stock):
    rows = cli.rows(ELEFAN)
    assert [row["quantity"] for row in rows] == ["Linf", "K", "t_anchor", "C", "ts", "phi_prime", "Rn"]
    assert headline(rows, "Linf")["value"] == pytest.approx(50, rel=0.06)
    assert headline(rows, "K")["value"] == pytest.approx(0.8, rel=0.15)
    assert set(codes_of(cli, rows)) == {"search", "no-intervals"}


def test_alba_reaches_the_best_known_score(cli, write):
    load_stock(cli, write, lengths_csv(peer_samples("tropfishr_alba")), "mm")
    rows = cli.rows(f"{ELEFAN} --set linf=[8,15] --set k=[0.1,3] --set moving_average=7")
    assert headline(rows, "Rn")["value"] == pytest.approx(0.693733614019592, abs=1e-9)
    linf, k, phi_prime = (headline(rows, name)["value"] for name in ("Linf", "K", "phi_prime"))
    assert phi_prime == pytest.approx(np.log10(k) + 2 * np.log10(linf / 10))


@pytest.mark.slow
def test_growth_carries_its_draws_to_exploitation(cli, db, write, tmp_path):
    load_stock(cli, write, lengths_csv(simulated(0.8)))
    growth = cli.rows(f"{ELEFAN} --set seasonal=true --set resamples=12 --set estimate=median")
    links = {name: f"""--set '{name}={{from="elefan"}}'""" for name in ("linf", "k", "c", "ts")}
    cli(f"run length-catch-curve --stock fish {' '.join(links.values())}")
    m = cli.rows(f"run empirical-m --stock fish --set relation=then-growth {links['linf']} {links['k']}")
    rows = cli.rows("""run exploitation --stock fish --set 'z={from="length-catch-curve"}' --set m=0.8""")

    drawn = db.show(growth[0]["run"], table="draws").pivot(index="draw", columns="quantity", values="value")
    assert headline(growth, "K")["value"] == pytest.approx(drawn["K"].median())
    assert headline(growth, "C")["value"] == pytest.approx(0.8, abs=0.2)
    scatter = db.show(m[0]["run"], table="draws").query("label.isna()")["value"].to_numpy() / (
        4.118 * drawn["K"] ** 0.73 * drawn["Linf"] ** -0.33
    )
    assert np.log(scatter).sort_values().tolist() == pytest.approx(0.245 * np.log(10) * even_deviates(12))
    assert 0 < headline(rows, "E")["lower"] < headline(rows, "E")["upper"] < 1
    assert "few-resamples" in codes_of(cli, growth)
    for figure in ("curves", "surface", "bootstrap"):
        assert db.plot(growth[0]["run"], figure=figure).subfigs[0].axes[0].has_data()


@pytest.mark.slow
def test_two_cohorts_a_year_are_suggested_and_fitted(cli, write):
    load_stock(
        cli, write, lengths_csv(simulated(spawning=(Spawning(APRIL, 0.02, 0.6), Spawning(0.8, 0.02, 0.4)), size=2000))
    )
    assert "two-cohorts" in codes_of(cli, cli.rows(ELEFAN))
    rows = cli.rows(f"{ELEFAN} --set cohorts=2")
    assert headline(rows, "K")["value"] == pytest.approx(0.8, rel=0.15)
    assert sorted(row["value"] for row in rows if row["quantity"] == "t_anchor") == pytest.approx(
        [APRIL, 0.8], abs=0.08
    )


def test_fixed_values_classes_and_checks_follow_the_settings(cli, db, stock):
    rows = cli.rows(f"{ELEFAN} --set linf=50 --set k=[0.6,0.7] --set bin=2 --set moving_average=9 --set lm=48")
    found = codes_of(cli, rows)
    assert headline(rows, "Linf")["value"] == 50
    assert "classes of 2 cm, a moving average over 9" in found["search"]
    assert {"on-bound", "juveniles-only"} <= found.keys()
    assert db.plot(rows[0]["run"], figure="surface").subfigs[0].axes[0].get_xlabel() == "K (per year)"


def test_a_stocks_growth_parameters_do_not_fix_the_search(cli, write, stock):
    cli("load parameters --stock fish", write("known.csv", "name,value\nlinf,70\nk,0.2\n"))
    assert headline(cli.rows(ELEFAN), "Linf")["value"] < 60


@pytest.mark.slow
def test_raised_counts_need_a_sample_size_which_sets_the_interval(cli, write):
    raised = "\n".join(f"{line}000" for line in lengths_csv(simulated()).splitlines()).replace("count000", "count")
    load_stock(cli, write, raised)
    resampled = f"{ELEFAN} --set resamples=12 --set k=[0.5,2]"
    assert "sample_size" in cli.refused(resampled)
    small, large = (headline(cli.rows(f"{resampled} --set sample_size={size}"), "K")["se"] for size in (20, 5000))
    assert small > large


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("moving_average=4", "odd"),
        ("linf=[60,40]", "[low, high]"),
        ("k=0", "above 0"),
        ("k=[1,500]", "from 0.01 to 20"),
        ("linf=[1,2]", "Check its unit"),
        ("estimate=median", "needs resamples"),
    ],
)
def test_bad_settings_are_refused(cli, stock, setting, message):
    assert message in cli.refused(f"{ELEFAN} --set {setting}")
