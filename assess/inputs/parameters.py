"""A stock's parameters, and the estimates imported for it."""

import pandas as pd

from assess.inputs.listing import Listing
from assess.inputs.snapshot import Input, Snapshot
from assess.store.ices_points import with_point_units
from assess.store.imported import without_superseded


def parameters_of(snapshot: Snapshot) -> pd.DataFrame:
    """With lengths in the stock's unit."""
    rows = snapshot.query("inputs/parameters")
    lengths = rows["unit"] == "mm"
    for column in ("value", "se"):
        rows[column] = rows[column].mask(lengths, (rows[column] / snapshot.stock.mm_per_unit).round(9))
    return rows.assign(unit=rows["unit"].mask(lengths, snapshot.stock.length_unit))


def estimates_of(snapshot: Snapshot) -> pd.DataFrame:
    stock = snapshot.stock
    names = {"load_id": "load", "assessment": "analysis", "assessment_year": "version"}
    rows = without_superseded(snapshot.query("inputs/estimates").rename(columns=names).assign(stock=stock.code))
    with snapshot.store.read() as connection:
        rows = with_point_units(connection, snapshot.as_of, stock.id, rows)
    return rows.drop(columns="stock").rename(columns={new: old for old, new in names.items()})


PARAMETERS = Listing("parameters", Input("parameters", parameters_of))
ESTIMATES = Listing("estimates", Input("estimates", estimates_of))
