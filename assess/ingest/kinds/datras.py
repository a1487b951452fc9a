"""ICES DATRAS exchange files."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import pyarrow as pa

from assess.errors import AssessError
from assess.ingest.datras.staging import Staging, scratch_database
from assess.ingest.kind import Kind, Reading, Request, Totals
from assess.ingest.prefetch import prefetched
from assess.store.loads import Identity
from assess.store.queries import sql_text

ROWS_PER_CHUNK = 100_000


def _chunks(staging: Staging) -> Iterator[tuple[str, pa.Table]]:
    for table in ("haul", "catch", "length_sample", "length_count", "fish"):
        for batch in staging.database.sql(sql_text(f"staging/datras_{table}")).to_arrow_reader(ROWS_PER_CHUNK):
            yield table, pa.Table.from_batches([batch])
    for rejects in staging.rejects():
        yield "rejected_row", rejects


def _by_year(totals: Totals) -> list[str]:
    return [
        f"{year}: {', '.join(f'{measure} {total:,.0f}' for measure, total in measures.items())}"
        for year, measures in sorted(totals.items())
    ]


@contextmanager
def read(request: Request) -> Iterator[Reading]:
    with scratch_database() as database:
        staging = Staging(database, request.path, request.options)
        staging.read()
        database.execute(sql_text("staging/datras_raising"))
        totals: Totals = {}
        for year, measure, total in database.execute(sql_text("staging/datras_totals")).fetchall():
            totals.setdefault(str(year), {})[measure] = float(total)
        if not totals:
            raise AssessError(f"{request.path.name} has headers but no records. Download it again.")
        findings = database.execute(sql_text("staging/datras_notes")).fetchall()
        notes = [f"{found:,} {finding} (first on line {line})." for found, line, finding in findings]
        with closing(prefetched(_chunks(staging), ahead=4)) as chunks:
            yield Reading(
                chunks, totals, staging.notes + notes, understanding=[*staging.understanding(), *_by_year(totals)]
            )


DATRAS = Kind(
    "datras",
    "An ICES DATRAS exchange file, zipped or plain: hauls, catches, lengths and aged fish of all species",
    read,
    options=("survey", "sheet", "encoding", "decimal", "skip_bad_rows"),
    identities=(Identity("haul", ("code", "survey", "year"), "hauls"),),
)
