import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import peer, reference_rows

from assess.estimators.core import NotEstimable
from assess.estimators.tagging.tag_return import fit_tag_return, return_chances


def peer_matrix(folder):
    recoveries = reference_rows(f"peers/data/{folder}/recoveries.csv")
    first = int(recoveries[0]["release_year"])
    years = max(int(row["recovery_year"]) for row in recoveries) - first + 1
    released, returns = np.zeros(years), np.zeros((years, years))
    for row in reference_rows(f"peers/data/{folder}/releases.csv"):
        released[int(row["release_year"]) - first] = row["released"]
    for row in recoveries:
        returns[int(row["release_year"]) - first, int(row["recovery_year"]) - first] = row["harvested"]
    return released, returns


@pytest.mark.parametrize(
    ("case", "reporting", "constant_f"),
    [("Hoenig", 0.18, False), ("Hoenig_constantF", 0.18, True), ("Jiang_harvest_only", 0.43, False)],
)
def test_fishmethods_irm_h(case, reporting, constant_f):
    entry = peer(f"tag_return/irm_h/{case}")
    values, (released, returns) = entry["values"], peer_matrix(entry["data"])
    fit = fit_tag_return(released, returns, np.full(len(released), reporting), constant_f=constant_f)
    assert fit.log_likelihood == pytest.approx(values["statistics"]["Log-Likelihood"], abs=1e-4)
    assert fit.aic == pytest.approx(values["statistics"]["AIC"], abs=2e-4)
    rates = {"F": (fit.f, "fishing"), "Z": (fit.z, "total"), "M": ([fit.m] * len(released), "natural")}
    for symbol, (ours, name) in rates.items():
        assert [each.value for each in ours] == pytest.approx(values[f"{name}_mortality"][symbol], rel=1e-3)
        assert [each.se for each in ours] == pytest.approx(values[f"{name}_mortality"]["SE"], rel=1e-3)
    if case.startswith("Hoenig"):  # Jiang's table has sparse cells, which the peer skips or pools by another rule.
        assert fit.overdispersion == pytest.approx(values["statistics"]["Unpooled c-hat"], rel=1e-3)


@settings(max_examples=10)
@given(st.lists(st.floats(0.05, 1), min_size=3, max_size=5), st.floats(0.05, 0.8), st.booleans())
def test_expected_returns_give_back_the_rates(f, m, m_is_given):
    released, reporting = np.full(len(f), 1000.0), np.linspace(0.4, 0.7, len(f))
    released[-1] = 0
    returns = released[:, None] * return_chances(np.array(f), m, reporting)
    fit = fit_tag_return(released, returns, reporting, m=m if m_is_given else None)
    assert [each.value for each in (*fit.f, fit.m)] == pytest.approx([*f, m], rel=1e-3)
    assert (fit.m.se is None) == m_is_given


def test_widening_scales_errors_by_the_root_of_the_overdispersion():
    data = np.full(3, 1000.0), np.array([[80.0, 25, 25], [0, 60, 50], [0, 0, 70]]), np.full(3, 0.5)
    plain, wide = (fit_tag_return(*data, constant_f=True, widen=widen) for widen in (False, True))
    assert plain.overdispersion > 2
    assert wide.m.se == pytest.approx(plain.m.se * plain.overdispersion**0.5)


def test_a_year_without_returns_has_no_fishing_and_is_flagged():
    fit = fit_tag_return(np.full(3, 1000.0), np.array([[80.0, 0, 25], [0, 0, 50], [0, 0, 70]]), np.full(3, 0.5))
    assert fit.on_bound
    assert (fit.f[1].value, fit.f[1].se) == (pytest.approx(0, abs=1e-6), None)


@pytest.mark.parametrize(
    ("released", "returns", "cause"),
    [
        ([100, 0], [[9, 4], [0, 0]], "only 2 cells"),
        ([100, 100], [[0, 0], [0, 0]], "No tag"),
        ([100, 100], [[60, 20], [0, 70]], "reporting rate"),
    ],
)
def test_unsupported_fits_are_refused(released, returns, cause):
    with pytest.raises(NotEstimable, match=cause):
        fit_tag_return(np.array(released, float), np.array(returns, float), np.full(2, 0.3))
