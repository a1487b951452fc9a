"""A moulting stock, with catches, CPUE, length compositions and tags."""

from dataclasses import replace

import numpy as np
import pandas as pd
import simulated_crab as simulated
from stock_simulator import Sampling, simulate_stock

from assess.estimators.length_structured.tag_simulator import TagTruth, simulate_recaptures
from scenarios.made import Made, scatter, scenario

CATCHABILITY = 1e-5
KINDS = {"at_length": "at-length", "catch": "fleet-catch", "cpue": "index"}


def stock_tables(data):
    edges = data.classes.edges
    yield (
        "at_length",
        pd.DataFrame(
            {"length_from": edges[:-1], "length_to": edges[1:], "weight_kg": data.weight, "maturity": data.maturity}
        ),
    )
    yield (
        "catch",
        pd.concat(
            pd.DataFrame(
                {"year": s.years, "fleet": s.fleet, "kind": s.kind, "catch": s.values, "unit": "t", "cv": s.cv}
            ).assign(discard_mortality=s.discard_mortality)
            for s in data.catches
        ),
    )
    yield (
        "cpue",
        pd.concat(
            pd.DataFrame({"year": s.years, "series": s.name, "value": s.values, "cv": s.cv}) for s in data.indices
        ),
    )
    yield (
        "compositions",
        pd.concat(
            pd.DataFrame({"year": year, "kind": s.kind, "sample_size": size, "length_mid": data.classes.mids}).assign(
                proportion=shares
            )
            for s in data.compositions
            for year, size, shares in zip(s.years, s.sample_size, s.proportions, strict=True)
        ),
    )


def tag_tables(truth, f, rng):
    releases = simulated.releases(300, years=(2001, 2003, 2005))
    world = TagTruth(truth.m, f, truth.curves, truth.fishery_time)
    returns = simulate_recaptures(releases, world, rng)
    mids = truth.classes.mids
    batches = np.array(
        [f"{year}-{mids[at]:g}mm" for year, at in zip(releases.year, releases.length_class, strict=True)]
    )
    yield (
        "releases",
        pd.DataFrame(
            {"batch": batches, "year": releases.year, "length": mids[releases.length_class], "count": releases.count}
        ),
    )
    yield (
        "recaptures",
        pd.DataFrame(
            {"batch": batches[returns.group], "year": returns.year, "length": mids[returns.length_class]}
        ).assign(fate=np.where(returns.retained, "retained", "discarded"), count=returns.count),
    )
    yield (
        "effort",
        pd.DataFrame({"year": list(f), "effort": np.array(list(f.values())) / CATCHABILITY}).assign(
            effort_unit="pot-lift"
        ),
    )


@scenario
def crab(rng):
    """Recruitment has a CV of 0.5. Compositions of 100 animals claim 300, and the tags meet an M 10% off."""
    truth = simulated.stock_truth()
    data, biomass = simulate_stock(truth, Sampling(sample_size=100), rng)
    data = replace(
        data, compositions=tuple(replace(each, sample_size=3 * each.sample_size) for each in data.compositions)
    )
    f = dict(zip(data.years.tolist(), truth.f, strict=True))
    tables = dict([*stock_tables(data), *tag_tables(replace(truth, m=truth.m * scatter(rng, 0.1)), f, rng)])
    tables["catch"] = (
        tables["catch"].assign(catch=1000 * tables["catch"]["catch"]).drop(columns="unit").assign(catch_unit="kg")
    )
    known = {"M": truth.m, ("SSB", 2010): biomass[-1]} | {
        name: truth.curves[name] for name in ("growth_increment", "moult_l50")
    }
    parameters = {name: truth.curves[name] for name in ("sel_l50", "sel_width")}
    return Made({KINDS.get(name, name): rows for name, rows in tables.items()}, known, parameters, length_unit="mm")
