"""The Kakinada study, against figures recalculated from the paper's own inputs."""

import shutil

import pytest

import assess

RECALCULATED = {
    ("heincke", "Z"): {
        (1974, "male"): 3.7977,
        (1975, "male"): 5.8827,
        (1974, "female"): 2.4002,
        (1975, "female"): 4.6127,
    },
    ("mean-male", "Z"): {(1974, "male"): 2.9222, (1977, "male"): 5.6219},
    ("mean-female", "Z"): {(1974 + at, "female"): z for at, z in enumerate([2.5166, 3.0192, 3.7732, 5.3471])},
    ("cohort", "F"): {(1974 + at, "male"): f for at, f in enumerate([2.1357, 3.4505, 3.7719, 4.3008])}
    | {(1974, "female"): 1.7182},
}


@pytest.fixture(scope="module")
def finished(empty_database, tmp_path_factory):
    with assess.open(shutil.copy(empty_database, tmp_path_factory.mktemp("kakinada"))) as database:
        yield database, database.demo("kakinada")


@pytest.fixture
def demo(finished):
    return finished[1]


@pytest.fixture
def kakinada(finished):
    return finished[0]


@pytest.mark.parametrize(("analysis", "quantity"), RECALCULATED)
def test_mortality_to_four_decimals(demo, analysis, quantity):
    rows = demo[demo["analysis"].str.startswith(analysis) & (demo["quantity"] == quantity)]
    assert {(row.year, row.sex): round(row.computed, 4) for row in rows.itertuples()} == RECALCULATED[
        analysis, quantity
    ]


def test_numbers_biomass_and_m(demo):
    def computed(quantity, digits):
        return demo.loc[(demo["quantity"] == quantity) & demo["sex"].notna(), "computed"].round(digits).tolist()

    assert computed("biomass", 0) == [78_708, 21_842, 20_019, 45_052]
    assert computed("N", -4) == [58_230_000]
    assert computed("M", 3) == [2.431, 2.229, 2.851, 2.670, 2.281, 2.136]


def test_f_over_z_and_the_combined_estimates_are_the_papers(demo):
    from_90 = demo[demo["label"] == "from 90"]
    assert from_90["computed"].tolist() == pytest.approx([0.51, 0.59, 0.58, 0.65, 0.44], abs=0.01)
    computed = demo.set_index("analysis")["computed"]
    assert computed["both-sexes"] == pytest.approx(78_731 + 150_070, rel=0.005)
    assert computed["mean-catch"] == pytest.approx(121_600, rel=0.02)


def test_the_demo_can_be_run_again(kakinada, demo):
    before = len(kakinada.runs()), len(kakinada.loads())
    assert kakinada.demo("kakinada").equals(demo)
    assert (len(kakinada.runs()), len(kakinada.loads())) == before


@pytest.mark.slow
def test_every_method_draws_its_figure(kakinada, tmp_path):
    kakinada.run("heincke", "kakinada-shrimp", year=1974, sex="male")
    for run in kakinada.runs().drop_duplicates("method", keep="last")["run"]:
        figure = kakinada.plot(run)
        assert all(axes.get_xlabel() or axes.get_ylabel() for axes in figure.axes)
    kakinada.plot(run, output=tmp_path / "figure.png")
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
