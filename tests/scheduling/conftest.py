import os
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from tally import TALLY, Gate, Lab

from assess.jobs import delivery, firings, schedules
from assess.methods.registry import all_methods
from assess.runs.fitting.capacity import Capacity
from assess.runs.fitting.workers import Workers


@pytest.fixture(autouse=True)
def tally_everywhere(monkeypatch):
    monkeypatch.setitem(all_methods(), TALLY.name, TALLY)
    monkeypatch.syspath_prepend(Path(__file__).parent / "startup")


@pytest.fixture
def lab(db, tmp_path):
    return Lab(db, tmp_path)


@pytest.fixture
def any_lab(any_db, tmp_path):
    return Lab(any_db, tmp_path)


@pytest.fixture
def gate(tmp_path):
    return Gate(tmp_path / "gate")


@pytest.fixture
def fitting_here(monkeypatch):
    """Spares a schedule the start of a child process."""
    monkeypatch.setattr(Capacity, "workers", lambda *_: Workers())


class Clock:
    now = datetime.fromisoformat("2030-01-07T12:00")

    def advance(self, **amount):
        self.now += timedelta(**amount)


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    for module in (delivery, firings, schedules):
        monkeypatch.setattr(module, "utc_now", lambda: clock.now)
    return clock


@pytest.fixture
def python():
    """Starts Python with the given arguments, and kills it after the test."""
    started = []

    def start(*arguments):
        environment = dict(os.environ, PYTHONPATH=os.pathsep.join(sys.path))
        command = [sys.executable, *map(str, arguments)]
        started.append(subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
