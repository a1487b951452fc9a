"""A simulated crab stock, written by scripts/simulate_crab.py. None of its tables is field data."""

from pathlib import Path

from assess.examples.study import Study

STUDY = Study(
    name="simulated-crab",
    citation="SIMULATED data, assessed after Siddeek et al. (2022), Fisheries Research 251",
    folder=Path(__file__).parent,
    stock="simulated-crab",
    definition={"species": "Simulated crab", "length_unit": "mm"},
    files={
        "at-length": "at_length.csv",
        "fleet-catch": "catch.csv",
        "index": "cpue.csv",
        "compositions": "compositions.csv",
        "effort": "effort.csv",
        "releases": "releases.csv",
        "recaptures": "recaptures.csv",
    },
)
