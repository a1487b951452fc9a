"""Six tagging experiments on green tiger prawn off Kuwait, 1982 and 1983. The counts are Siddeek's table 1."""

from pathlib import Path

from assess.examples.study import Study

STUDY = Study(
    name="kuwait-tags",
    citation="Siddeek, Kuwait Institute for Scientific Research",
    folder=Path(__file__).parent,
    stock="kuwait-shrimp",
    definition={"species": "Penaeus semisulcatus", "length_unit": "mm", "season_start": 9},
    files={"releases": "releases.csv", "recaptures": "recaptures.csv"},
)
