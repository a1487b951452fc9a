"""A SIMULATED sardine-like stock, sampled monthly, that recruits twice a year. No real fish were measured."""

from pathlib import Path
from typing import TYPE_CHECKING

from assess.examples.study import Study

if TYPE_CHECKING:
    from assess.api import Database

HERE = Path(__file__).parent
STOCK = "simulated-sardine"


def install(database: "Database") -> None:
    database.add_stock(STOCK, species="Simulated sardine", length_unit="mm")
    database.load("lengths", HERE / "simulated_lengths.csv", stock=STOCK)
    database.load("parameters", HERE / "simulated_parameters.csv", stock=STOCK)
    database.add_plan(HERE / "lengths_to_status.toml")


STUDY = Study(STOCK, STOCK, "simulated data, set beside the values they were made from", install, HERE / "truth.csv")
