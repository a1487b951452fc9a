"""Length frequencies, or one row for each animal."""

import re

import numpy as np
import pandas as pd

from assess.ingest.copies import Records
from assess.ingest.fields import AMOUNT, AREA, GEAR, JOINING_CODE, POSITIVE, SEX, STOCK, TEXT, BadCell, CellType, Field
from assess.ingest.length_classes import LENGTH_OR_CLASS, read_classes
from assess.ingest.length_layouts import LENGTH_LAYOUTS
from assess.ingest.numbers import is_number
from assess.ingest.plausibility import warn_of_lengths
from assess.ingest.rows import Rows
from assess.ingest.table import is_numbering
from assess.ingest.tidy import Built, tidy_kind, totals_by_year
from assess.ingest.vocabulary import plain_name, words
from assess.ingest.when import WHEN, when_of
from assess.store.loads import Identity
from assess.support.errors import AssessError
from assess.vocabulary.finding import Remedy
from assess.vocabulary.units import MOST_MEASURED, find_unit


def _mm_per_unit(text: str) -> float | None:
    unit = find_unit(text)
    if text and (unit is None or unit.dimension != "length"):
        raise BadCell("not a unit of length", "Write mm or cm; or, if the column is no length unit, give --map unit=")
    return unit.size if unit else None


_COUNT_LIKE = re.compile(r"(n|no|nb|num|number|numero|nombre|count|total)(_(?!(id|code)$)|$)|fre[cq]|\d")
_SHARE = CellType("float", lambda text: AMOUNT.parse(text.removesuffix("%").strip().replace(",", ".")))
_PER_CENT_SIGN = CellType("bool", lambda text: text.endswith("%"))

FIELDS = (
    STOCK,
    *WHEN,
    Field("length", LENGTH_OR_CLASS, "Length as measured, a class's lower bound, or a class such as 61-65 or 150+"),
    Field(
        "length_mid",
        POSITIVE,
        "Midpoint of a class",
        words("mid_length mid_lengths midpoint mid class_midpoint length_midpoint marca_de_clase punto_medio"),
    ),
    Field(
        "length_from", AMOUNT, "Lower bound of a class", words("lower from desde length_lower lower_length lower_bound")
    ),
    Field(
        "length_to",
        POSITIVE,
        "Upper bound of a class; empty for a plus group",
        words("upper to hasta length_upper upper_length upper_bound"),
    ),
    Field("count", AMOUNT, "Number of animals; 1 if the column is absent"),
    Field(
        "proportion",
        _SHARE,
        "Share of the sample, as a fraction or in per cent, if there is no count",
        words(
            """prop proportions percent percentage pct share relative_frequency frequency_percent freq_percent
            count_percent proportion_percent proporcion porcentaje pourcentage proporcao percentagem"""
        ),
    ),
    SEX,
    Field("sample", TEXT, "Label of the sample"),
    Field("survey", TEXT, "Survey code"),
    Field("haul", JOINING_CODE, "Haul code"),
    GEAR,
    AREA,
    Field("unit", CellType("float", _mm_per_unit), "Unit of the row's lengths", ("length_unit", "length_units")),
    Field("weight", AMOUNT, "Weight of one animal, in g; 0 or empty if it was not weighed", unit="g"),
    Field("age", AMOUNT, "Age of one animal, in years", unit="year"),
    Field("sample_weight", POSITIVE, "Weight of the sample, in kg", ("peso_muestra", "poids_echantillon"), unit="kg"),
    Field("catch_weight", POSITIVE, "Weight of the catch that it was drawn from, in kg", ("peso_captura",), unit="kg"),
    Field(
        "raising_factor",
        AMOUNT,
        "Number caught for each one measured, in place of the two weights",
        words("sampling_factor sub_factor subsampling_factor expansion_factor"),
    ),
)


