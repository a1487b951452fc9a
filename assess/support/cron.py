"""When a cron expression next falls due."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from cronsim import CronSim, CronSimError

from assess.support.errors import AssessError

_FIELDS = 5


def next_time(cron: str, time_zone: str, after: datetime) -> datetime:
    """Both moments are in UTC, without a zone. Daylight saving is treated as Debian's cron treats it."""
    try:
        start = after.replace(tzinfo=UTC).astimezone(ZoneInfo(time_zone))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise AssessError(f"{time_zone!r} is not a time zone. Use a name such as Europe/Oslo or UTC.") from None
    try:
        # CronSim would read a sixth field as seconds, and so shift the meaning of the others.
        if len(cron.split()) != _FIELDS:
            raise CronSimError(f"it needs {_FIELDS} fields")
        moments = (local.astimezone(UTC).replace(tzinfo=None) for local in CronSim(cron, start))
        # From within the second pass of a repeated hour, CronSim offers times in the first pass, which are over.
        return next(moment for moment in moments if moment > after)
    except (CronSimError, StopIteration) as error:
        raise AssessError(
            f"{cron!r} is not a cron expression that ever falls due ({str(error) or 'no date matches'}). "
            'Give minute, hour, day, month and weekday, such as "0 2 * * 1" for Mondays at 02:00.'
        ) from None
