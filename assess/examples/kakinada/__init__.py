"""Speckled shrimp off Kakinada, India. The tables are those of Rao (1994)."""

from pathlib import Path
from typing import TYPE_CHECKING

from assess.examples.study import Study

if TYPE_CHECKING:
    from assess.api import Database

HERE = Path(__file__).parent
STOCK = "kakinada-shrimp"


def install(database: "Database") -> None:
    database.add_stock(STOCK, species="Metapenaeus monoceros", length_unit="mm")
    database.load("lengths", HERE / "lengths.csv", stock=STOCK)
    database.load("parameters", HERE / "parameters.csv", stock=STOCK)
    database.load("estimates", HERE / "published_estimates.csv", stock=STOCK)
    database.add_plan(HERE / "mortality.toml")
    database.add_plan(HERE / "yield.toml")


STUDY = Study("kakinada", STOCK, "Rao (1994), J. mar. biol. Ass. India 36", install, HERE / "comparisons.csv")
