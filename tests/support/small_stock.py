"""A small stock with a chain of analyses, for tests of the database itself."""

import sqlalchemy as sa

from assess.store.schema import metadata

PLAN = """
stock = "cod"

[analysis.natural]
method = "pauly-m"
temperature = 6

[analysis.total]
method = "beverton-holt-z"
by = ["year"]
lc = 20

[analysis.rate]
method = "exploitation"
by = ["year"]
z = { from = "total" }
m = { from = "natural" }
"""
GROWTH = "name,value\nlinf,110\nk,0.15\n"


def lengths(smallest=100, years=(2001, 2002)):
    """`smallest` is the count in every year's first class, and tells the versions of the file apart."""
    classes = ((20, smallest), (30, 60), (40, 25), (50, 8))
    rows = [f"{year},{low},{low + 10},{count}\n" for year in years for low, count in classes]
    return "year,length_from,length_to,count\n" + "".join(rows)


def loaded(db, write):
    db.add_stock("cod")
    db.load("lengths", write("lengths.csv", lengths()), stock="cod")
    db.load("parameters", write("growth.csv", GROWTH), stock="cod")
    db.add_plan(write("cod.toml", PLAN))


def assessed(db, write):
    """Adds an imported estimate, a retracted load, runs and an acceptance."""
    loaded(db, write)
    earlier = "assessment,assessment_year,quantity,year,value,unit\nØresund,2000,Z,1999,0.9,1/year\n"
    db.load("estimates", write("earlier.csv", earlier), stock="cod")
    db.load("parameters", write("wrong.csv", "name,value\nt0,-1\n"), stock="cod")
    db.retract(4)
    db.reassess()
    db.accept(3)


def contents(db):
    """Every row of every table."""
    with db._store.read() as connection:
        return {t.name: connection.execute(sa.select(t).order_by(*t.primary_key)).all() for t in metadata.sorted_tables}
