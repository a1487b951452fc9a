"""Length frequencies, or one row for each animal."""

import numpy as np
import pandas as pd

from assess.errors import AssessError
from assess.ingest.fields import AMOUNT, AREA, GEAR, POSITIVE, SEX, STOCK, TEXT, Field
from assess.ingest.rows import Rows
from assess.ingest.tidy import Built, tidy_kind, totals_by_year
from assess.ingest.when import WHEN, when_of
from assess.store.loads import Identity

FIELDS = (
    STOCK,
    *WHEN,
    Field("length", AMOUNT, "Length as measured, or a class's lower bound", ("len", "size", "length_class")),
    Field("length_mid", POSITIVE, "Midpoint of a class", ("midlength", "mid_length", "midpoint")),
    Field("length_from", AMOUNT, "Lower bound of a class", ("lower", "length_lower")),
    Field("length_to", POSITIVE, "Upper bound of a class; empty for a plus group", ("upper", "length_upper")),
    Field("count", AMOUNT, "Number of animals; 1 if the column is absent", ("n", "number", "frequency", "freq")),
    SEX,
    Field("sample", TEXT, "Label of the sample", ("sample_id",)),
    Field("survey", TEXT, "Survey code"),
    Field("haul", TEXT, "Haul code", ("haul_id", "tow")),
    GEAR,
    AREA,
    Field("weight", POSITIVE, "Weight of one animal, in g"),
    Field("age", AMOUNT, "Age of one animal, in years"),
    Field("sample_weight", POSITIVE, "Weight of the sample, in kg"),
    Field("catch_weight", POSITIVE, "Weight of the catch that it was drawn from, in kg"),
)


def _midpoint_spacing(rows: Rows) -> float:
    steps = np.diff(np.unique(rows["length_mid"].dropna())).round(6)
    if not len(steps) or not np.allclose(steps / steps.min(), np.round(steps / steps.min())):
        rows.finish_checks()
        raise AssessError(f"The midpoints in {rows.file_name} do not show one class width. Give --class-width.")
    rows.notes.append(
        f"The class width was taken as {steps.min():g}, the least step between midpoints (--class-width)."
    )
    return float(steps.min())


def _classes(rows: Rows) -> tuple[str, "pd.Series[float]", "pd.Series[float]"]:
    """The field that holds the lengths, their lower bounds, and the class widths."""
    alternatives = ("length", "length_from", "length_mid")
    rows.require_column(*alternatives)
    name = next(name for name in ("length_from", "length_mid", "length") if rows.has(name))
    rows.require_value(name)
    width = rows.options.class_width
    if name == "length_from" and (rows.has("length_to") or width is None):
        rows.require_column("length_to")
        rows.reject(rows["length_to"] <= rows[name], "length_to", "not above the lower bound", "Correct the class")
        return name, rows[name], rows["length_to"] - rows[name]
    if name == "length_mid":
        width = width or _midpoint_spacing(rows)
        rows.reject(rows[name] < width / 2, name, "less than half a class width", "Correct it, or give --class-width")
        return name, rows[name] - width / 2, pd.Series(width, index=rows.lines)
    if width is None and rows.has("count"):
        rows.notes.append("Lengths were taken as measured. If they are lower bounds of classes, give --class-width.")
    return name, rows[name], pd.Series(width or 0.0, index=rows.lines)


def _raising_factors(rows: Rows) -> "pd.Series[float]":
    sample, catch = rows["sample_weight"], rows["catch_weight"]
    rows.reject(catch.notna() & sample.isna(), "sample_weight", "missing beside a catch weight", "Give both or neither")
    rows.reject(sample > catch, "sample_weight", "more than the catch weight", "Give both in kg")
    return (catch / sample).fillna(1.0)


def build(rows: Rows) -> Built:
    length_field, lower, width = _classes(rows)
    if rows.has("count"):
        rows.require_value("count")
    else:
        rows.notes.append("There is no count column, so each row is one animal.")
    counts = rows.frame(length_mm=rows.in_mm(lower), width_mm=rows.in_mm(width), count=rows["count"].fillna(1.0))
    origin = rows.frame("survey", "haul", "sex", "area", stock_id=rows.stock_ids()).join(when_of(rows))
    samples = origin.assign(
        name=rows["sample"],
        gear=rows["gear"],
        length_type=rows.options.length_type,
        measure="count",
        valid=True,
        raising_factor=_raising_factors(rows),
        sample_weight_kg=rows["sample_weight"],
        catch_weight_kg=rows["catch_weight"],
    )
    counts["sample_id"] = samples["id"] = samples.groupby(list(samples.columns), dropna=False, sort=False).ngroup()

    key = ["sample_id", "length_mm"]
    rival_widths = counts.duplicated(key) & ~counts.duplicated([*key, "width_mm"]) & lower.notna()
    rows.reject(rival_widths, length_field, "starts two different classes in one sample", "Correct one of them")
    rows.finish_checks()
    if rows.has("count") and (repeats := counts.index[counts.duplicated(key)]).size:
        rows.notes.append(
            f"{len(repeats):,} rows repeat a length within a sample, first on line {repeats[0]}. They were added up."
        )

    individuals = origin.join(counts.drop(columns="sample_id")).assign(age=rows["age"], weight_kg=rows["weight"] / 1000)
    tables = {
        "length_sample": samples.drop_duplicates("id"),
        "length_count": counts.groupby([*key, "width_mm"], dropna=False, as_index=False)[["count"]].sum(),
        "fish": individuals[rows["age"].notna() | rows["weight"].notna()],
    }
    return Built(tables, totals_by_year(origin["year"], raised=counts["count"] * samples["raising_factor"]))


LENGTHS = tidy_kind(
    "lengths",
    "Length frequencies, or one row for each animal",
    FIELDS,
    build,
    options=("unit", "class_width", "length_type"),
    identities=(
        Identity("length_sample", ("stock_id", "year", "haul"), "hauls", ("survey", "start_date", "sex", "name")),
        Identity(
            "length_sample",
            ("stock_id", "year"),
            "samples",
            ("quarter", "month", "start_date", "sex", "name", "haul", "gear", "area"),
            refuse=False,
        ),
    ),
)
