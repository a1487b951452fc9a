"""A stock's parameters, and the estimates imported for it."""

import pandas as pd

from assess.inputs.listing import Listing
from assess.inputs.snapshot import Input, Snapshot
from assess.store.estimates import EstimateFilter, read_estimates
from assess.support.tables import plain_records
from assess.vocabulary.estimate import Estimate

_IMPORTED = "load_id assessment assessment_year method quantity year sex label value se lower upper unit purpose"


def _parameter_rows(snapshot: Snapshot) -> pd.DataFrame:
    """With lengths in the stock's unit."""
    rows = snapshot.query("inputs/parameters")
    lengths = rows["unit"] == "mm"
    for column in ("value", "se"):
        rows[column] = rows[column].mask(lengths, (rows[column] / snapshot.stock.mm_per_unit).round(9))
    return rows.assign(unit=rows["unit"].mask(lengths, snapshot.stock.length_unit))


def parameters_of(snapshot: Snapshot) -> list[Estimate]:
    """A parameter's name is its quantity, and where it comes from is its description."""
    names = {"name": "quantity", "load_id": "load", "source": "description"}
    return [Estimate(**row) for row in plain_records(_parameter_rows(snapshot).rename(columns=names))]


def _imported_rows(snapshot: Snapshot) -> pd.DataFrame:
    with snapshot.store.read() as connection:
        rows = read_estimates(connection, snapshot.as_of, EstimateFilter(snapshot.stock.id, runs="none"))
    named = rows.rename(columns={"load": "load_id", "analysis": "assessment", "version": "assessment_year"})
    return named[[*_IMPORTED.split(), "description", "reported_unit"]]


PARAMETERS = Listing("parameters", Input("parameters", _parameter_rows))
ESTIMATES = Listing("estimates", Input("estimates", _imported_rows))
