"""Tells the readers of a result that it does not match the present data."""

import logging
from collections.abc import Collection

import pandas as pd

from assess.runs.reassess import review
from assess.store import runs
from assess.store.connection import Store
from assess.store.stocks import get_stock
from assess.support.tables import plain_values, typed_column

_MOST_NAMED = 5

log = logging.getLogger("assess")


def latest_states(store: Store, stocks: Collection[str]) -> dict[int, str]:
    """By run, for the latest success of each analysis: current, stale or retired."""
    if not stocks:
        return {}
    with store.read() as connection:
        latest = runs.latest_successes(connection, [get_stock(connection, code).id for code in stocks])
    active = {(standing.stock, standing.analysis): standing for standing in review(store, list(stocks))}
    states = {}
    for run in latest:
        if (standing := active.get((run.stock, run.analysis))) is None:
            states[run.id] = "retired"
        else:
            states[run.id] = "current" if standing.state == "current" and standing.run == run else "stale"
    return states


def with_states(store: Store, history: pd.DataFrame) -> pd.DataFrame:
    """Adds `state` to the rows of successful runs, and warns of those that a reader may take for current."""
    succeeded = history["status"] == "succeeded"
    latest = latest_states(store, sorted(set(history.loc[succeeded, "stock"])))
    rows = zip(plain_values(history["run"]), succeeded, strict=True)
    states = [latest.get(run, "superseded") if success else None for run, success in rows]
    history = history.assign(state=typed_column(states, "text").set_axis(history.index))
    advice = {
        "stale": "These results do not match the present data and settings: %s. See `assess status`.",
        "retired": "These results are of retired analyses, which are not kept up to date: %s.",
    }
    for state, message in advice.items():
        found = history.loc[history["state"] == state, ["stock", "analysis"]].drop_duplicates()
        if names := [f"{analysis} of {stock}" for stock, analysis in found.itertuples(index=False)]:
            rest = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
            log.warning(message, ", ".join(names[:_MOST_NAMED]) + rest)
    return history


def upstream_warnings(store: Store, stock: str, upstream: Collection[str]) -> list[str]:
    states = {standing.analysis: standing.state for standing in review(store, stock)} if upstream else {}
    return [
        f"This run draws on the last result of {name}, which may not match the present data: {name} is "
        f"{states.get(name, 'retired')}. See `assess status`, and run `assess reassess`."
        for name in sorted(upstream)
        if states.get(name) != "current"
    ]
