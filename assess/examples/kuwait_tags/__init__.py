"""Six tagging experiments on green tiger prawn off Kuwait, 1982 and 1983. The counts are Siddeek's table 1."""

from pathlib import Path
from typing import TYPE_CHECKING

from assess.examples.study import Study

if TYPE_CHECKING:
    from assess.api import Database

HERE = Path(__file__).parent
STOCK = "kuwait-shrimp"


def install(database: "Database") -> None:
    database.add_stock(STOCK, species="Penaeus semisulcatus", length_unit="mm", season_start=9)
    for kind in ("releases", "recaptures"):
        database.load(kind, HERE / f"{kind}.csv", stock=STOCK)
    database.add_plan(HERE / "tagging.toml")


STUDY = Study(
    "kuwait-tags", STOCK, "Siddeek, Kuwait Institute for Scientific Research", install, HERE / "comparisons.csv"
)
