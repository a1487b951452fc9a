"""The eastern Aleutian Islands golden king crab tables, as the length-structured estimators take them."""

from functools import cache

import numpy as np
import pandas as pd
from reference import reference_path

from assess.estimators.length_structured import data
from assess.estimators.length_structured.population import Assumptions

CLASSES = data.LengthClasses(np.arange(100.5, 186, 5))
ASSUMPTIONS = Assumptions(
    (2005,),
    5,
    110.0,
    recruit_autocorrelation=0.001,
    f_penalty=0.001,
    recruitment_years=(1986, 2020),
    bycatch_years=(2012, 2024),
)
CATCH_WEIGHTS = {"retained": 4, "total": 2, "discarded": 1}
COMPOSITION_WEIGHTS = {"retained": 0.1993, "total": 0.5493}


@cache
def table(name):
    return pd.read_csv(reference_path(f"archives/eag_crab/{name}.csv"))


def columns(frame, *names):
    return [frame[name].to_numpy() for name in names]


def growth_tags():
    released, recaptured, years, count, year = columns(
        table("tag_growth"), "release_mid_mm", "recapture_mid_mm", "years_at_liberty", "count", "selectivity_year"
    )
    return data.GrowthTags(CLASSES.index(released), CLASSES.index(recaptured), years, count.astype(float), year)


def stock(last_year=2024):
    def until(name):
        return table(name)[table(name).year <= last_year]

    years, before, between = columns(until("season_timing"), "year", "share_before_fishery", "share_fishery_to_mating")
    catches = tuple(
        data.CatchSeries(
            fleet,
            kind,
            *columns(rows, "year", "catch", "cv"),
            (rows.unit == "thousands").to_numpy(),
            rows.discard_mortality.to_numpy(),
            CATCH_WEIGHTS[kind],
        )
        for (fleet, kind), rows in until("catch").groupby(["fleet", "kind"])
    )
    indices = tuple(
        data.IndexSeries(name, *columns(rows, "year", "cpue", "cv")) for name, rows in until("cpue").groupby("series")
    )
    compositions = []
    for kind, rows in until("length_compositions").groupby("kind"):
        sampled, shares, sizes = (
            c.reshape(-1, len(CLASSES)) for c in columns(rows, "year", "proportion", "sample_size")
        )
        compositions.append(data.Compositions(kind, sampled[:, 0], shares, sizes[:, 0], COMPOSITION_WEIGHTS[kind]))
    weight, maturity = columns(table("at_length"), "weight_kg", "mature")
    return data.StockData(
        CLASSES, weight, maturity, years, before, before + between, catches, indices, tuple(compositions), growth_tags()
    )


def simulated_releases():
    year, length, count = columns(table("simulated_tag_releases"), "release_year", "release_mid_mm", "released")
    return data.TagReleases(CLASSES, year, CLASSES.index(length), count.astype(float))


def simulated_recaptures():
    groups = table("simulated_tag_releases").reset_index()
    rows = table("simulated_tag_recaptures").merge(groups, on=["release_year", "release_mid_mm"])
    group, year, length, fate, count = columns(rows, "index", "recapture_year", "recapture_mid_mm", "fate", "count")
    return data.TagRecaptures(group, year, CLASSES.index(length), fate == "retained", count.astype(float))


def by_year(name):
    return dict(table(name).itertuples(index=False))


def reported_parameters():
    """The published estimates and standard errors, under the estimator's names."""
    found = {}
    for name, value, se in table("expected/reported_parameters").itertuples(index=False):
        key = name.lower().replace("molt", "moult").replace("to_2004", "1960").replace("from_2005", "2005")
        found[key.removeprefix("ln_")] = (np.exp(value), np.exp(value) * se) if key == "ln_r0" else (value, se)
    return found


def reported_values():
    values = {name: value for name, (value, _) in reported_parameters().items()}
    return values | {"growth_increment": values["growth_a"] - values["growth_b"] * CLASSES.centre}
