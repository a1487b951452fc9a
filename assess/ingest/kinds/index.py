"""Indices of abundance."""

from assess.ingest.copies import Records
from assess.ingest.fields import AMOUNT, STOCK, TEXT, Field
from assess.ingest.rows import Rows
from assess.ingest.tidy import Built, tidy_kind, totals_by_year
from assess.ingest.when import WHEN, when_of
from assess.store.loads import Identity

FIELDS = (
    STOCK,
    *WHEN,
    Field("value", AMOUNT, "The index; empty where there is none", ("index", "cpue", "abundance_index")),
    Field("series", TEXT, "Name of the series"),
    Field("cv", AMOUNT, "Coefficient of variation", unit="1"),
    Field("unit", TEXT, "Unit of the index, as text", ("units",)),
)
_WITHIN_YEAR = ("series", "quarter", "month", "start_date", "end_date")


def build(rows: Rows) -> Built:
    rows.require_column("value")
    table = rows.frame("value", "series", "cv", "unit", stock_id=rows.stock_ids()).join(when_of(rows))
    if (blank := table["value"].isna()).all():
        rows.require_value("value")
    elif blank.any():
        rows.notes.note(
            "blank-value", f"{blank.sum():,} rows have no value, first on line {blank.idxmax()}. They are gaps."
        )
    table = table[~blank]
    repeated = table.duplicated(["stock_id", "year", *_WITHIN_YEAR]) & table["year"].notna()
    rows.reject(repeated, "value", "a second value for one series and time", "Keep one, or name another series")
    return Built({"abundance_index": table}, totals_by_year(table["year"], index=table["value"]))


INDEX = tidy_kind(
    "index",
    "Series that are taken to follow abundance",
    FIELDS,
    build,
    example=(
        "year,series,value,cv,unit",
        "2023,spring survey,41.5,0.2,kg/hour",
        "2024,spring survey,37.2,0.25,kg/hour",
    ),
    identities=(Identity("abundance_index", ("stock_id", "year"), "index values", _WITHIN_YEAR),),
    records=Records("abundance_index", "index values", ("year",), _WITHIN_YEAR, ("value",), label_field="series"),
)
