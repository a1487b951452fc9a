"""Programs that the tests take from the system."""

import os

import pytest


def installed(name, path):
    if not path:
        (pytest.fail if os.environ.get("ASSESS_REQUIRE_PROGRAMS") else pytest.skip)(f"{name} is not installed.")
    return path
