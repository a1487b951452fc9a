"""Writes the tables of the demo's simulated crab stock, and the true values that it is compared with.

python scripts/simulate_crab.py
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parent.parent
sys.path[:0] = [str(ROOT), str(ROOT / "tests" / "support")]

import simulated_crab as simulated  # noqa: E402

from assess.estimators.length_structured.tag_simulator import TagTruth, simulate_recaptures  # noqa: E402

FOLDER = ROOT / "assess" / "examples" / "simulated_crab"
CATCHABILITY = 1e-5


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


def tag_tables(truth, f):
    releases = simulated.releases(300, years=(2001, 2003, 2005))
    world = TagTruth(truth.m, f, truth.curves, truth.fishery_time)
    returns = simulate_recaptures(releases, world, np.random.default_rng(1))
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


def true_values(truth, biomass, last_year):
    rows = [(analysis, "M", "", truth.m) for analysis in ("assessment", "tags")]
    rows += [("assessment", "SSB", last_year, biomass[-1]), ("assessment", "F", last_year, truth.f[-1])]
    rows += [("growth", name, "", truth.curves[name]) for name in ("growth_increment", "moult_l50")]
    table = pd.DataFrame(rows, columns=["analysis", "quantity", "year", "published"])
    return table.assign(sex="", label="", note="Simulated stock: the true value")


if __name__ == "__main__":
    truth = simulated.stock_truth()
    data, biomass = simulated.stock()
    f = dict(zip(data.years.tolist(), truth.f, strict=True))
    tables = dict([*stock_tables(data), *tag_tables(truth, f)], comparisons=true_values(truth, biomass, data.years[-1]))
    for name, table in tables.items():
        table.to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.5g", lineterminator="\n")
