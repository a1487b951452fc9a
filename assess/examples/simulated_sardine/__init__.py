"""A SIMULATED sardine-like stock, sampled monthly, that recruits twice a year. No real fish were measured."""

from pathlib import Path

from assess.examples.study import Study

STUDY = Study(
    name="simulated-sardine",
    citation="simulated data, set beside the values they were made from",
    folder=Path(__file__).parent,
    stock="simulated-sardine",
    definition={"species": "Simulated sardine", "length_unit": "mm"},
    files={"lengths": "simulated_lengths.csv", "parameters": "simulated_parameters.csv"},
    comparisons="truth.csv",
)
