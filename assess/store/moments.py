"""Reads `--as-of`."""

from datetime import UTC, date, datetime, time

import sqlalchemy as sa

from assess.store.loads import get_load, latest_change
from assess.support.errors import AssessError

AsOf = int | str | date | datetime | None


def moment_of(connection: sa.Connection, as_of: AsOf) -> datetime:
    """A load's number means just after it was published; a date, the end of that day. Times are UTC unless zoned."""
    if as_of is None:
        return latest_change(connection)
    text = str(as_of).strip()
    if text.isdecimal():
        return get_load(connection, int(text)).published_at
    try:
        moment = (
            datetime.combine(date.fromisoformat(text), time.max) if len(text) <= 10 else datetime.fromisoformat(text)
        )
    except ValueError:
        raise AssessError(f"--as-of takes a load's number or a date such as 2024-03-31, not {text!r}.") from None
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
