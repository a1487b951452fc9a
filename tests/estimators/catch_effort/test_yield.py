import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import peer, reference_rows

from assess.estimators.catch_effort.standing_stock import standing_stock
from assess.estimators.catch_effort.thompson_bell import FishedCohort
from assess.estimators.catch_effort.yield_per_recruit import PerRecruit
from assess.estimators.core import NotEstimable

MALES = PerRecruit(linf=178.4, k=1.68, winf=36, m=2.4, recruit_length=76)
FEMALES = PerRecruit(linf=207.3, k=1.62, winf=68, m=2.2, recruit_length=76)


def test_kakinada_yield_per_recruit():
    assert MALES.yield_(MALES.f_at(0.6), 76) == pytest.approx(4.007, abs=5e-4)
    assert FEMALES.yield_(FEMALES.f_at(np.array([0.4, 0.55])), 76) == pytest.approx([5.7605, 6.3273], abs=5e-5)
    best_f = np.array([MALES.f_max(lc) for lc in (76, 86, 96)])
    assert best_f / (best_f + 2.4) == pytest.approx([0.625, 0.686, 0.758], abs=5e-4)
    assert MALES.best_lc(MALES.f_at(0.45)) == pytest.approx(90.2, abs=0.05)
    assert FEMALES.best_lc(FEMALES.f_at(0.40)) == pytest.approx(102.0, abs=0.05)


def test_threadfin_matches_tropfishr_except_for_its_f01():
    recruit_length, lc = (1 - math.exp(-0.37 * (age + 0.2)) for age in (0.4, 1.0))
    stock = PerRecruit(1.0, 0.37, 286, 1.1, recruit_length)
    table = peer("ypr/threadfin")["values"]["table"]
    assert stock.yield_(np.array(table["FM"]), lc) == pytest.approx(table["Y_R"])
    assert stock.biomass(np.array(table["FM"]), lc) == pytest.approx(table["B_R"])
    assert stock.f_max(lc) == pytest.approx(2.279, abs=1e-3)
    assert stock.f_01(lc) == pytest.approx(0.854, abs=1e-3)


def test_yield_has_no_maximum_when_capture_starts_late():
    assert MALES.f_max(150) is None
    with pytest.raises(NotEstimable, match="Linf"):
        MALES.f_max(180)


@pytest.mark.slow
@given(st.floats(0.1, 2), st.floats(0.7, 3), st.floats(0.2, 3))
def test_thompson_bell_with_fine_classes_agrees_with_beverton_and_holt(k, m_over_k, f_over_m):
    m, lower = k * m_over_k, np.arange(30, 99.9, 0.05)
    stock = PerRecruit(100, k, 1e6, m, 30)
    cohort = FishedCohort(lower, np.full(len(lower), m), (lower + 0.025) ** 3, 1.0, 100, k, m)
    forecast = cohort.forecast(np.array([f_over_m]))
    assert forecast.yield_[0] == pytest.approx(stock.yield_(m * f_over_m, 30), rel=1e-3)
    assert m * cohort.multiplier_01() == pytest.approx(stock.f_01(30), rel=1e-2)


def test_thompson_bell_matches_tropfishr_on_hake():
    rows = reference_rows("peers/data/tropfishr_hake/length_frequency.csv")
    middle, f = np.array([(row["length_mid"], row["F"]) for row in rows], dtype=float).T
    weight = 1e-5 * np.append(middle[:-1], (84 + 130) / 2) ** 3
    cohort = FishedCohort(middle - 3, f, weight, 1000, 130, 0.1, 0.28)
    expected = peer("thompson_bell/hake")["values"]
    forecast = cohort.forecast(np.array(expected["FM_change"]))
    assert forecast.catch == pytest.approx(expected["totC"])
    assert forecast.yield_ == pytest.approx(expected["totY"])
    assert forecast.biomass == pytest.approx(expected["meanB"])
    assert cohort.multiplier_at_maximum() == pytest.approx(0.34, abs=0.02)


@pytest.mark.parametrize(
    ("catch", "z", "m", "expected"),
    [(121.6, 4.364, 2.42, (0.4398, 276.5, 62.6)), (205.5, 3.664, 2.22, (0.3840, 535.2, 142.3))],
)
def test_kakinada_standing_stock(catch, z, m, expected):
    stock = standing_stock(catch, z, m)
    found = (stock.exploitation_rate, stock.annual_stock, stock.average_stock)
    assert tuple(map(round, found, (4, 1, 1))) == expected
    assert stock.potential_yield == stock.annual_stock / 2


def test_standing_stock_needs_some_fishing():
    with pytest.raises(NotEstimable, match="not above M"):
        standing_stock(100, 2, 2.4)
