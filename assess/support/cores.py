"""How many cores one fit may use."""

import os

CORES_PER_FIT = "ASSESS_CORES_PER_FIT"
"""The variable by which a pool of fitting processes gives each its share of the machine."""


def cores_per_fit() -> int:
    return int(os.environ.get(CORES_PER_FIT, 0)) or os.cpu_count() or 1
