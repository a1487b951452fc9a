"""Estimates from earlier assessments."""

from dataclasses import replace

from assess.ingest.assessments.series import audit_estimates
from assess.ingest.fields import AMOUNT, NUMBER, SEX, STOCK, TEXT, YEAR, Field
from assess.ingest.rows import Rows
from assess.ingest.tidy import Built, tidy_kind, totals_by_year
from assess.store.loads import Identity
from assess.vocabulary.quantities import quantity_named, standard_quantity
from assess.vocabulary.units import conversion, find_unit, unit_names

FIELDS = (
    STOCK,
    Field("assessment", TEXT, "Name of the assessment", required=True),
    Field("assessment_year", YEAR, "The year in which it was made", required=True),
    Field("quantity", TEXT, "What was estimated, such as Z or biomass", required=True),
    Field("year", YEAR, "The year estimated; empty if it holds for all"),
    Field("value", NUMBER, "The estimate", ("estimate",), required=True),
    Field("unit", TEXT, "Its unit", ("units",), required=True),
    Field("method", TEXT, "How it was estimated"),
    SEX,
    Field("label", TEXT, "Tells the parts of a quantity apart"),
    Field("se", AMOUNT, "Its standard error"),
    Field("lower", NUMBER, "Lower end of its interval", ("low",)),
    Field("upper", NUMBER, "Upper end of its interval", ("high",)),
)
_KEY = ("stock_id", "assessment", "assessment_year", "quantity")
_OPTIONAL_KEY = ("method", "year", "sex", "label")
_STORED_BY_DIMENSION = {"rate": "1/year", "time": "year", "ratio": "1", "mass": "kg", "number": "number"}


def build(rows: Rows) -> Built:
    rows.require_column("year")
    names = [field.name for field in FIELDS if field is not STOCK]
    table = rows.frame(*names, stock_id=rows.stock_ids(), length_unit=rows.stocks().map(lambda s: s.length_unit))
    table["reported_unit"] = table["unit"]
    table["quantity"] = table["quantity"].map(standard_quantity, na_action="ignore")
    for (quantity, written, length_unit), group in table.groupby(["quantity", "unit", "length_unit"]):
        unit, dimension = find_unit(str(written)), quantity_named(str(quantity)).dimension
        if unit is None or dimension not in (None, unit.dimension):
            remedy = f"Use one of {', '.join(unit_names(dimension))}"
            rows.reject(group["unit"].notna(), "unit", f"not a unit for {quantity}", remedy)
            continue
        target = (_STORED_BY_DIMENSION | {"length": str(length_unit)}).get(unit.dimension, unit.name)
        table.loc[group.index, ["value", "se", "lower", "upper"]] *= conversion(unit.name, target)
        table.loc[group.index, "unit"] = target
    rows.reject(rows["lower"] > rows["value"], "lower", "above the estimate", "Correct one of the two")
    rows.reject(rows["upper"] < rows["value"], "upper", "below the estimate", "Correct one of the two")
    repeated = table.duplicated([*_KEY, *_OPTIONAL_KEY])
    rows.reject(repeated, "value", "a second value for the same estimate", "Keep one, or tell them apart by label")
    measures = {str(name): table["value"].where(table["quantity"] == name) for name in table["quantity"].unique()}
    return Built({"estimate": table.drop(columns="length_unit")}, totals_by_year(table["year"], **measures))


ESTIMATES = replace(
    tidy_kind(
        "estimates",
        "Estimates from earlier assessments, which join the history",
        FIELDS,
        build,
        example=(
            "assessment,assessment_year,method,quantity,year,value,unit,lower,upper",
            "Annual report,2020,catch curve,Z,2019,0.82,1/year,0.7,0.94",
        ),
        identities=(Identity("estimate", _KEY, "estimates", _OPTIONAL_KEY),),
    ),
    audit=audit_estimates,
)
