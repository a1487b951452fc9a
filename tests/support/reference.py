"""Public archives and peer results, which are too large or too differently licensed to live in the repository."""

import csv
import json
import os
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
REFERENCE_DATA = Path(os.environ.get("ASSESS_REFERENCE_DATA", ROOT.parent / "shared"))


def reference_path(relative):
    path = REFERENCE_DATA / relative
    if not path.exists():
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"{relative} is not under ASSESS_REFERENCE_DATA")
    return path


def reference_rows(relative):
    with reference_path(relative).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def peer(entry_id):
    entries = json.loads(reference_path("peers/reference.json").read_text(encoding="utf-8"))["entries"]
    return next(entry for entry in entries if entry["id"] == entry_id)
