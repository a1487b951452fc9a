"""Speckled shrimp off Kakinada, India. The tables are those of Rao (1994)."""

from pathlib import Path

from assess.examples.study import Study

STUDY = Study(
    name="kakinada",
    citation="Rao (1994), J. mar. biol. Ass. India 36",
    folder=Path(__file__).parent,
    stock="kakinada-shrimp",
    definition={"species": "Metapenaeus monoceros", "length_unit": "mm"},
    files={"lengths": "lengths.csv", "parameters": "parameters.csv", "estimates": "published_estimates.csv"},
)
