"""Times as people type them on the command line, such as `tomorrow 8am Europe/Vaduz`."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from ..base.errors import InputError
from .cells import parse_time

_HINT = "Write it like 08:00, 'tomorrow 8am', '2027-01-05 09:00 Europe/Vaduz' or 2027-01-05T08:00+01:00."
_DAYS_AHEAD = {"yesterday": -1, "today": 0, "tomorrow": 1}
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CLOCK = (
    r"(?P<clock>noon|(?P<hour>\d\d?)(?:(?P<mark>[:.h])(?P<minute>\d\d)(?::(?P<second>\d\d))?|(?= ?[ap]\.?m))"
    r"(?: ?(?P<half>[ap])\.?m\.?)?)"
)
_ZONE = r"(?: ?(?P<offset>z|utc|gmt|(?:utc|gmt)? ?[+-]\d\d?(?::?[0-5]\d)?)| (?P<zone>[a-z_]+/[\w/+-]+|[a-z]{2,5}))"
_FORMS = (
    re.compile(rf"(?:(?P<day>.+?)(?:,? |(?<=\d)t))??(?:at )?{_CLOCK}{_ZONE}??"),
    re.compile(rf"(?:at )?{_CLOCK},? (?:on )?(?P<day>.+?)(?:(?= ){_ZONE})??"),
    re.compile(rf"(?:at )?{_CLOCK}{_ZONE},? (?:on )?(?P<day>.+)"),
)


class Reading(NamedTuple):
    """`how` says what was assumed. It is empty where the text left nothing open."""

    when: datetime
    how: str


def read_time(text: str, name: str, now: datetime, after: datetime | None = None) -> Reading:
    """A time with no day is the next at which clocks show it: from `after` on and in its zone, or else from now."""
    words = " ".join(text.lower().split())
    refusal = None
    for match in filter(None, (form.fullmatch(words) for form in _FORMS if len(words) < 100)):
        try:
            return _from_words(match, now, after)
        except InputError as error:
            refusal = refusal or InputError(f"{name} {text!r} {error.message}", error.hint or _HINT)
        except (ValueError, OverflowError):
            continue
    if refusal:
        raise refusal
    try:
        when = datetime.fromisoformat(words.upper())
        return Reading(when, "") if when.tzinfo else _reading(when, None)
    except InputError as error:
        raise InputError(f"{name} {text!r} {error.message}", error.hint) from None
    except (ValueError, OverflowError):
        fault = (
            "names a day but no time"
            if words in (*_DAYS_AHEAD, *_WEEKDAYS)
            else "is not an ISO 8601 time or a clock time"
        )
        raise InputError(f"{name} {text[:60]!r} {fault}", _HINT) from None


def _from_words(match: re.Match[str], now: datetime, after: datetime | None) -> Reading:
    zone, clock = _zone(match), _since_midnight(match)
    if match["day"]:
        reading = _reading(datetime.combine(_day(match["day"], now.astimezone(zone).date()), time()) + clock, zone)
        is_explicit = match["offset"] and re.fullmatch(r"\d{4}-\d\d-\d\d", match["day"])
        return reading._replace(how="") if is_explicit else reading
    if after and not zone:
        # Local times carry a fixed offset, which knows nothing of the next clock change.
        local = after.astimezone()
        is_local = isinstance(after.tzinfo, timezone) and after.strftime("%z%Z") == local.strftime("%z%Z")
        zone = None if is_local else after.tzinfo
    start = (after or now).astimezone(zone)
    wall = datetime.combine(start.date(), time()) + clock
    # The present minute has not passed, but a range cannot end before it begins.
    if max(_instants(wall, zone)) >= start.timestamp() - (0 if after else start.second + 1):
        return _reading(wall, zone)
    when, how = _reading(wall + timedelta(days=1), zone)
    why = "the day after the earliest" if after else f"tomorrow, since {match['clock']} has passed today"
    return Reading(when, f"{how}, which is {why}")


def _zone(match: re.Match[str]) -> tzinfo | None:
    """None is this machine's."""
    if match["offset"]:
        if not (digits := re.search(r"([+-])(\d\d?):?(\d\d)?$", match["offset"])):
            return UTC
        offset = timedelta(hours=int(digits[2]), minutes=int(digits[3] or 0))
        if offset > timedelta(hours=14):
            raise InputError("has an offset that no zone has")
        return timezone(offset if digits[1] == "+" else -offset)
    if match["zone"] in (None, "local"):
        return None
    if match["zone"] == "today" or _weekday(match["zone"]) is not None:
        raise ValueError(match["zone"])
    # An abbreviation can name several zones, and people write EST or CET in summer too.
    known = {key.lower(): key for key in available_timezones() if "/" in key}
    if match["zone"] not in known:
        fault = "an unknown time zone" if "/" in match["zone"] else "no sure time zone"
        raise InputError(f"has {fault} in {match['zone']!r}", "Name one such as UTC, +01:00 or Europe/Vienna.")
    return ZoneInfo(known[match["zone"]])


def _since_midnight(match: re.Match[str]) -> timedelta:
    if match["clock"] == "noon":
        return timedelta(hours=12)
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["mark"] in (".", "h") and not (match["day"] or match["half"]):
        raise InputError("could be a time of day, a date or a duration")
    if max(minute, second) > 59 or (hour, minute, second) > (24, 0, 0) or (match["half"] and not 1 <= hour <= 12):
        raise InputError("is no time of day")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _weekday(word: str) -> int | None:
    return next((n for n, day in enumerate(_WEEKDAYS) if len(word) > 2 and day.startswith(word)), None)


def _day(words: str, today: date) -> date:
    if words in _DAYS_AHEAD:
        return today + timedelta(days=_DAYS_AHEAD[words])
    if (weekday := _weekday(words)) is not None:
        if weekday == today.weekday():
            raise InputError("could be today or in a week", "Write today, or the date.")
        return today + timedelta(days=(weekday - today.weekday()) % 7)
    if re.search(r"\d:\d|\d ?[ap]m", words):
        raise ValueError(words)
    try:
        return parse_time(words, lambda: None).date()
    except InputError as error:
        if "month first" in error.message:
            raise InputError(error.message, "Write the date like 2027-01-05.") from None
        raise ValueError(words) from None


def _instants(wall: datetime, zone: tzinfo | None) -> set[float]:
    """Two where a clock change skips or repeats the time."""
    return {wall.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1)}


def _reading(wall: datetime, zone: tzinfo | None) -> Reading:
    if len(_instants(wall, zone)) > 1:
        raise InputError(
            f"is skipped or repeated by a clock change in {zone or 'the local zone'} on {wall.date()}",
            "Give the offset, as in 2027-01-05T08:00+01:00.",
        )
    when = wall.replace(tzinfo=zone) if zone else wall.astimezone()
    return Reading(when, f"{zone or 'local'} time: {when.isoformat()} ({when.tzname()})")
