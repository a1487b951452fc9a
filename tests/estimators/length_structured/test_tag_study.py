import pickle
from dataclasses import replace

import numpy as np
import pytest
import simulated_crab as simulated

from assess.estimators.core import NotEstimable
from assess.estimators.length_structured import tag_study as module
from assess.estimators.length_structured.data import TagDesign
from assess.estimators.length_structured.tag_study import Scenario, tag_study

DESIGN = TagDesign(last_year=2007, fishery_time=0.25, effort=simulated.EFFORT)
COMPLETE, PARTIAL = Scenario(1.0, 1.0, 4), Scenario(0.9, 0.7, 4)


def study(scenarios, replicates, seed=1, design=DESIGN, **options):
    return tag_study(simulated.releases(), simulated.TAG_TRUTH, design, scenarios, replicates, seed, **options)


def test_m_is_unbiased_with_complete_reporting_and_too_high_without():
    complete, partial = study([COMPLETE, PARTIAL], 16).outcomes
    assert complete.converged.all()
    assert abs(complete.m.mean() - simulated.M) < 3 * complete.m.std() / 4
    assert complete.m.std() == pytest.approx(complete.se.mean(), rel=0.5)
    assert complete.covered.mean() > 0.8
    assert partial.m.min() > complete.m.max()
    assert not partial.covered.any()
    assert partial.recaptures.mean() / complete.recaptures.mean() == pytest.approx(0.63, abs=0.02)


def test_the_seed_alone_decides_the_result(monkeypatch):
    def elsewhere_and_backwards(function, tasks):
        return [pickle.loads(pickle.dumps(function))(task) for task in tasks[::-1]][::-1]

    (together,) = study([COMPLETE], 2).outcomes
    monkeypatch.setattr(module, "FITS_PER_TASK", 1)
    _, apart = study([PARTIAL, COMPLETE], 2, mapper=elsewhere_and_backwards).outcomes
    assert np.array_equal(together.m, apart.m)
    assert study([COMPLETE], 1, seed=2).outcomes[0].m[0] not in together.m


def test_a_design_without_overlap_is_called_out():
    (caution,) = study([Scenario(1.0, 1.0, 2), COMPLETE], 1, design=replace(DESIGN, effort=None)).cautions
    assert caution.code == "releases-do-not-overlap"
    assert caution.message.startswith("At 2 seasons")


def test_every_year_needs_a_true_f():
    with pytest.raises(NotEstimable, match="no true F for 2008"):
        study([COMPLETE], 1, design=replace(DESIGN, last_year=2008))
