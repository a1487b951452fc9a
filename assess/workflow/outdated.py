"""Tells readers of a result that it does not match the present data."""

from collections.abc import Collection

from assess.store.connection import Store
from assess.workflow.reassess import review


def upstream_warnings(store: Store, stock: str, upstream: Collection[str]) -> list[str]:
    states = {standing.analysis: standing.state for standing in review(store, stock)} if upstream else {}
    return [
        f"This run draws on the last result of {name}, which may not match the present data: {name} is "
        f"{states.get(name, 'retired')}. See `assess status`, and run `assess reassess`."
        for name in sorted(upstream)
        if states.get(name) != "current"
    ]
