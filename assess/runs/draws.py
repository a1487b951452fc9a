"""How a run's draws are stored: one column for each estimate."""

import json
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import sqlalchemy as sa

from assess.estimators.core import Floats
from assess.runs.job import GROUP_COLUMNS, Group
from assess.store import runs
from assess.store.content import get_content
from assess.support.tables import decode_table, grouped, plain_values
from assess.vocabulary.estimate import Estimate

DRAWS = "draws"
"""The name of the fitted table. Format 0001 stored it as it is shown, with a row for each draw of each estimate."""
_KEY = ("quantity", "year", "sex", "label")

Draws = Mapping[tuple[object, ...], Floats]
"""By quantity, year, sex and label. NaN marks a draw that failed."""


def encode_draws(drawn: Iterable[tuple[Group, Estimate, Floats]]) -> bytes:
    """A stored table, whose columns are named by each estimate's key and then its group."""
    columns = [
        {
            "name": json.dumps([*estimate.key[:4], group.year, group.sex]),
            "type": "float",
            "values": np.where(np.isfinite(draws), draws, None).tolist(),  # type: ignore[call-overload]
        }
        for group, estimate, draws in drawn
    ]
    return json.dumps(columns, separators=(",", ":")).encode()


def _columns(content: bytes) -> dict[tuple[object, ...], Floats]:
    columns = json.loads(content)
    if columns[0]["name"] != "draw":
        return {tuple(json.loads(column["name"])): np.array(column["values"], dtype=float) for column in columns}
    table = decode_table(content)
    keys = list(zip(*(plain_values(table[name]) for name in (*_KEY, *GROUP_COLUMNS.values())), strict=True))
    values = table["value"].to_numpy(dtype=float, na_value=np.nan)
    return {key: values[rows] for key, rows in grouped(range(len(keys)), keys.__getitem__).items()}


def fitted_table(name: str, content: bytes) -> pd.DataFrame:
    """Any of a run's fitted tables, as people and figures read it."""
    if name != DRAWS:
        return decode_table(content)
    columns = _columns(content)
    names = pd.DataFrame(list(columns), columns=[*_KEY, *GROUP_COLUMNS.values()], dtype=object)
    rows = names.loc[names.index.repeat([len(draws) for draws in columns.values()])]
    rows.insert(0, "draw", rows.groupby(level=0).cumcount() + 1)
    rows.insert(1 + len(_KEY), "value", np.concatenate(list(columns.values())))
    return rows.reset_index(drop=True).astype({"year": "Int64", GROUP_COLUMNS["year"]: "Int64"})


def draws_hash(connection: sa.Connection, run_id: int) -> str | None:
    return runs.table_hashes(connection, run_id, "fitted").get(DRAWS)


def draws_of(connection: sa.Connection, run_id: int) -> Draws:
    sha256 = draws_hash(connection, run_id)
    return {key[:4]: draws for key, draws in _columns(get_content(connection, sha256)).items()} if sha256 else {}