def _raising_factors(rows: Rows, origin: pd.DataFrame) -> "pd.Series[float]":
    sample, catch, stated = rows["sample_weight"], rows["catch_weight"], rows["raising_factor"]
    rows.reject(catch.notna() & sample.isna(), "sample_weight", "missing beside a catch weight", "Give both or neither")
    rows.reject(sample > catch, "sample_weight", "more than the catch weight", "Give both in kg")
    rows.reject((stated == 0) & ~_placeholders(rows), "raising_factor", "zero", "Write 1 if every animal was measured")
    rows.warn(
        stated.between(0, 1, "neither"),
        "low-raising",
        "The raising factor is below 1",
        Remedy("Check that it is no sampled fraction."),
    )
    if rows.has("raising_factor"):
        rows.warn(
            stated.fillna(catch).isna(), "no-raising", "The raising factor is missing", Remedy("It was taken as 1.")
        )
    if (by_weight := catch.notna() & stated.isna()).any():
        occasions = _numbered(origin.drop(columns="sex").assign(name=rows["sample"], gear=rows["gear"]))
        _check_unraised(rows, by_weight, _numbered(rows.frame("sex", occasion=occasions)))
        parts = rows.frame("sex", occasion=occasions, sample=sample, catch=catch)[by_weight]
        sample = _weights_sampled(rows, parts).reindex(rows.lines)
    return stated.fillna(catch / sample).fillna(1.0)


def _check_unraised(rows: Rows, by_weight: "pd.Series[bool]", samples: "pd.Series[int]") -> None:
    """Field sheets often give a sample's weights on its first row only."""
    unraised = ~by_weight & rows["raising_factor"].isna()
    remedy = "Repeat both weights on every row of the sample, or tell samples apart with a sample column"
    rows.reject(
        unraised & by_weight.groupby(samples).transform("any"),
        "catch_weight",
        "missing, though other rows of the sample have it",
        remedy,
    )
    if not rows.has("raising_factor"):
        rows.warn(
            unraised,
            "no-raising",
            "The catch weight is missing",
            Remedy("Those counts stay as measured, beside the raised ones."),
        )


def _weights_sampled(rows: Rows, parts: pd.DataFrame) -> "pd.Series[float]":
    """What was sampled of each row's catch. One catch weight on both sexes' rows, in every sample, is their total."""
    of_catch = _numbered(parts[["occasion", "catch"]])
    weighed_apart = parts["sample"].groupby(of_catch).transform("nunique") > 1
    shared = parts["sex"].groupby(of_catch).transform("nunique", dropna=False) > 1
    sexed = parts.groupby("occasion")["sex"].transform("nunique", dropna=False) > 1
    doubtful, weights = weighed_apart, parts["sample"]
    if (shared & weighed_apart).any() and shared[sexed].all():
        totals = weights.mask(parts.duplicated(), 0).groupby(of_catch).transform("sum")
        doubtful, weights = weighed_apart & ~shared, weights.mask(shared, totals)
        rows.reject(
            (weights > parts["catch"] * (1 + 1e-9)).reindex(rows.lines, fill_value=False)
            & (rows["sample_weight"] <= rows["catch_weight"]),
            "sample_weight",
            "with the other sex's, more than the catch weight that they share",
            "Correct the weights, or give a raising_factor column",
        )
        rows.notes.note(
            "catch-weight", "The sexes have the same catch_weight in every sample, so it was taken as their total."
        )
    rows.warn(
        doubtful.reindex(rows.lines, fill_value=False),
        "shared-catch-weight",
        "One catch weight stands beside several sample weights",
        Remedy("Each was raised to the whole of it. If they are parts of one sample, give their total on every row."),
    )
    return weights


def _placeholders(rows: Rows) -> "pd.Series[bool]":
    """A survey's export may give an empty haul one row, of no length and standing for no animal."""
    return (rows["length"] == 0) & (rows["raising_factor"] == 0)


