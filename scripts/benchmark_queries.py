"""Times one stock's queries in two databases, of which one holds ten times as much of other stocks.

python scripts/benchmark_queries.py [--postgresql]
"""

import argparse
import tempfile
import timeit
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median

from benchmark_loading import postgresql_server, write_exchange

import assess

OWN_SPECIES, OTHER_SPECIES = range(126400, 126440), range(127000, 127040)
QUANTITIES, ASSESSMENTS, YEARS = ("Z", "M", "F", "K"), range(2001, 2026), range(1951, 2001)
QUERIES = {
    "data lengths": lambda database: database.data("lengths", "s0"),
    "history": lambda database: database.history("s0"),
    "history --quantity": lambda database: database.history("s0", quantity="Z"),
}
TURNS = 25


def add_estimates(database, folder, stocks):
    """5,000 for each stock."""
    path = folder / f"estimates-{stocks[0]}.csv"
    with path.open("w", encoding="ascii") as file:
        print("stock,assessment,assessment_year,quantity,year,value,unit", file=file)
        for stock in stocks:
            database.add_stock(f"s{stock}", aphia=OWN_SPECIES[0] if stock == 0 else None)
            for made in ASSESSMENTS:
                file.writelines(f"s{stock},WG,{made},{q},{year},0.5,1/year\n" for q in QUANTITIES for year in YEARS)
    database.load("estimates", path)


def add_lengths(database, folder, rows, survey, species):
    write_exchange(path := folder / f"{survey}.csv", rows, survey, species)
    database.load("datras", path)


def fill(database, folder, rows, grown):
    add_lengths(database, folder, rows, "OWN", OWN_SPECIES)
    add_estimates(database, folder, range(20))
    if grown:
        add_lengths(database, folder, 9 * rows, "OTHER", OTHER_SPECIES)
        add_estimates(database, folder, range(20, 200))


def compare(locations, folder, rows):
    """The two databases take turns, so that a slow spell of the machine falls on both."""
    with assess.open(locations[0]) as small, assess.open(locations[1]) as large:
        fill(small, folder, rows, grown=False)
        fill(large, folder, rows, grown=True)
        for name, query in QUERIES.items():
            turns = [[timeit.timeit(partial(query, each), number=1) for each in (small, large)] for _ in range(TURNS)]
            before, after = map(median, zip(*turns, strict=True))
            print(f"  {name}: {before * 1000:.0f} ms, then {after * 1000:.0f} ms: {after / before:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="length rows before the growth")
    parser.add_argument("--postgresql", action="store_true", help="also use a throwaway PostgreSQL server")
    options = parser.parse_args()
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        print(f"From {options.rows:,} length rows and 100,000 estimates to ten times both\nSQLite")
        compare([folder / "small.db", folder / "large.db"], folder, options.rows)
        if options.postgresql:
            print("PostgreSQL")
            server = postgresql_server(cleanup)
            compare([server.new_database(), server.new_database()], folder, options.rows)


if __name__ == "__main__":
    main()
