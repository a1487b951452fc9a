"""Times one stock's queries before and after the other stocks' data grow tenfold.

python scripts/benchmark_queries.py [--postgresql]
"""

import argparse
import tempfile
import timeit
from contextlib import ExitStack
from pathlib import Path

from benchmark_loading import postgresql_server, write_exchange

import assess

OWN_SPECIES, OTHER_SPECIES = range(126400, 126440), range(127000, 127040)
QUANTITIES, ASSESSMENTS, YEARS = ("Z", "M", "F", "K"), range(2001, 2026), range(1951, 2001)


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


def timings(database):
    queries = {
        "data lengths": lambda: database.data("lengths", "s0"),
        "history": lambda: database.history("s0"),
        "history --quantity": lambda: database.history("s0", quantity="Z"),
    }
    return {name: min(timeit.repeat(query, number=1, repeat=9)) for name, query in queries.items()}


def compare(location, folder, rows):
    with assess.open(location) as database:
        add_lengths(database, folder, rows, "OWN", OWN_SPECIES)
        add_estimates(database, folder, range(20))
        before = timings(database)
        add_lengths(database, folder, 9 * rows, "OTHER", OTHER_SPECIES)
        add_estimates(database, folder, range(20, 200))
        for name, seconds in timings(database).items():
            print(f"  {name}: {before[name] * 1000:.0f} ms, then {seconds * 1000:.0f} ms: {seconds / before[name]:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000, help="length rows before the growth")
    parser.add_argument("--postgresql", action="store_true", help="also use a throwaway PostgreSQL server")
    options = parser.parse_args()
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        print(f"From {options.rows:,} length rows and 100,000 estimates to ten times both\nSQLite")
        compare(folder / "queries.db", folder, options.rows)
        if options.postgresql:
            print("PostgreSQL")
            compare(postgresql_server(cleanup).new_database(), folder, options.rows)


if __name__ == "__main__":
    main()