def _amounts(rows: Rows, length_field: str) -> "pd.Series[float]":
    if name := next((name for name in ("count", "proportion") if rows.has(name)), None):
        rows.require_value(name)
        if len(rows.lines) > 5 and is_numbering(rows[name].map("{:g}".format)):
            rows.notes.warn(
                "numbered-rows",
                "The counts run 1, 2, 3 and so on.",
                Remedy("If the column only numbers the rows, leave it out.", "map", "count="),
            )
        return rows[name]
    steps = rows[length_field].diff().round(6).dropna()
    evenly_stepped = len(steps) >= 4 and steps.max() > 0 and (steps == steps.max()).mean() > 0.7
    for header, cells in (
        rows.unused.items() if rows.table.places is None and "count" not in rows.options.mapping else ()
    ):
        likely = header and (_COUNT_LIKE.match(plain_name(str(header))) or (evenly_stepped and cells.nunique() > 2))
        if likely and cells.any() and not is_numbering(cells) and all(map(is_number, filter(None, cells.unique()))):
            raise AssessError(
                f"{rows.file_name} looks like a frequency table, but no column is known to hold the counts. Give "
                f'--map "count={header}" if that one does, or --constant count=1 if each row is one animal.'
            )
    if rows.table.places is None:
        rows.notes.note("no-count", "There is no count column, so each row is one animal.")
    return pd.Series(1.0, index=rows.lines)


def _are_proportions(rows: Rows, amounts: "pd.Series[float]", groupings: list["pd.Series[int]"]) -> bool:
    if rows.options.measure:
        return rows.options.measure == "proportion"
    if not rows.has("count"):
        return rows.has("proportion")
    for groups in groupings:
        sums = amounts.groupby(groups).sum().loc[lambda totals: totals > 0]
        in_hundreds = len(sums) > 0 and np.allclose(sums, 100, rtol=0.02)
        if (amounts % 1 > 0).any() and (in_hundreds or np.allclose(sums, 1, rtol=0.05) or amounts.max() < 1):
            rows.notes.note(
                "proportions",
                "The numbers add up as proportions do, so they are no sample sizes.",
                Remedy("If they are counts, say so.", "measure", "count"),
            )
            return True
        if in_hundreds and len(sums) > 1:
            rows.notes.warn(
                "per-cent",
                "Every sample adds up to 100.",
                Remedy("If these are per cent, say so.", "measure", "proportion"),
            )
            break
    fractional = (amounts % 1 > 0).groupby(groupings[0]).transform("any")
    like_shares = fractional & np.isclose(amounts.groupby(groupings[0]).transform("sum"), 1, rtol=0.01)
    rows.warn(
        like_shares,
        "proportions",
        "A sample's counts add up to 1",
        Remedy("If they are proportions, load them from another file."),
    )
    return False


def _in_mm(rows: Rows, lengths: "pd.Series[float]") -> "pd.Series[float]":
    return (lengths * rows["unit"].fillna(rows.mm_per_unit())).round(6)


def _note_unit(rows: Rows) -> None:
    if rows.options.unit:
        other = rows["unit"].notna() & (rows["unit"] != rows.mm_per_unit())
        rows.reject(other, "unit", f"not {rows.options.unit}, as the header or --unit says", "Correct one of the two")
    elif rows["unit"].isna().any():
        units = {stock.length_unit for stock in rows.stocks().tolist()}
        in_title = set(re.findall(r"\b[cm]m\b", rows.table.title.lower()))
        if in_title and in_title.isdisjoint(units):
            raise AssessError(
                f"The title of {rows.file_name} says {in_title.pop()}, but the stock's lengths are in {units.pop()}. "
                "Say which the file's lengths are in with --unit."
            )
        rows.notes.note(
            "length-unit",
            f"Lengths were taken in the stock's unit, {' or '.join(sorted(units))}.",
            Remedy(option="unit"),
        )


def _numbered(table: pd.DataFrame) -> "pd.Series[int]":
    return table.groupby(list(table.columns), dropna=False, sort=False).ngroup()


