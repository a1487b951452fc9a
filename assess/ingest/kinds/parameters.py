"""Life-history parameters."""

from assess.ingest.fields import AMOUNT, NUMBER, SEX, STOCK, TEXT, YEAR, Field
from assess.ingest.rows import Rows
from assess.ingest.tidy import Built, tidy_kind, totals_by_year
from assess.ingest.vocabulary import plain_name
from assess.store.loads import Identity
from assess.vocabulary.parameters import SYNONYMS, stored_unit

FIELDS = (
    STOCK,
    Field("name", TEXT, "Name of the setting that it supplies, such as linf", ("parameter",), required=True),
    Field("value", NUMBER, "The value", ("estimate",), required=True),
    SEX,
    Field("year", YEAR, "The one year that it holds for"),
    Field("se", AMOUNT, "Its standard error", ("std_error", "standard_error")),
    Field("unit", TEXT, "Its unit; by default the stock's for a length, and years for rates and ages", ("units",)),
    Field("source", TEXT, "Where it comes from", ("reference",)),
)


def build(rows: Rows) -> Built:
    written = rows["name"].fillna("").str.replace("∞", "inf").map(plain_name)
    table = rows.frame("value", "se", "sex", "year", "unit", "source", stock_id=rows.stock_ids())
    table["name"] = written.map(lambda name: SYNONYMS.get(name, name))
    for line, name, unit, stock in zip(rows.lines, table["name"], rows["unit"], rows.stocks(), strict=True):
        try:
            table.loc[line, "unit"], factor = stored_unit(name, unit, rows.options.unit or stock.length_unit)
        except ValueError as fault:
            here = rows.lines.to_series() == line
            rows.reject(here, "unit", f"not a unit for {name}", str(fault))
        else:
            table.loc[line, ["value", "se"]] *= factor
    repeated = table.duplicated(["stock_id", "name", "sex", "year"]) & rows["name"].notna()
    rows.reject(repeated, "name", "given twice for one sex and year", "Keep one of the two rows")
    labels = table["name"] + (" " + table["sex"]).fillna("")
    measures = {str(label): table["value"].where(labels == label) for label in labels.unique()}
    return Built({"parameter": table}, totals_by_year(table["year"], **measures))


PARAMETERS = tidy_kind(
    "parameters",
    "Life-history parameters, which supply the settings that a run is not given",
    FIELDS,
    build,
    example=("name,value,sex,se,unit,source", "linf,62.5,,1.8,cm,Author and year", "k,0.31,,,1/year,Author and year"),
    options=("unit",),
    identities=(Identity("parameter", ("stock_id", "name"), "parameters", ("sex", "year"), refuse=False),),
)
