import pytest

from assess import AssessError

COUNTS = [5, 40, 160, 300, 250, 170, 110, 70, 42, 24, 12, 6]
GROWTH = {"linf": 50, "k": 0.3}
BASE = {
    "heincke": GROWTH,
    "beverton-holt-z": GROWTH,
    "length-catch-curve": GROWTH,
    "cumulative-catch-curve": GROWTH,
    "length-cohort": GROWTH | {"m": 0.4, "weight_a": 0.01, "weight_b": 3},
    "cushing-m": GROWTH | {"lmax": 45},
    "pauly-m": GROWTH | {"temperature": 20},
    "empirical-m": GROWTH,
    "exploitation": {"z": 1, "m": 0.4},
}
CHANGES = {
    "heincke": [{"split": 20}, {"lc": 20}, {"sample_size": 50}, {"bin": 6}, {"k": 0.5}, {"total": 9, "first": 5}],
    "beverton-holt-z": [{"lc": 20}, {"sample_size": 50}, {"lc": 16, "mean_length": 25}, {"linf": 60}],
    "length-catch-curve": [{"from_length": 22}, {"to_length": 28}, {"bin": 4}],
    "cumulative-catch-curve": [{"from_length": 22}, {"to_length": 28}, {"bin": 4}],
    "length-cohort": [{"terminal_e": 0.7}, {"form": "vpa"}, {"weight_b": 2.9}, {"m": 0.5}, {"bin": 4}],
    "cushing-m": [{"tmax": 5}, {"survivors": 0.05}],
    "pauly-m": [{"schooling": True}, {"temperature": 10}],
    "empirical-m": [{"relation": "jensen-k"}, {"tmax": 9}],
    "exploitation": [{"z": 2}, {"m": 0.1}],
}


@pytest.fixture
def run(db, write):
    db.add_stock("s")
    lines = [f"2020,{10 + 2 * at},{12 + 2 * at},{count}" for at, count in enumerate(COUNTS)]
    db.load("lengths", write("lengths.csv", "\n".join(["year,length_from,length_to,count", *lines])), stock="s")
    return lambda method, **settings: db.run(method, "s", settings=BASE[method] | settings)


@pytest.mark.parametrize("method", CHANGES)
def test_every_setting_has_an_effect(run, method):
    results = [run(method, **change)[["value", "se"]].to_json() for change in [{}, *CHANGES[method]]]
    assert len(set(results)) == len(results)


@pytest.mark.parametrize(
    ("method", "settings", "code"),
    [
        ("length-catch-curve", {"m": 5}, "m-above-z"),
        ("heincke", {"m": 5}, "m-above-z"),
        ("length-catch-curve", {"linf": 26}, "lengths-above-linf"),
        ("length-cohort", {"linf": 26}, "lengths-above-linf"),
        ("length-catch-curve", {"from_length": 28}, "too-few-classes"),
        ("length-catch-curve", {"from_length": 12}, "rising-limb"),
        ("length-catch-curve", {"k": 3}, "implausible-mean-age"),
        ("beverton-holt-z", {"lc": 16, "mean_length": 45}, "implausible-mean-age"),
        ("beverton-holt-z", {"lc": 10}, "rising-limb"),
        ("heincke", {"lc": 10}, "rising-limb"),
        ("beverton-holt-z", {"lc": 17}, "lc-moved"),
        ("pauly-m", {"temperature": 1}, "cold-water"),
    ],
)
def test_diagnostics_are_stored_only_when_due(db, run, method, settings, code):
    plain, doubtful = (db.show(run(method, **given)["run"][0], part="diagnostics") for given in ({}, settings))
    assert code not in plain["code"].tolist()
    assert code in doubtful["code"].tolist()


def test_the_straight_part_is_recorded(db, run):
    number = run("length-catch-curve")["run"][0]
    assert "18 to 34 cm: 8 classes, start by rule, end by rule" in db.show(number, part="diagnostics")["message"][0]
    assert db.show(number, table="curve")["used"].tolist() == [False] * 4 + [True] * 8


@pytest.mark.parametrize(
    ("method", "settings", "message"),
    [
        ("exploitation", {"m": 2}, "M .2. is above Z .1."),
        ("length-catch-curve", {"linf": 5}, "No length class lies below linf"),
        ("length-catch-curve", {"from_length": 10, "to_length": 18}, "rising limb"),
        ("beverton-holt-z", {"lc": 40}, "No animal is as long as lc"),
        ("heincke", {"split": 21}, "bound of a length class"),
        ("cushing-m", {"lmax": 50}, "must be below linf"),
        ("empirical-m", {"relation": "roff"}, "roff needs k, tm"),
    ],
)
def test_nonsense_gives_no_number(db, run, method, settings, message):
    with pytest.raises(AssessError, match=message):
        run(method, **settings)
    assert db.history().empty
    assert db.runs()["status"].tolist() == ["failed"]


def test_f_keeps_the_whole_width_of_a_z_from_few_classes(run):
    z = run("length-catch-curve", from_length=28).iloc[0]
    f = run("exploitation", z={"from": "length-catch-curve"}, m=0.1).iloc[0]
    assert z["upper"] - z["value"] > 12 * z["se"]
    assert (f["lower"], f["upper"]) == pytest.approx((max(z["lower"] - 0.1, 0), z["upper"] - 0.1))


def test_pauly_gives_the_same_m_in_either_unit(db, run):
    db.add_stock("in-mm", length_unit="mm")
    in_mm = db.run("pauly-m", "in-mm", settings=BASE["pauly-m"] | {"linf": 500})
    assert in_mm["value"][0] == pytest.approx(run("pauly-m")["value"][0])
