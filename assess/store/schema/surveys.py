"""Surveys, and what they caught and measured. Rows name their haul by code, so that hauls can be replaced alone."""

import sqlalchemy as sa
from sqlalchemy.schema import SchemaItem

from assess.store.schema.base import (
    WideId,
    check,
    loaded,
    of_stock_or_species,
    one_of,
    optional,
    partial_index,
    required,
    sex,
    table,
    when,
)


def _from_haul() -> list[SchemaItem]:
    return [
        optional("survey", sa.Text, "Survey code, if known"),
        optional("haul", sa.Text, "Code of the haul within its survey, if known"),
    ]


survey = table(
    "survey",
    "A series of research cruises",
    required("code", sa.Text, "Short name, such as BITS", primary_key=True),
)

stratum = table(
    "stratum",
    "A part of a survey's area that is sampled as one",
    *loaded(),
    optional("survey", sa.Text, "Survey code; null if it serves any survey"),
    required("code", sa.Text, "Stratum code, as the hauls spell it"),
    optional("year", sa.Integer, "The year it holds for; null for all"),
    required("area_km2", sa.Double, "Surface area"),
    check("area", "area_km2 > 0"),
)

haul = table(
    "haul",
    "One tow or set. A valid haul with no catch row for a species caught none of it",
    *loaded(),
    sa.Column("survey", sa.Text, sa.ForeignKey("survey.code"), nullable=False, comment="The survey"),
    required("code", sa.Text, "Key in the survey and year. DATRAS: year:quarter:country:ship:gear:station:number"),
    *when(),
    optional("country", sa.Text, "Country of the vessel"),
    optional("vessel", sa.Text, "Vessel code"),
    optional("gear", sa.Text, "Gear code"),
    optional("stratum", sa.Text, "Stratum code"),
    optional("area", sa.Text, "Area code; the statistical rectangle in DATRAS"),
    optional("duration_min", sa.Double, "Time fished"),
    optional("swept_area_km2", sa.Double, "Area swept, if reported"),
    optional("distance_m", sa.Double, "Distance towed"),
    optional("door_spread_m", sa.Double, "Distance between the doors"),
    optional("wing_spread_m", sa.Double, "Distance between the wings"),
    optional("latitude", sa.Double, "At the start, in degrees north"),
    optional("longitude", sa.Double, "At the start, in degrees east"),
    optional("depth_m", sa.Double, "Bottom depth"),
    required("valid", sa.Boolean, "Whether the haul counts in totals and indices"),
    optional("validity", sa.Text, "The source's own validity code"),
    optional("data_type", sa.Text, "DATRAS DataType, which says how numbers were reported"),
    optional("standard_species_code", sa.Text, "DATRAS code for which standard species were recorded"),
    optional("bycatch_species_code", sa.Text, "DATRAS code for which other species were recorded"),
    optional("daytime", sa.Boolean, "Whether it was made by day, if known"),
    check("effort", "duration_min >= 0 AND swept_area_km2 >= 0"),
    check("position", "latitude BETWEEN -90 AND 90 AND longitude BETWEEN -180 AND 360"),
    sa.Index(None, "survey", "code"),
)

catch = table(
    "catch",
    "The catch of one species, sex and sorting category in one haul",
    *loaded(),
    *of_stock_or_species(),
    *_from_haul(),
    optional("year", sa.Integer, "Year of the haul, if given"),
    *sex(),
    optional("validity", sa.Text, "The source's own code for what was recorded, such as DATRAS SpecVal"),
    optional("count", sa.Double, "Number in the whole haul"),
    optional("weight_kg", sa.Double, "Weight in the whole haul"),
    check("amount", "count >= 0 AND weight_kg >= 0"),
)

length_sample = table(
    "length_sample",
    "Animals of one sex that were measured together and share a raising factor",
    *loaded(),
    *of_stock_or_species(),
    *_from_haul(),
    optional("name", sa.Text, "The sample's own label, or its sorting category"),
    *when(),
    *sex(),
    optional("gear", sa.Text, "Gear code"),
    optional("area", sa.Text, "Area code"),
    optional("length_type", sa.Text, "How the animals were measured, if stated"),
    required("measure", sa.Text, "Whether its counts are numbers or proportions"),
    required("valid", sa.Boolean, "Whether both the haul and the sample count in totals"),
    optional("raising_factor", sa.Double, "Number caught for each one measured"),
    optional("sample_weight_kg", sa.Double, "Weight of the sample"),
    optional("catch_weight_kg", sa.Double, "Weight of the catch it was drawn from"),
    one_of("measure", "count", "proportion"),
    check("raising", "raising_factor >= 0 AND (raising_factor IS NOT NULL OR NOT valid)"),
    partial_index("ix_length_sample_tsn_alone", "load_id", "aphia_id IS NULL AND tsn IS NOT NULL"),
)

length_count = table(
    "length_count",
    "The raw count in one length class of a sample. The largest table, so it is kept narrow",
    sa.Column("sample_id", WideId, sa.ForeignKey("length_sample.id"), primary_key=True, comment="The sample"),
    required("length_mm", sa.Double, "Lower bound of the class, or the length as measured", primary_key=True),
    optional("width_mm", sa.Double, "Class width; 0 for a length as measured; null for a plus group"),
    required("count", sa.Double, "Number measured, before raising; may be fractional"),
    check("amount", "length_mm >= 0 AND width_mm >= 0 AND count >= 0"),
    sqlite_with_rowid=False,
)

fish = table(
    "fish",
    "Animals that were aged or weighed one by one. Never added to the length counts",
    *loaded(),
    *of_stock_or_species(),
    *_from_haul(),
    *when(),
    *sex(),
    optional("area", sa.Text, "Area code"),
    optional("length_mm", sa.Double, "Lower bound of the class, or the length as measured"),
    optional("width_mm", sa.Double, "Class width; 0 for a length as measured"),
    optional("age", sa.Double, "Age in years"),
    optional("age_is_plus", sa.Boolean, "Whether the age is a plus group"),
    optional("weight_kg", sa.Double, "Weight of one animal"),
    optional("maturity", sa.Text, "The source's maturity code"),
    optional("count", sa.Double, "Number of animals that the row stands for"),
    check("amount", "length_mm >= 0 AND age >= 0 AND weight_kg >= 0 AND count >= 0"),
)
