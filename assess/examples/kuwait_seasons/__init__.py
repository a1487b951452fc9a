"""Two seasons of green tiger prawn off Kuwait. The data are Ye and Mohammed's table 1.

`effort.csv` is the table as printed. `effort_corrected.csv` has 472 thousand for the 42 thousand of 4 November 1995:
an assumption that continues the month's CPUE, not a figure from the authors.
"""

from pathlib import Path

from assess.examples.study import Study

STUDY = Study(
    name="kuwait-seasons",
    citation="Ye and Mohammed, Kuwait Institute for Scientific Research",
    folder=Path(__file__).parent,
    stock="kuwait-shrimp",
    definition={"species": "Penaeus semisulcatus", "length_unit": "mm", "season_start": 9},
    files={"index": "index.csv", "effort": "effort.csv"},
    corrections={
        "effort": (
            "effort_corrected.csv",
            "With that catch replaced by an assumed 472,000, catchability gets a second version.",
        )
    },
)
