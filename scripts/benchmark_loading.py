"""Times a checked DATRAS load beside pandas' read_csv and to_sql, and measures its memory.

python scripts/benchmark_loading.py [--rows 1000000 10000000] [--postgresql]
"""

import argparse
import multiprocessing
import random
import sqlite3
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path

HAUL_KEY = "RecordType,Survey,Quarter,Country,Ship,Gear,SweepLngt,GearExp,DoorType,StNo,HaulNo,Year"
HH = f"{HAUL_KEY},Month,Day,Stratum,HaulDur,ShootLat,ShootLong,StatRec,Depth,HaulVal,DataType"
HL = f"{HAUL_KEY},SpecCodeType,SpecCode,SpecVal,Sex,TotalNo,CatIdentifier,NoMeas,SubFactor,SubWgt,CatCatchWgt"
HL += ",LngtCode,LngtClass,HLNoAtLngt,DateofCalculation,ValidAphiaID"

# About the shape of the BITS 2009 archive.
SPECIES_PER_HAUL, LENGTHS_PER_SPECIES = 8, 12


def write_exchange(path, rows, survey="SIM", species=range(126400, 126440)):
    generator = random.Random(1)
    hauls = -(-rows // (SPECIES_PER_HAUL * LENGTHS_PER_SPECIES))
    keys = [
        f"{survey},{1 + 2 * (n % 2)},DEN,DAN2,GOV,60,S,P,{n},{n % 90},{1980 + 40 * n // hauls}" for n in range(hauls)
    ]
    with path.open("w", encoding="ascii") as file:
        print(HH, file=file)
        for n, key in enumerate(keys):
            place = f"{55 + generator.random():.4f},{3 + generator.random():.4f},{30 + n % 20}F{n % 7}"
            print(f"HH,{key},{2 + 6 * (n % 2)},{1 + n % 28},-9,30,{place},60,V,{'RC'[n % 3 == 0]}", file=file)
        print(HL, file=file)
        for key in keys:
            for code in generator.sample(species, SPECIES_PER_HAUL):
                counts = generator.choices(range(1, 30), k=LENGTHS_PER_SPECIES)
                factor, first = generator.choice((1, 1, 2.5)), generator.randrange(5, 40)
                group = (
                    f"HL,{key},W,{code},1,-9,{sum(counts) * factor:.2f},1,{sum(counts)},{factor:.4f},-9,{first * 97},1"
                )
                file.writelines(f"{group},{first + at},{count},20200101,{code}\n" for at, count in enumerate(counts))


def with_pandas(path, location):
    import pandas as pd

    started = time.perf_counter()
    with path.open() as file, sqlite3.connect(location) as connection:
        while file.readline().strip() != HL:
            pass
        # In parts, so that ten million rows fit in memory. It is no slower than reading them whole.
        for part in pd.read_csv(file, names=HL.split(","), chunksize=1_000_000):
            part.to_sql("hl", connection, index=False, if_exists="append")
    return time.perf_counter() - started


def with_assess(path, location):
    import assess

    with assess.open(location) as database:
        started = time.perf_counter()
        database.load("datras", path)
        return time.perf_counter() - started


def measured(function, *arguments):
    import resource

    seconds = function(*arguments)
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measured, function, *arguments).result()


def postgresql_server(cleanup):
    sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
    from postgresql_server import throwaway_server

    return cleanup.enter_context(throwaway_server())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[1_000_000, 10_000_000])
    parser.add_argument("--postgresql", action="store_true", help="also load into a throwaway PostgreSQL server")
    options = parser.parse_args()
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        server = postgresql_server(cleanup) if options.postgresql else None
        for rows in options.rows:
            write_exchange(path := folder / f"{rows}.csv", rows)
            baseline, _ = in_new_process(with_pandas, path, folder / f"pandas-{rows}.db")
            print(f"{rows:,} length rows\n  pandas into SQLite: {baseline:.1f} s")
            targets = {"SQLite": folder / f"{rows}.db"} | ({"PostgreSQL": server.new_database()} if server else {})
            for name, location in targets.items():
                seconds, megabytes = in_new_process(with_assess, path, location)
                print(
                    f"  assess into {name}: {seconds:.1f} s, {baseline / seconds:.2f} times as fast, {megabytes:.0f} MB"
                )


if __name__ == "__main__":
    main()
