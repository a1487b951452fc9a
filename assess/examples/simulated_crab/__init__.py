"""A simulated crab stock, written by scripts/simulate_crab.py. None of its tables is field data."""

from pathlib import Path
from typing import TYPE_CHECKING

from assess.examples.study import Study

if TYPE_CHECKING:
    from assess.api import Database

HERE = Path(__file__).parent
STOCK = "simulated-crab"
FILES = {
    "at-length": "at_length.csv",
    "fleet-catch": "catch.csv",
    "index": "cpue.csv",
    "compositions": "compositions.csv",
    "effort": "effort.csv",
    "releases": "releases.csv",
    "recaptures": "recaptures.csv",
}


def install(database: "Database") -> None:
    database.add_stock(STOCK, species="Simulated crab", length_unit="mm")
    for kind, name in FILES.items():
        database.load(kind, HERE / name, stock=STOCK)
    database.add_plan(HERE / "plan.toml")


STUDY = Study(
    "simulated-crab",
    STOCK,
    "SIMULATED data, assessed after Siddeek et al. (2022), Fisheries Research 251",
    install,
    HERE / "comparisons.csv",
)
