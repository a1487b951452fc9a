"""Chained analyses join like with like, and leave no group out without a word."""

import numpy as np
import pytest
from fishery import Fishery

GROWTH = {"linf": 200, "k": 1, "lc": 50}


def mean_length(z):
    return (50 * np.asarray(z) + 200) / (np.asarray(z) + 1)


def test_exploitation_has_every_group_of_its_z(prawn):
    groups = {"year": [2000, 2000, 2000, 2001], "sex": ["male", "female", None, "male"]}
    prawn.load("lengths", **groups, length=[*mean_length([2, 3, 4]), 10], count=500)
    prawn.run("beverton-holt-z", by="year,sex", **GROWTH)
    found = prawn.run("exploitation", by="year,sex", z={"from": "beverton-holt-z"}, m=1)
    assert [found["F", 2000, "male"], found["F", 2000, "female"], found["F", 2000]] == pytest.approx([1, 2, 3])
    failed = prawn.db.show(prawn.run_id, part="diagnostics").query("level == 'error'")
    assert failed[["year", "sex"]].to_numpy().tolist() == [[2001, "male"]]

    prawn.run("beverton-holt-z", by="year", year=2000, **GROWTH)
    prawn.load("parameters", name="m", value=[1, 1.2, 1.5], sex=["male", "female", "male"], year=[None, None, 2000])
    assert ("F", 2000, "female") in prawn.run("exploitation", by="year,sex", z={"from": "beverton-holt-z"})
