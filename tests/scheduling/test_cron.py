from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from assess import AssessError
from assess.support.cron import next_time

CLOCK_CHANGES = [
    ("Europe/Oslo", "2026-03-29T01:00"),
    ("Europe/Oslo", "2026-10-25T01:00"),
    ("America/Santiago", "2026-09-06T04:00"),
    ("America/Santiago", "2026-04-05T03:00"),
    ("Australia/Lord_Howe", "2026-10-03T15:30"),
    ("Australia/Lord_Howe", "2026-04-04T15:00"),
]


def firings(cron, zone, start, count):
    moments = [datetime.fromisoformat(start)]
    for _ in range(count):
        moments.append(next_time(cron, zone, moments[-1]))
    return [f"{moment:%d %H:%M}" for moment in moments[1:]]


def local(moment, zone):
    return moment.replace(tzinfo=UTC).astimezone(ZoneInfo(zone)).replace(tzinfo=None)


def test_a_skipped_time_fires_when_the_clocks_go_forward():
    assert firings("30 2 * * *", "Europe/Oslo", "2026-03-28T00:00", 3) == ["28 01:30", "29 01:00", "30 00:30"]


def test_a_repeated_time_fires_once():
    assert firings("30 2 * * *", "Europe/Oslo", "2026-10-24T00:00", 3) == ["24 00:30", "25 00:30", "26 01:30"]
    assert firings("30 2 * * *", "Europe/Oslo", "2026-10-25T01:10", 1) == ["26 01:30"]


def test_an_hourly_schedule_keeps_its_interval():
    assert firings("0 * * * *", "Europe/Oslo", "2026-10-24T23:30", 3) == ["25 00:00", "25 01:00", "25 02:00"]
    assert firings("0 * * * *", "Europe/Oslo", "2026-03-28T23:30", 3) == ["29 00:00", "29 01:00", "29 02:00"]


@given(st.sampled_from(CLOCK_CHANGES), st.sampled_from([0, 1, 2, 3, 23]), st.integers(0, 59), st.integers(-150, 150))
def test_a_daily_schedule_fires_when_the_wall_clock_first_reaches_its_time(change, hour, minute, offset):
    zone, start = change[0], datetime.fromisoformat(change[1]) + timedelta(minutes=offset)
    reached = max(local(start - timedelta(minutes=back), zone) for back in range(61))
    target = reached.replace(hour=hour, minute=minute)
    target += timedelta(days=target <= reached)
    expected = start
    while local(expected, zone) < target:
        expected += timedelta(minutes=1)
    assert next_time(f"{minute} {hour} * * *", zone, start) == expected


@pytest.mark.parametrize("cron", ["", "nightly", "0 2 * *", "0 0 2 * * *", "61 * * * *", "0 0 31 2 *", "*/0 * * * *"])
def test_bad_expressions_are_refused(cron):
    with pytest.raises(AssessError, match="minute, hour, day, month and weekday"):
        next_time(cron, "UTC", datetime.fromisoformat("2026-01-01"))


@pytest.mark.parametrize("zone", ["Oslo", "Europe", "../UTC", "+02:00"])
def test_bad_zones_are_refused(zone):
    with pytest.raises(AssessError, match="Europe/Oslo"):
        next_time("0 2 * * *", zone, datetime.fromisoformat("2026-01-01"))
