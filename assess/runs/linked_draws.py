"""Gathers the draws of a job's settings from the runs that it is linked to."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
import sqlalchemy as sa

from assess.estimators.core import Floats
from assess.estimators.inference.draws import value_at
from assess.runs.draws import DRAWS, stream_for
from assess.runs.job import GROUP_COLUMNS, Group
from assess.runs.settings import Sources
from assess.store import runs
from assess.store.content import get_content
from assess.store.runs import Run
from assess.support.tables import decode_table, grouped, plain_values
from assess.vocabulary.estimate import Estimate
from assess.vocabulary.finding import Finding, Remedy

Draws = Mapping[tuple[object, ...], Floats]
"""By quantity, year, sex and label."""


def stored_draws(connection: sa.Connection, linked: Mapping[str, Run]) -> dict[str, Draws]:
    """By analysis, for those that have any."""
    return {name: draws for name, run in linked.items() if (draws := draws_of(connection, run.id))}


def draws_of(connection: sa.Connection, run_id: int) -> Draws:
    if not (sha256 := _draws_hash(connection, run_id)):
        return {}
    table = decode_table(get_content(connection, sha256))
    keys = list(zip(*(plain_values(table[name]) for name in ("quantity", "year", "sex", "label")), strict=True))
    values = table["value"].to_numpy(dtype=float, na_value=np.nan)
    return {key: values[rows] for key, rows in grouped(range(len(keys)), keys.__getitem__).items()}


def setting_draws(sources: Sources, groups: Sequence[Group], stored: Mapping[str, Draws]) -> pd.DataFrame | None:
    """Draw i of every setting belongs with draw i of every other, which is what keeps two paths from one run paired."""
    parts = []
    for group in groups if stored else ():
        rows = {} if group.problem else {name: sources.row_for(name, group) for name in group.settings}
        drawn = {
            name: draws
            for name, row in rows.items()
            if row and (draws := stored.get(sources.definition.links.get(name, ""), {}).get(row.key[:4])) is not None
        }
        if not drawn:
            continue
        count = min(map(len, drawn.values()))
        for name, row in rows.items():
            if row and name not in drawn and group.settings[name].se:
                drawn[name] = _from_error(row, group.settings[name].value, count)
        where = {
            column: pd.Series([getattr(group, part)] * count, dtype=object) for part, column in GROUP_COLUMNS.items()
        }
        parts += [
            pd.DataFrame({**where, "setting": name, "draw": np.arange(1, count + 1), "value": draws[:count]})
            for name, draws in drawn.items()
        ]
    return pd.concat(parts, ignore_index=True) if parts else None


def pairing_warnings(connection: sa.Connection, linked: Iterable[Run], as_tables: Iterable[Run]) -> list[Finding]:
    """`linked` supply settings, and `as_tables` whole tables."""
    versions: dict[str, dict[str, int]] = {}
    queue = [run.id for run in linked]
    for run_id in queue:
        if sha256 := _draws_hash(connection, run_id):
            run = runs.get_run(connection, run_id)
            versions.setdefault(run.analysis, {})[sha256] = run.version
            queue += [other for other in runs.upstream_ids_of(connection, run_id) if other not in queue]
    unpaired = [
        f"The settings rest on versions {' and '.join(map(str, sorted(found.values())))} of {name}, whose draws do not "
        "pair, so the intervals are wrong."
        for name, found in versions.items()
        if len(found) > 1
    ]
    held = [
        f"The table from {run.analysis} is taken at its point values, so the intervals leave out its uncertainty."
        for run in as_tables
        if _draws_hash(connection, run.id)
    ]
    return [
        *(
            Finding("warning", "unpaired-draws", message, Remedy("Reassess the stock.", command=("reassess",)))
            for message in unpaired
        ),
        *(Finding("warning", "table-not-drawn", message) for message in held),
    ]


def _draws_hash(connection: sa.Connection, run_id: int) -> str | None:
    return runs.table_hashes(connection, run_id, "fitted").get(DRAWS)


def _from_error(source: Estimate, value: float, count: int) -> Floats:
    """Draws for a source that has only an error. They follow from the source alone, so all its users get the same."""
    stream = stream_for(source.quantity, source.value, source.se)
    to_setting_unit = value / source.value if source.value else 1.0
    return np.array([to_setting_unit * value_at(source, deviate) for deviate in stream.standard_normal(count)])
