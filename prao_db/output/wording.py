"""Times, durations, distances and users' text, written for people."""

import re
from collections.abc import Mapping
from datetime import datetime, tzinfo
from typing import Any

from ..text.numbers import plain_number

# Controls could move a terminal's cursor or reverse its text, and XML cannot hold some of these at all.
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# As the server writes a time in a reason or a warning.
_UTC_TIME = re.compile(r"\b[1-8]\d{3}-\d\d-\d\d \d\d:\d\d(:\d\d)?Z")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def moment(when: datetime, zone: tzinfo | None) -> str:
    """With no zone, the local one."""
    return when.astimezone(zone).isoformat(" ", "seconds")


def rezoned(text: str, zone: tzinfo | None) -> str:
    """With its times in this zone, or else the local one."""

    def rezone(found: re.Match[str]) -> str:
        try:
            when = datetime.fromisoformat(found[0]).astimezone(zone)
        except ValueError:
            return found[0]
        return when.isoformat(" ", "seconds" if found[1] else "minutes") if when.utcoffset() else found[0]

    return _UTC_TIME.sub(rezone, text)


def duration(seconds: float) -> str:
    minutes, rest_s = divmod(round(seconds), 60)
    if minutes >= 60:
        hours, minutes = divmod(round(seconds / 60), 60)
        return f"{hours} h {minutes:02} min"
    if minutes:
        return f"{minutes} min {rest_s:02} s" if rest_s else f"{minutes} min"
    return f"{rest_s} s"


def distance(length_m: float, units: str = "km") -> str:
    if units == "mi":
        return f"{length_m / 1609.344:,.1f} mi" if length_m >= 304.65 else f"{length_m / 0.3048:.0f} ft"
    return f"{length_m / 1000:,.1f} km" if length_m >= 999.5 else f"{length_m:.0f} m"


def amount(value: float | None, unit: str | None) -> str:
    return "unknown" if value is None else " ".join(filter(None, [plain_number(value), unit]))


def risk(value: float | None) -> str:
    """One that is small is still not none."""
    return "unknown" if value is None else "<0.001" if 0 < value < 0.001 else plain_number(value)


def vehicle_words(options: Mapping[str, Any] | None) -> str:
    """The option `vehicle` as it was typed."""
    return ", ".join(f"{name.replace('_', ' ')} {size}" for name, size in (options or {}).get("vehicle", {}).items())
