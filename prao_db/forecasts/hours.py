"""Whole UTC hours, counted from 1970 as the database counts them."""

from datetime import UTC, datetime, timedelta

HOUR_S = 3600
LONGEST_WINDOW_HOURS = 8784
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def hour_of(when: datetime) -> int:
    return (when - _EPOCH) // timedelta(hours=1)


def hour_start(hour: int) -> datetime:
    return _EPOCH + timedelta(hours=hour)


def hour_text(hour: int) -> str:
    return time_text(hour * HOUR_S)


def time_text(seconds: int) -> str:
    return f"{_EPOCH + timedelta(seconds=seconds):%Y-%m-%d %H:%M}Z"
