"""From files to estimates, against TropFishR, fishmethods and FSA."""

import pytest
from command_line import headline
from reference import peer, reference_rows


@pytest.fixture
def stock(cli, write):
    def load(dataset, scale=1):
        rows = reference_rows(f"peers/data/{dataset}/length_frequency.csv")
        lines = [
            f"2000,{row['length_mid']},{float(row.get('count') or row['catch_thousands']) * scale}" for row in rows
        ]
        cli("stock add s")
        cli("load lengths --stock s", write("lengths.csv", "\n".join(["year,length_mid,count", *lines])))
        return sorted({float(row["length_mid"]) for row in rows})

    return load


@pytest.mark.parametrize(
    ("name", "linf", "k", "first", "last"),
    [("goatfish", 23.1, 0.59, 8, 15), ("synLFQ3", 50, 0.3, 9, 21), ("synLFQ7", 123, 0.2, 18, 52)],
)
def test_length_catch_curve(cli, stock, name, linf, k, first, last):
    mids, expected = stock(f"tropfishr_{name}"), peer(f"length_catch_curve/{name}")["values"]
    part = f"--set from_length={mids[first - 1]} --set to_length={mids[last - 1]}"
    rows = cli.rows(f"run length-catch-curve --stock s --set linf={linf} --set k={k} {part}")
    z = headline(rows, "Z")
    assert [z[key] for key in ("value", "se", "lower", "upper")] == pytest.approx(
        [expected["Z"], expected["se"], *expected["confidenceInt"]], rel=1e-6
    )
    for quantity in expected.keys() & {"L50", "L75", "L95"}:
        assert headline(rows, quantity)["value"] == pytest.approx(expected[quantity], rel=1e-6)


def test_cumulative_catch_curve(cli, stock):
    mids, expected = stock("tropfishr_goatfish"), peer("cumulative_catch_curve/goatfish")["values"]
    part = f"--set from_length={mids[7]} --set to_length={mids[14]}"
    z = headline(cli.rows(f"run cumulative-catch-curve --stock s --set linf=23.1 --set k=0.59 {part}"), "Z")
    assert (z["value"], z["se"]) == pytest.approx((expected["Z"], expected["se"]), rel=1e-6)
    assert z["lower"] < z["value"] < z["upper"]


def test_beverton_holt_from_single_fish(cli, write):
    lengths = [f"2000,{row['sl']}" for row in reference_rows("peers/data/fishmethods_pinfish/length_age.csv")]
    cli("stock add s --length-unit mm")
    cli("load lengths --stock s", write("fish.csv", "\n".join(["year,length", *lengths])))
    rows = cli.rows("run beverton-holt-z --stock s --set linf=219.9 --set k=0.33 --set lc=120")
    assert headline(rows, "mean_length")["value"] == pytest.approx(152.4148, abs=5e-5)
    assert headline(rows, "Z")["value"] == pytest.approx(0.687034, abs=5e-7)
    # The peer's error is from 100 bootstrap samples, so it is itself good to about 7%.
    assert headline(rows, "Z")["se"] == pytest.approx(0.0473, rel=0.15)


@pytest.mark.parametrize(("form", "entry", "tolerance"), [("jones", "CA", 1e-6), ("vpa", "VPA", 2e-3)])
def test_length_cohort(cli, stock, form, entry, tolerance):
    stock("tropfishr_hake", 1000)
    expected = peer(f"length_cohort/hake/{entry}")["values"]
    growth = "--set linf=130 --set k=0.1 --set m=0.28 --set weight_a=0.01 --set weight_b=3"
    rows = cli.rows(f"run length-cohort --stock s {growth} --set form={form}")
    for quantity, key in [("F", "FM_calc"), ("N", "survivors_L1"), ("mean_N", "annualMeanNr")]:
        found = [row["value"] for row in rows if row["quantity"] == quantity and row["label"]]
        assert found == pytest.approx(expected[key], rel=tolerance)


def test_empirical_m(cli):
    cli("stock add s")
    traits = "--set linf=80 --set winf=5000 --set k=0.5 --set temperature=25 --set tmax=8 --set tm=2"
    found = {row["label"]: row["value"] for row in cli.rows(f"run empirical-m --stock s {traits}")}
    expected = {"then-tmax": 0.729251, "then-growth": 0.584675, "hoenig-fish": 0.527168, "hoenig-all": 0.547618}
    expected |= {"pauly-length": 0.818991, "pauly-weight": 0.847083, "jensen-k": 0.75, "jensen-maturity": 0.825}
    expected |= {"alverson-carney": 0.419906, "rikhter-efanov": 0.768395, "roff": 0.872965, "hamel-cope": 0.675}
    assert found == pytest.approx(expected | {None: 0.675}, abs=1e-6)
