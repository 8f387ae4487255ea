"""What a caller can say about a load."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from numbers import Integral, Real

from ..base.errors import InputError
from ..text.cells import check_date_order
from ..text.times import instant
from .hours import LONGEST_WINDOW_HOURS, hour_of, hour_text

ACCUMULATIONS = ("hour", "step", "run", "day")
DEFAULT_FIELDS = ("wind", "gust", "temperature", "precipitation")
# Open-Meteo's free tier allows 600 calls a minute and 10,000 a day: this much can be spent every hour.
DEFAULT_QUOTA = 400
# Further than this from the nearest place that was asked about, a vertex gets no forecast.
FETCH_DISTANCE_KM = 50


def check_count(value: object, name: str, least: int, most: int) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} is {value!r}", f"Give a whole number from {least:,} to {most:,}.")


def name_list(names: str | Sequence[str] | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names or ())


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `load_forecast`, checked."""

    fields: tuple[str, ...] = ()
    level: str | None = None
    variable: str | None = None
    source_unit: str | None = None
    start: datetime | str | None = None
    hours: int | None = None
    confidence: float | None = None
    accumulation: str | None = None
    max_distance_km: float = 25
    timezone: str | None = None
    encoding: str | None = None
    leave_out: float = 0.1
    max_unpacked_gb: float = 4
    sheet: str | None = None
    date_order: str | None = None

    def __post_init__(self) -> None:
        check_date_order(self.date_order)
        if self.start is not None:
            instant(self.start, "start")
        if self.hours is not None:
            check_count(self.hours, "hours", 1, LONGEST_WINDOW_HOURS)
        if self.confidence is not None and not (isinstance(self.confidence, Real) and 0 < self.confidence <= 1):
            raise InputError(f"confidence is {self.confidence!r}", "Give a number above 0, up to 1: 0.9 for 90%.")
        if not (isinstance(self.max_distance_km, Real) and 0 < self.max_distance_km < math.inf):
            raise InputError(f"the greatest distance is {self.max_distance_km!r}", "Give kilometres above 0.")
        if not (isinstance(self.leave_out, Real) and 0 <= self.leave_out <= 0.5):
            raise InputError(f"the share to leave out is {self.leave_out!r}", "Give a number from 0 to 0.5.")
        if not (isinstance(self.max_unpacked_gb, Real) and self.max_unpacked_gb > 0):
            raise InputError(f"the greatest unpacked size is {self.max_unpacked_gb!r}", "Give gigabytes above 0.")
        if self.accumulation not in (None, *ACCUMULATIONS):
            raise InputError(f"accumulation is {self.accumulation!r}", f"Use {', '.join(ACCUMULATIONS)}.")

    @property
    def start_hour(self) -> int | None:
        return None if self.start is None else hour_of(instant(self.start, "start"))

    def wanted_hours(self, held: Collection[int], what: str) -> list[int]:
        """Those of a source's hours that `start` and `hours` select, in rising order."""
        first = min(held) if self.start_hour is None else self.start_hour
        wanted = sorted(hour for hour in held if 0 <= hour - first < (self.hours or math.inf))
        if not wanted:
            raise InputError(
                f"{what} runs from {hour_text(min(held))} to {hour_text(max(held))}, "
                f"and has none of the hours asked for from {hour_text(first)}",
                "Choose a --start in that range, or leave it off.",
            )
        return wanted
