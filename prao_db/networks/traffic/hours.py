"""Days and hours of the week, as a table's cells and headings give them."""

import re

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NAMED_DAYS = {
    **dict.fromkeys(("", "all", "daily", "every day"), range(7)),
    **dict.fromkeys(("weekday", "weekdays", "workday", "workdays"), range(5)),
    **dict.fromkeys(("weekend", "weekends"), range(5, 7)),
}
_HOUR = re.compile(r"(?:h|hr|hour)?[ _]?(\d{1,3})(?:[:.]00(?::00)?|\.0)? ?(h|am|pm)?")
_TO = re.compile(r" ?(?:[-\u2013]|\bto\b) ?")


def read_days(text: str) -> list[int] | None:
    """From 0 for Monday. A day that is written as a number counts from 1, as in prao_weekly."""
    text = text.strip().lower()
    if text in _NAMED_DAYS:
        return list(_NAMED_DAYS[text])
    ends = [
        n
        for end in _TO.split(text)
        for n, day in enumerate(DAYS)
        if end == str(n + 1) or (len(end) > 1 and day.startswith(end.rstrip(".")))
    ]
    if len(ends) != len(_TO.split(text)) or len(ends) > 2:
        return None
    return [(ends[0] + n) % 7 for n in range((ends[-1] - ends[0]) % 7 + 1)]


def read_hours(text: str) -> list[int] | None:
    """An hour such as 7, 07:00 or 7am, or those of a span such as 07:00-09:00, which may pass midnight."""
    ends = [_hour(end) for end in _TO.split(text.strip().lower())]
    match ends:
        case [int(hour)]:
            return [hour]
        case [int(first), int(past)] if first < 24 and past <= 24:
            return [(first + n) % 24 for n in range((past - first - 1) % 24 + 1)]
    return None


def _hour(text: str) -> int | None:
    if not (match := _HOUR.fullmatch(text)):
        return None
    if match[2] in ("am", "pm"):
        return int(match[1]) % 12 + 12 * (match[2] == "pm") if 1 <= int(match[1]) <= 12 else None
    return int(match[1])


def hour_name(hour: int, of_week: bool) -> str:
    return f"{DAYS[hour // 24].title()} " * of_week + f"{hour % 24:02}:00"
