"""Numbers and times as people and spreadsheets spell them.

Where a spelling can be read two ways, the parser asks its caller what the rest of the file shows.
"""

import math
import re
from collections.abc import Callable
from datetime import datetime, time
from decimal import Decimal
from typing import TypeAlias

from ..base.errors import InputError

# Each answers None when the file does not settle the question.
DecimalMark: TypeAlias = Callable[[], str | None]
DayFirst: TypeAlias = Callable[[], bool | None]

_NUMBER_BY_MARK = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d{1,3})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_YEAR_LAST = re.compile(r"(\d\d?)([/.-]) ?(\d\d?)\2 ?(\d{4})(?!\d)")
_DATES = (
    re.compile(r"(?P<year>\d{4})[/.-](?P<month>\d\d?)[/.-](?P<day>\d\d?)(?!\d)"),
    re.compile(r"(?P<day>\d\d?)\.?[ -](?P<month>[A-Z]{3,9})\.?,?[ -](?P<year>\d{4})(?!\d)"),
    re.compile(r"(?P<month>[A-Z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})(?!\d)"),
)
_CLOCK = re.compile(
    r"(?:T|,? +)(?P<hour>\d\d?)(?P<rest>(?::\d\d){0,2}(?:(?<=:\d\d:\d\d)[.,]\d+)?) ?(?P<half>AM|PM)?"
    r" ?(?P<zone>Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?"
)
_SHORT_YEAR = re.compile(r"(\d\d?([/.-])(?:\d\d?|[A-Z]{3})\2)(\d\d)(?![\d:])")
_TIME_HINT = "Write times like 2027-01-05T08:00+01:00."
DATE_ORDERS = ("dmy", "mdy")
ORDER_HINT = "Pass --date-order dmy or mdy (date_order in Python), or write dates like 2027-01-05."


def check_date_order(order: str | None) -> None:
    if order not in (None, *DATE_ORDERS):
        raise InputError(f"the date order is {order!r}", "Give dmy if the day comes first, or mdy if the month does.")


def decimal_marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number: none, one or both."""
    text = text.replace("\N{MINUS SIGN}", "-")
    return [mark for mark, pattern in _NUMBER_BY_MARK.items() if pattern.fullmatch(text)]


def _plain_number(text: str, decimal_mark: DecimalMark) -> str:
    marks = decimal_marks(text)
    if not marks:
        raise InputError("is not a number", "Write digits only, like -12.5, with no unit or other text.")
    mark: str | None = marks[0]
    if len(marks) == 2 and ("." in text or "," in text):
        mark = decimal_mark()
    if mark is None:
        whole, decimals = re.sub("[.,]", "", text), text.replace(",", ".")
        raise InputError(f"could be {decimals} or {whole}", f"Write {decimals}0 or {whole}.")
    dropped = " '," if mark == "." else " '."
    return text.translate(str.maketrans(f"{mark}\N{MINUS SIGN}", ".-", dropped))


def parse_number(text: str, decimal_mark: DecimalMark) -> float:
    number = float(_plain_number(text, decimal_mark))
    if not math.isfinite(number):
        raise InputError("is too large", "Correct the number.")
    return number


def parse_integer(text: str, decimal_mark: DecimalMark) -> int:
    """Exact: the digits never pass through a float."""
    if len(text) < 19 and text.isdecimal():
        return int(text)
    number = Decimal(_plain_number(text, decimal_mark))
    if number != number.to_integral_value():
        raise InputError("is not a whole number", "Write digits only.")
    if not -(2**63) <= number < 2**63:
        raise InputError("does not fit in a bigint", f"The largest is {2**63 - 1}.")
    if "e" in text.lower() and abs(number) >= 10**11:
        raise InputError("has been rounded by a spreadsheet", "Format the column as text, and export it again.")
    return int(number)


def shows_day_first(text: str) -> bool | None:
    """The order of day and month, for a date that can be read only one way."""
    match = _YEAR_LAST.match(text)
    if match and (match[2] == "." or int(match[1]) > 12):
        return True
    return False if match and int(match[3]) > 12 else None


def _split_date(text: str, day_first: DayFirst, told: str | None) -> tuple[str, str]:
    """The leading date in ISO form, and the rest."""
    if match := _SHORT_YEAR.match(text):
        if not told:
            raise InputError("has a year of two digits, so its parts could be in any order", ORDER_HINT)
        text = f"{match[1]}20{match[3]}{text[match.end() :]}"
    if match := _YEAR_LAST.match(text):
        first, second = int(match[1]), int(match[3])
        order = told == "dmy" if told else True if first == second else shows_day_first(text)
        if order is None and (order := day_first()) is None:
            raise InputError("could have the day or the month first", ORDER_HINT)
        day, month = (first, second) if order else (second, first)
        if told and month > 12:
            raise InputError(f"is not a date in the order {told}", "Check --date-order (date_order in Python).")
        return f"{match[4]}-{month:02}-{day:02}", text[match.end() :]
    for pattern in _DATES:
        if match := pattern.match(text):
            named = [n for n, name in enumerate(_MONTHS, 1) if name.startswith(match["month"].lower())]
            month = named[0] if named else int(match["month"])
            return f"{match['year']}-{month:02}-{int(match['day']):02}", text[match.end() :]
    raise ValueError(text)


def _iso_clock(text: str) -> str:
    match = _CLOCK.fullmatch(text)
    if not match or (match["half"] and not 1 <= int(match["hour"]) <= 12):
        raise ValueError(text)
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "PM")
    zone = match["zone"] or ""
    return f"T{hour:02}{match['rest']}{'Z' if zone.isalpha() else zone}"


def parse_clock(text: str, bare_hours: bool) -> time:
    """A time of day. A bare `8` is one only where the caller knows that it counts hours."""
    text = re.sub(r"^(\d\d|\d(?=H))H?(\d\d)$", r"\1:\2", text.upper().replace(".M.", "M"))
    try:
        if text.isdecimal() and not bare_hours:
            raise ValueError(text)
        return time.fromisoformat(_iso_clock(f"T{text.removesuffix('H')}"))
    except ValueError:
        raise InputError("is not a time of day", "Write it like 08:30, from 00:00 to 23:59.") from None


def parse_time(text: str, day_first: DayFirst, date_order: str | None = None) -> datetime:
    """Naive where the text has no offset: which zone that means is the caller's rule."""
    text = text.upper()
    if decimal_marks(text):
        # A count of days or seconds, from an epoch and in a zone that the file does not state.
        raise InputError("is a bare number, not a time", f"Format the column as dates. {_TIME_HINT}")
    try:
        if re.match(r"\d{8}[T ]|\d{4}-?W", text):
            return datetime.fromisoformat(text)
        date, clock = _split_date(text, day_first, date_order)
        return datetime.fromisoformat(date + (clock and _iso_clock(clock)))
    except InputError:
        raise
    except ValueError:
        raise InputError("is not a date and time", _TIME_HINT) from None
