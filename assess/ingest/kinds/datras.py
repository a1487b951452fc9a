"""ICES DATRAS exchange files."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import duckdb
import pyarrow as pa

from assess.errors import AssessError
from assess.ingest.datras.staging import Staging, scratch_database
from assess.ingest.kind import Kind, Reading, Request, Totals
from assess.ingest.prefetch import prefetched
from assess.store.loads import Identity
from assess.store.queries import sql_text

ROWS_PER_CHUNK = 100_000


def _chunks(database: duckdb.DuckDBPyConnection) -> Iterator[tuple[str, pa.Table]]:
    for table in ("haul", "catch", "length_sample", "length_count", "fish"):
        for batch in database.sql(sql_text(f"staging/datras_{table}")).to_arrow_reader(ROWS_PER_CHUNK):
            yield table, pa.Table.from_batches([batch])


@contextmanager
def read(request: Request) -> Iterator[Reading]:
    with scratch_database() as database:
        staging = Staging(database, request.path, request.options.survey)
        staging.read()
        database.execute(sql_text("staging/datras_raising"))
        totals: Totals = {}
        for year, measure, total in database.execute(sql_text("staging/datras_totals")).fetchall():
            totals.setdefault(str(year), {})[measure] = float(total)
        if not totals:
            raise AssessError(f"{request.path.name} has headers but no records. Download it again.")
        findings = database.execute(sql_text("staging/datras_notes")).fetchall()
        notes = [f"{found:,} {finding} (first on line {line})." for found, line, finding in findings]
        with closing(prefetched(_chunks(database))) as chunks:
            yield Reading(chunks, totals, staging.notes + notes)


DATRAS = Kind(
    "datras",
    "An ICES DATRAS exchange file, zipped or plain: hauls, catches, lengths and aged fish of all species",
    read,
    options=("survey",),
    identities=(Identity("haul", ("code", "survey", "year"), "hauls"),),
)
