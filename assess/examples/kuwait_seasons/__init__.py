"""Two seasons of green tiger prawn off Kuwait. The data are Ye and Mohammed's table 1.

`effort.csv` is the table as printed. `effort_corrected.csv` has 472 thousand for the 42 thousand of 4 November 1995:
an assumption that continues the month's CPUE, not a figure from the authors.
"""

import logging
from pathlib import Path
from typing import TYPE_CHECKING

from assess.examples.study import Study, quietly

if TYPE_CHECKING:
    from assess.api import Database

HERE = Path(__file__).parent
STOCK = "kuwait-shrimp"
CORRECTED = HERE / "effort_corrected.csv"


def install(database: "Database") -> None:
    database.add_stock(STOCK, species="Penaeus semisulcatus", length_unit="mm", season_start=9)
    database.load("index", HERE / "index.csv", stock=STOCK)
    database.add_plan(HERE / "seasons.toml")
    loads = database.loads()
    if ((loads["stock"] == STOCK) & (loads["file"] == CORRECTED.name)).any():
        return
    database.load("effort", HERE / "effort.csv", stock=STOCK)
    database.reassess(STOCK)
    _tell_of_outliers(database)
    database.load("effort", CORRECTED, stock=STOCK, dataset="effort", replace=True)


def _tell_of_outliers(database: "Database") -> None:
    runs = database.runs(STOCK)
    run = int(runs["run"][runs["analysis"] == "catchability"].max())
    diagnostics, log = database.show(run, part="diagnostics"), logging.getLogger("assess")
    with quietly(logging.INFO):
        for message in diagnostics["message"][diagnostics["code"] == "outlier"]:
            log.info("  Run %d, on the table as printed, flags an outlier: %s", run, message)
        log.info("  With that catch replaced by an assumed 472,000, catchability gets a second version.")


STUDY = Study(
    "kuwait-seasons",
    STOCK,
    "Ye and Mohammed, Kuwait Institute for Scientific Research",
    install,
    HERE / "comparisons.csv",
)
