"""What a release has offered keeps working. docs/extending.md says how the listing is kept."""

import json
import runpy

import pytest
from reference import ROOT


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(ROOT / "scripts" / "write_interface.py"))


def test_nothing_promised_is_gone_or_changed(script, db):
    promised = json.loads(script["LISTING"].read_text(encoding="utf-8"))
    assert list(script["broken_promises"](promised, script["interface"](db))) == []


def test_each_way_to_break_a_promise_is_noticed_and_additions_are_not(script):
    promised = {"old": {}, "run": {"1 method": "required", "seed": 1, "by": None, "name": None, "stock": "required"}}
    present = {"new": {"x": "required"}, "run": {"2 method": "required", "seed": 2, "by": "required", "stock": None}}
    present["run"] |= {"extra": None}
    assert list(script["broken_promises"](promised, present)) == [
        "old is gone",
        "run: 1 method is gone",
        "run: seed was 1 and is 2",
        "run: by was None and is 'required'",
        "run: name is gone",
        "run: 2 method is new and required",
    ]
