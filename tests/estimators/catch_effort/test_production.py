import numpy as np
import pytest
from reference import peer, reference_rows
from statsmodels.tools.numdiff import approx_hess3

from assess.estimators.catch_effort.production import fit_production
from assess.estimators.core import NotEstimable

HARVEST = np.concatenate([np.linspace(0.02, 0.35, 14), np.linspace(0.3, 0.08, 11)])


def simulate(model, r=0.4, capacity=5000.0, depletion=1.0):
    biomass = [capacity * depletion]
    for rate in HARVEST[:-1]:
        b = biomass[-1]
        biomass.append(b + r * b * (np.log(capacity / b) if model == "fox" else 1 - b / capacity) - rate * b)
    return HARVEST * biomass, 1e-3 * np.array(biomass)


@pytest.mark.parametrize("stock", ["pink_ling", "yellowfin", "hake", "lobster"])
@pytest.mark.parametrize("model", ["schaefer", "fox"])
def test_matches_mqmf_without_starting_values(stock, model):
    entry = peer(f"production_dynamic/MQMF/{stock}/{model.title()}")
    expected = entry["values"]
    rows = reference_rows(f"peers/data/{entry['data']}/catch_{'effort' if stock == 'yellowfin' else 'cpue'}.csv")
    catch, index = np.array([(row["catch"], row["cpue"]) for row in rows], dtype=float).T
    free_start = "Binit" in expected["estimate"]
    fit = fit_production(catch, index, model, None if free_start else 1.0)
    assert fit.negative_log_likelihood == pytest.approx(expected["neg_log_lik"], abs=1e-5)
    assert fit.r.value == pytest.approx(expected["estimate"]["r"], rel=1e-3)
    assert fit.msy.value == pytest.approx(expected["MSY"], rel=1e-3)
    assert fit.catchability.value == pytest.approx(expected["q"], rel=1e-3)
    assert [b.value for b in fit.biomass[:-1]] == pytest.approx(expected["biomass"], rel=1e-3)
    # The peer's errors divide the sum of squares by n, and ours by the degrees of freedom.
    log_se = fit.r.se / fit.r.value * np.sqrt((len(index) - 3 - free_start) / len(index))
    if model == "schaefer":
        assert log_se == pytest.approx(expected["se_log"]["r"], rel=0.01)
    else:
        # The peer's Fox term is (1 - x^p)/p at p = 1e-8, whose rounding spoils its numerical Hessian by up to 7%.
        assert log_se == pytest.approx(fox_log_se_of_r(fit, catch, index, free_start), rel=0.01)


def fox_log_se_of_r(fit, catch, index, free_start):
    def negative_log_likelihood(logs):
        r, capacity, depletion = [*np.exp(logs), 1.0][:3]
        biomass = [capacity * depletion]
        for taken in catch[:-1]:
            biomass.append(biomass[-1] * (1 + r * np.log(capacity / biomass[-1])) - taken)
        return len(index) / 2 * np.log(np.var(np.log(index / biomass)))

    best = np.log([fit.r.value, fit.capacity.value, fit.initial_depletion.value])[: 2 + free_start]
    return np.linalg.inv(approx_hess3(best, negative_log_likelihood, 2e-5))[0, 0] ** 0.5


@pytest.mark.parametrize(("model", "b_msy", "f_msy"), [("schaefer", 2500, 0.2), ("fox", 5000 / np.e, 0.4)])
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_recovers_the_truth_in_any_unit_and_with_gaps_in_the_index(model, b_msy, f_msy, unit):
    catch, index = simulate(model, depletion=0.7)
    relative_biomass = index * 1e3 / b_msy
    index[[0, 1, 9]] = np.nan
    fit = fit_production(catch * unit, index, model, None)
    assert (fit.msy.value / unit, fit.initial_depletion.value) == pytest.approx((b_msy * f_msy, 0.7))
    assert [f.value for f in fit.relative_f] == pytest.approx(HARVEST / f_msy)
    assert [b.value for b in fit.relative_biomass[:-1]] == pytest.approx(relative_biomass)


@pytest.mark.slow
def test_intervals_cover_the_truth():
    catch, index = simulate("schaefer")
    noise = np.random.default_rng(3).lognormal(0, 0.15, (40, len(index)))
    fits = [fit_production(catch, index * row, "schaefer") for row in noise]
    assert np.mean([fit.msy.lower < 500 < fit.msy.upper for fit in fits]) >= 0.875


@pytest.mark.parametrize(
    ("catch", "index", "code"),
    [
        (np.linspace(10, 50, 12), np.linspace(1, 3, 12), "on-bound"),
        (np.linspace(10, 50, 12), np.ones(12), "on-bound"),
        (np.zeros(12), np.ones(12), "no-catch"),
        (np.ones(1), np.ones(1), "too-few-points"),
        (np.ones(12), np.arange(12.0), "zero-index"),
    ],
)
def test_uninformative_data_are_not_estimable(catch, index, code):
    with pytest.raises(NotEstimable) as refusal:
        fit_production(catch, index, "schaefer")
    assert refusal.value.code == code
