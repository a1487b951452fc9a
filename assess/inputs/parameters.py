"""A stock's parameters, and the estimates imported for it."""

import pandas as pd

from assess.inputs.listing import Listing, query_listing
from assess.inputs.snapshot import Input, Snapshot


def parameters_of(snapshot: Snapshot) -> pd.DataFrame:
    """With lengths in the stock's unit."""
    rows = snapshot.query("inputs/parameters")
    lengths = rows["unit"] == "mm"
    for column in ("value", "se"):
        rows[column] = rows[column].mask(lengths, (rows[column] / snapshot.stock.mm_per_unit).round(9))
    return rows.assign(unit=rows["unit"].mask(lengths, snapshot.stock.length_unit))


PARAMETERS = Listing("parameters", Input("parameters", parameters_of))
ESTIMATES = query_listing("estimates", "inputs/estimates")
