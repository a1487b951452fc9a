"""What is known of a stock's life history."""

import sqlalchemy as sa

from assess.store.schema.base import check, loaded, of_stock, optional, required, sex, table

parameter = table(
    "parameter",
    "A life-history value, from which a method takes any setting that it is not given",
    *loaded(),
    of_stock(),
    required("name", sa.Text, "Name of the setting, in lower case"),
    *sex(),
    optional("year", sa.Integer, "The year it holds for; null for all"),
    required("value", sa.Double, "The value, in the unit beside it"),
    optional("se", sa.Double, "Its standard error"),
    optional("unit", sa.Text, "Lengths are in mm, weights in g, rates per year and ages in years"),
    optional("source", sa.Text, "Where the value comes from"),
    check("se", "se >= 0"),
)
