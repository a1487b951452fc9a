"""What the protective triggers add to storing a load: python scripts/benchmark_protection.py [EMPTY_POSTGRESQL_URL]"""

import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pyarrow as pa

from assess.store import loads, stocks
from assess.store.bulk import insert_rows, keyed
from assess.store.migrate import open_store
from assess.store.protection import inserts_unchecked
from assess.store.schema.surveys import length_count

SAMPLES, CLASSES, REPEATS = 10_000, 20, 7


def seconds(store, guarded):
    """Stores one chunk of length counts, and undoes it."""
    row = np.arange(SAMPLES * CLASSES)
    counts = pa.table({"sample_id": row // CLASSES, "length_mm": row % CLASSES, "count": np.ones(len(row))})
    with store.write(keep=False) as connection:
        sample = {"stock_id": stocks.add_stock(connection, stocks.Stock("cod")).id, "year": 2000}
        sample |= {"measure": "count", "valid": True, "raising_factor": 1.0}
        load_id = loads.begin_load(connection, "benchmark", "", {}, claim=0)
        samples = pa.table({name: pa.repeat(value, SAMPLES) for name, value in sample.items()})
        loads.append_rows(store, load_id, "length_sample", samples, 0)
        # The server's work is in another process, so only SQLite can be timed by this one's CPU.
        clock = time.process_time if store.path else time.perf_counter
        if guarded:
            started = clock()
            loads.append_rows(store, load_id, "length_count", counts, 0)
            return clock() - started
        with inserts_unchecked(connection, "length_count"):
            started = clock()
            insert_rows(connection, length_count, keyed(length_count, counts, load_id, 0))
            return clock() - started


def main():
    with tempfile.TemporaryDirectory() as folder:
        for location in (Path(folder) / "benchmark.db", *sys.argv[1:]):
            with closing(open_store(location)) as store:
                pairs = [(seconds(store, True), seconds(store, False)) for _ in range(REPEATS)]
                guarded, bare = np.min(pairs, axis=0)
                print(f"{store.engine.name}: {guarded:.2f} s with triggers, {bare:.2f} s without: {guarded / bare:.2f}")


if __name__ == "__main__":
    main()