def build(rows: Rows) -> Built:
    counted = rows.has("count") or rows.has("proportion")
    classes = read_classes(rows, counted=counted)
    amounts = _amounts(rows, classes.field)
    _note_unit(rows)
    counts = rows.frame(length_mm=_in_mm(rows, classes.lower), width_mm=_in_mm(rows, classes.width), count=amounts)
    origin = rows.frame("survey", "haul", "sex", "area", stock_id=rows.stock_ids()).join(when_of(rows))
    samples = origin.assign(
        name=rows["sample"],
        gear=rows["gear"],
        length_type=rows.options.length_type,
        valid=True,
        raising_factor=_raising_factors(rows, origin),
        sample_weight_kg=rows["sample_weight"],
        catch_weight_kg=rows["catch_weight"],
    )
    both_sexes = _numbered(samples.drop(columns="sex"))
    counts["sample_id"] = samples["id"] = _numbered(samples)
    key = ["sample_id", "length_mm"]
    rival_widths = counts.duplicated(key) & ~counts.duplicated([*key, "width_mm"]) & classes.lower.notna()
    rows.reject(rival_widths, classes.field, "starts two different classes in one sample", "Correct one of them")
    real = ~_placeholders(rows)
    if not real.any():
        rows.reject(~real, "length", "no animal", "Check that it is the right file")
    if rows.has("proportion") and not rows.has("count"):
        remedy = "Proportions cannot be added. Tell the samples apart with --map sample=COLUMN, or choose with --where"
        rows.reject(counts.duplicated(key), classes.field, "repeats a length within a sample", remedy)
    rows.finish_checks()

    proportions = _are_proportions(rows, amounts, [samples["id"], both_sexes, _numbered(origin[["stock_id", "year"]])])
    samples["measure"] = "proportion" if proportions else "count"
    if proportions and (amounts.max() > 1 or rows.parsed_as("proportion", _PER_CENT_SIGN).any()):
        counts["count"] /= 100
        rows.notes.note("per-cent", "The proportions were taken as per cent, and stored as fractions.")
    if not real.all():
        rows.notes.note(
            "empty-hauls",
            f"{(~real).sum():,} rows have a length and a factor of 0. They mark empty hauls, not animals.",
        )
    counts, samples, origin = counts[real], samples[real], origin[real]
    _note_doubts(rows, counts, counted)

    weight_kg = rows["weight"].where(rows["weight"] > 0) / 1000
    individuals = origin.join(counts.drop(columns="sample_id")).assign(age=rows["age"], weight_kg=weight_kg)
    tables = {
        "length_sample": samples.drop_duplicates("id"),
        "length_count": counts.groupby([*key, "width_mm"], dropna=False, as_index=False)[["count"]].sum(),
        "fish": individuals[individuals["age"].notna() | individuals["weight_kg"].notna()],
    }
    return Built(tables, totals_by_year(origin["year"], raised=counts["count"] * samples["raising_factor"]))


def _note_doubts(rows: Rows, counts: pd.DataFrame, counted: bool) -> None:
    if counted and (repeats := counts.index[counts.duplicated(["sample_id", "length_mm"])]).size:
        rows.notes.note(
            "repeated-rows",
            f"{len(repeats):,} rows repeat a length within a sample, first on line {rows.line_of(repeats[0])}. "
            "They were added up.",
        )
    if (largest := counts.groupby("sample_id")["count"].sum().max()) > max(MOST_MEASURED, len(counts)):
        rows.notes.note(
            "raised-numbers",
            f"One sample has {largest:,.0f} animals, so these are probably raised numbers. "
            "No method will take them for a sample size.",
        )
    unmeasured = (counts["length_mm"] == 0) & (counts["width_mm"] == 0) & (counts["count"] > 0)
    rows.warn(
        unmeasured,
        "zero-length",
        "The length is 0",
        Remedy("If 0 marks a missing length, empty it and skip the bad rows.", "recode", "length:0="),
    )
    warn_of_lengths(rows, counts["length_mm"], counts["count"])


LENGTHS = tidy_kind(
    "lengths",
    "Length frequencies, or one row for each animal",
    FIELDS,
    build,
    example=(
        "date,sex,length_from,length_to,count",
        "2024-03-15,female,20,22,14",
        "2024-03-15,female,22,24,31",
        "2024-03-15,female,24,,5",
    ),
    options=("unit", "class_width", "length_type", "layout", "first_year", "midpoints", "measure"),
    layouts=LENGTH_LAYOUTS,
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
    records=Records(
        "length_sample",
        "samples",
        key=("year",),
        labels=("quarter", "month", "start_date", "sex", "name", "survey", "haul", "gear", "area"),
        classes=("length_mm",),
        amounts=("count",),
        label_field="sample",
        renamed={"name": "sample"},
    ),
)
