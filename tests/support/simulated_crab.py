"""A small invented stock that shares no class, year or parameter with the golden king crab."""

import numpy as np
from stock_simulator import Sampling, StockTruth, simulate_stock

from assess.estimators.length_structured.data import LengthClasses, TagReleases
from assess.estimators.length_structured.tag_simulator import TagTruth

CURVES = {
    "growth_increment": 11.0,
    "growth_b": 0.05,
    "growth_sd": 3.5,
    "moult_l50": 88.0,
    "moult_cv": 0.1,
    "sel_l50": 68.0,
    "sel_width": 7.0,
    "ret_l50": 84.0,
    "ret_width": 2.5,
}
M = 0.3
CLASSES = LengthClasses(np.linspace(50, 122, 10))
RELEASE_YEARS = (2001, 2003)
TRUE_F = dict(zip(range(2001, 2008), (0.5, 0.3, 0.45, 0.6, 0.35, 0.4, 0.5), strict=True))
EFFORT = {year: 2000 * f for year, f in TRUE_F.items()}
TAG_TRUTH = TagTruth(M, TRUE_F, CURVES, fishery_time=0.25)


def stock_truth(years=20, classes=CLASSES, **changes):
    f = 0.45 + 0.35 * np.sin(np.arange(years) / 2.5 - 1.2)
    weight, maturity = 6e-7 * classes.mids**3, 1.0 * (classes.mids > 70)
    return StockTruth(classes, weight, maturity, 1991, f, M, 5000.0, CURVES, recruit_scale=0.8, **changes)


def stock(seed=1, sampling=None, **changes):
    return simulate_stock(stock_truth(**changes), sampling or Sampling(), np.random.default_rng(seed))


def releases(per_class=500, years=RELEASE_YEARS):
    year, length_class = np.meshgrid(years, np.arange(len(CLASSES) - 1), indexing="ij")
    return TagReleases(CLASSES, year.ravel(), length_class.ravel(), np.full(year.size, float(per_class)))
