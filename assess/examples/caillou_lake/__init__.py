"""White shrimp tagged in Caillou Lake, Louisiana, in 1977. The counts are those of Phares (1980)."""

from pathlib import Path

from assess.examples.study import Study

STUDY = Study(
    name="caillou-lake",
    citation="Phares (1980), NOAA Technical Memorandum NMFS-SEFC-58",
    folder=Path(__file__).parent,
    stock="caillou-shrimp",
    definition={"species": "Penaeus setiferus", "length_unit": "mm"},
    files={"releases": "releases.csv", "recaptures": "recaptures.csv"},
)
