"""What must hold for every method, and what a new one is told when it does not."""

import re
from collections import defaultdict
from dataclasses import replace

import pytest
from command_line import headline
from reference import ROOT

from assess.methods import registry
from assess.methods.contract import Result
from assess.methods.registry import all_methods
from assess.support.errors import AssessError
from assess.support.tables import plain_records
from assess.vocabulary.parameters import SETTING_UNITS
from assess.vocabulary.quantities import QUANTITIES


def test_every_declaration_is_whole():
    for name, method in all_methods().items():
        settings = set(method.settings.model_fields)
        assert method.example, f"{name} needs an example"
        assert method.plots, f"{name} needs a figure"
        assert all(setting == setting.lower() for setting in settings), f"{name} needs settings in lower case"
        named = {*method.not_from_parameters, *method.inputs_unless, *sum(method.parameter_yields_to.items(), ())}
        assert named <= settings, f"{name} names a setting that it lacks"


def test_no_two_quantities_differ_only_in_case():
    """Links and queries ignore case."""
    spellings = defaultdict(set)
    for name in [*QUANTITIES, *(name for method in all_methods().values() for name in method.quantities)]:
        spellings[name.lower()].add(name)
    assert [names for names in spellings.values() if len(names) > 1] == []


def test_every_setting_with_a_unit_exists():
    assert set(SETTING_UNITS) - {name for m in all_methods().values() for name in m.settings.model_fields} == set()


def test_a_copied_declaration_cannot_take_the_place_of_its_model(monkeypatch):
    model = all_methods()["heincke"]
    monkeypatch.setattr(registry, "declared_in", lambda *_: [model, replace(model, summary="A copy")])
    with pytest.raises(TypeError, match="Two methods are declared under the name heincke"):
        all_methods.__wrapped__()


def test_parameters_are_stored_in_the_units_that_settings_take(db, write):
    db.add_stock("cod")
    text = "name,value,unit\nclosure_cpue,80,kg\nsample_size,2,thousand\nwinf,2,kg\nreporting_rate,50,%"
    db.load("parameters", write("known.csv", text), stock="cod")
    stored = {row["name"]: row["value"] for row in plain_records(db.data("parameters", "cod"))}
    assert stored == {"closure_cpue": 80, "sample_size": 2000, "winf": 2000, "reporting_rate": 0.5}


@pytest.fixture
def example(db, write, monkeypatch):
    """The manual's method, and a stock for it."""
    page, module = (ROOT / "docs" / "extending.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], module)
    monkeypatch.setitem(all_methods(), module["METHOD"].name, module["METHOD"])
    db.add_stock("cod")
    db.load("lengths", write("lengths.csv", "year,length,count\n2020,30,3\n2020,31,4\n2020,32,1"), stock="cod")
    return module["METHOD"]


def test_the_manuals_method_runs_and_draws(db, example):
    rows = plain_records(db.run(example.name, "cod", settings={"lm": 31}))
    assert headline(rows, "mature_share")["value"] == 5 / 8
    assert db.plot(rows[0]["run"]).axes[0].has_data()


@pytest.mark.parametrize(
    ("estimates", "message"),
    [
        ([("F", 1, "1/year")], "F, which it does not declare"),
        ([("Z", 1, "1/day")], "Z in 1/day, which must be in 1/year"),
        ([("Z", 1, "1/year"), ("Z", 2, "1/year")], r"Z twice .*\(methods/contract.py, line \d+\)"),
    ],
)
def test_a_result_that_would_be_misread_is_not_stored(db, example, estimates, message):
    result = Result()
    for estimate in estimates:
        result.add(*estimate)
    all_methods()[example.name] = replace(example, fit=lambda *_: result, quantities={"Z": "Total mortality"})
    with pytest.raises(AssessError, match=message):
        db.run(example.name, "cod", settings={"lm": 31})
