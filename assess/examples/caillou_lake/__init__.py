"""White shrimp tagged in Caillou Lake, Louisiana, in 1977. The counts are those of Phares (1980)."""

from pathlib import Path
from typing import TYPE_CHECKING

from assess.examples.study import Study

if TYPE_CHECKING:
    from assess.api import Database

HERE = Path(__file__).parent
STOCK = "caillou-shrimp"


def install(database: "Database") -> None:
    database.add_stock(STOCK, species="Penaeus setiferus", length_unit="mm")
    for kind in ("releases", "recaptures"):
        database.load(kind, HERE / f"{kind}.csv", stock=STOCK)
    database.add_plan(HERE / "tagging.toml")


STUDY = Study(
    "caillou-lake", STOCK, "Phares (1980), NOAA Technical Memorandum NMFS-SEFC-58", install, HERE / "comparisons.csv"
)
