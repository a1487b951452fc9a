"""Knows a job's fingerprint without reading its data, if nothing that the job is made from has changed.

The *basis* is a hash of all that `Preparer.prepare` depends on. A new basis does not make an analysis stale: its job
is prepared again, and the fingerprint decides. So the basis errs on the side of including too much.
"""

import hashlib
import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import sqlalchemy as sa

from assess.methods.registry import method_named
from assess.resources import resource_folder
from assess.store.analyses import Analysis
from assess.store.loads import current_load_ids
from assess.store.runs import Run
from assess.store.schema import metadata
from assess.store.schema.catalog import dataset, load, stock, stock_alias
from assess.store.schema.schedules import known_fingerprint
from assess.store.stocks import Stock
from assess.workflow.runner import software


@cache
def code_hash() -> str:
    """Of the package's source, since a changed query or default alters a job without altering a method's version."""
    digest = hashlib.sha256()
    for folder, pattern in ((Path(__file__).parents[1], "*.py"), (resource_folder("sql"), "*.sql")):
        names = sorted(path.relative_to(folder).as_posix() for path in folder.rglob(pattern))
        for name in names:
            # A wheel has the migrations inside the package, and a checkout beside it.
            if not name.startswith("_migrations/"):
                digest.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _hash(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _rows_name_their_stock(table_name: str) -> bool:
    return table_name == "length_count" or "stock_id" in metadata.tables[table_name].c


class KnownFingerprints:
    """For the state of the data that the connection sees."""

    def __init__(self, connection: sa.Connection) -> None:
        self._known = {row.analysis_id: row for row in connection.execute(sa.select(known_fingerprint))}
        self._learnt: list[dict[str, object]] = []
        self._own_loads: dict[int, list[int]] = {}
        shared, current = [], current_load_ids(connection)
        # A stock also reads what was loaded under its other codes.
        aliases = sorted(tuple(row) for row in connection.execute(sa.select(stock_alias)))
        sole_owner = (stock.c.code == dataset.c.scope) & stock.c.code.not_in(sa.select(stock_alias.c.alias))
        owners = load.join(dataset).outerjoin(stock, sole_owner)
        loads = sa.select(load.c.id, load.c.row_counts, stock.c.id).select_from(owners).order_by(load.c.id)
        for load_id, tables, stock_id in connection.execute(loads):
            if load_id not in current:
                continue
            # Hauls and strata can serve any stock, even if they were loaded for one.
            if stock_id and all(map(_rows_name_their_stock, tables)):
                self._own_loads.setdefault(stock_id, []).append(load_id)
            else:
                shared.append(load_id)
        self._shared = _hash(shared, aliases, code_hash(), software())

    def basis(self, of_stock: Stock, analysis: Analysis, upstream: Mapping[str, Run]) -> str:
        version = method_named(analysis.definition["method"]).version
        upstream_ids = {name: run.id for name, run in upstream.items()}
        data = (self._shared, self._own_loads.get(of_stock.id), vars(of_stock))
        return _hash(data, analysis.definition, version, upstream_ids)

    def recall(self, analysis_id: int, basis: str) -> str | None:
        known = self._known.get(analysis_id)
        return known.fingerprint if known and known.basis == basis else None

    def learn(self, analysis_id: int, basis: str, fingerprint: str) -> None:
        self._learnt.append({"analysis_id": analysis_id, "basis": basis, "fingerprint": fingerprint})

    @property
    def unsaved(self) -> bool:
        return bool(self._learnt)

    def save(self, connection: sa.Connection) -> None:
        replaced = known_fingerprint.c.analysis_id == sa.bindparam("analysis")
        analyses = [{"analysis": row["analysis_id"]} for row in self._learnt]
        connection.execute(known_fingerprint.delete().where(replaced), analyses)
        connection.execute(known_fingerprint.insert(), self._learnt)
        self._learnt = []
