"""The yearly summaries and schedules that length-structured models are fitted to."""

import sqlalchemy as sa

from assess.store.schema.base import check, loaded, of_stock, one_of, optional, required, sex, table

_KINDS = ("retained", "total", "discarded")

fleet_catch = table(
    "fleet_catch",
    "A season's estimated catch of one fleet. Total includes retained, so kinds must not be added",
    *loaded(),
    of_stock(),
    required("year", sa.Integer, "The year in which the season starts"),
    *sex(),
    required("fleet", sa.Text, "Fleet code"),
    required("kind", sa.Text, "retained, total or discarded"),
    required("catch", sa.Double, "All that was caught, before discard mortality"),
    required("catch_unit", sa.Text, "kg or number"),
    optional("cv", sa.Double, "Its coefficient of variation"),
    optional("discard_mortality", sa.Double, "Share of the fleet's discards that die"),
    one_of("kind", *_KINDS),
    one_of("catch_unit", "kg", "number"),
    check("amount", "catch >= 0 AND cv > 0 AND discard_mortality BETWEEN 0 AND 1"),
)

length_composition = table(
    "length_composition",
    "One length class's share of a season's directed catch",
    *loaded(),
    of_stock(),
    required("year", sa.Integer, "The year in which the season starts"),
    *sex(),
    required("kind", sa.Text, "retained, total or discarded"),
    required("sample_size", sa.Double, "Effective sample size of the whole composition"),
    required("length_mm", sa.Double, "Lower bound of the class"),
    optional("width_mm", sa.Double, "Width of the class; 0 if as measured, null for a plus group"),
    required("proportion", sa.Double, "Share by number, on any scale"),
    one_of("kind", *_KINDS),
    check("amount", "sample_size > 0 AND length_mm >= 0 AND width_mm >= 0 AND proportion >= 0"),
)

at_length = table(
    "at_length",
    "One length class of a model, with its weight and maturity",
    *loaded(),
    of_stock(),
    *sex(),
    required("length_from_mm", sa.Double, "Lower bound of the class"),
    required("length_to_mm", sa.Double, "Upper bound; the last class also holds longer animals"),
    optional("weight_kg", sa.Double, "Mean weight of one animal"),
    optional("maturity", sa.Double, "Share that is mature"),
    check("bounds", "length_from_mm >= 0 AND length_from_mm < length_to_mm"),
    check("amount", "weight_kg > 0 AND maturity BETWEEN 0 AND 1"),
)

season_timing = table(
    "season_timing",
    "When in a season the fishery and mating fall",
    *loaded(),
    of_stock(),
    required("year", sa.Integer, "The year in which the season starts"),
    required("fishery_time", sa.Double, "Share of the year that passes before the middle of the fishery"),
    optional("mating_time", sa.Double, "Share of the year that passes before mating"),
    check("shares", "fishery_time BETWEEN 0 AND 1 AND mating_time BETWEEN 0 AND 1"),
)

growth_tag = table(
    "growth_tag",
    "Recaptures that are known only by their two lengths and their whole years at liberty",
    *loaded(),
    of_stock(),
    *sex(),
    required("release_length_mm", sa.Double, "Length at release"),
    required("length_mm", sa.Double, "Length at recapture"),
    required("years_at_liberty", sa.Integer, "Moulting seasons between release and recapture"),
    optional("selectivity_year", sa.Integer, "A year whose selectivity the recapturing gear had"),
    required("count", sa.Double, "Number of animals"),
    check("amount", "release_length_mm > 0 AND length_mm > 0 AND years_at_liberty >= 0 AND count >= 0"),
)
