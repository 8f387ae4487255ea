"""A row of a table of trips, as the arguments of `Database.route`."""

import os
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from numbers import Number
from typing import Any

from ..base.doubts import doubt
from ..base.errors import InputError
from ..text import typed
from ..text.cells import check_date_order
from ..text.places import AXES
from ..text.sheet import SPREADSHEET_ERROR, Sheet, Unreadable
from ..text.table import Row, Table, heading_key
from ..text.time_columns import date_and_clock, holds_clocks, holds_dates, holds_whole_times
from ..text.times import in_zone, instant_or_local, named_zone
from .options import with_options, words
from .unread_columns import account_for

_ENDS = {
    "source": ["source", "from", "origin", "start", "orig", "src", "pickup"],
    "target": ["target", "to", "destination", "end", "dest", "dst", "dropoff"],
}
_END_SUFFIXES = ("", "_id", "_vertex", "_node", "_point", "_geom", "_geometry")
_VEHICLE = ("height", "width", "length", "weight", "axle_load", "tunnel_code", "top_speed")
_UNITS = ("km/h", "kmh", "kph", "mph", "ft", "kg", "lbs", "lb", "m", "t")
_DRIVER_STATE = ("since_break", "since_rest", "on_duty", "left_this_week")
_TIME_UNITS = ("min", "h")
_DEPARTURES = ("depart_at", "depart", "departure", "departure_time")
ALIASES = {
    "id": ["trip", "trip_id", "name", "label"],
    **{end: [name + suffix for suffix in _END_SUFFIXES for name in names] for end, names in _ENDS.items()},
    **{
        f"{end}_{axis}": [
            form.format(name, spelling) for form in ("{0}_{1}", "{1}_{0}") for name in names for spelling in spellings
        ]
        for end, names in _ENDS.items()
        for axis, spellings in AXES.items()
    },
    "depart_at": [name + zone for zone in ("", "_utc", "_gmt") for name in _DEPARTURES],
    "timezone": ["tz"],
    "avoid": ["avoid_keywords"],
    "avoid_weather": ["weather_limits", "weather_limit", "weather"],
    **{name: [] for name in ("alpha", "wait", "cautious", "avoid_area", "margin", "stop_at", "ends_only", "u_turns")},
    "driver": ["driver_rules"],
    **{name: [name + unit for unit in _TIME_UNITS] for name in _DRIVER_STATE},
    "arrive_by": ["arrive_by_utc"],
    "heading": [],
    "moving": [],
    **{
        name: [prefix + name + unit for prefix in ("vehicle_", "truck_", "") for unit in ("", *_UNITS)]
        for name in _VEHICLE
    },
}
_DEPARTURE_PART = re.compile(
    "((depart(ure|s)?|start|pickup|leave|trip)?(date|day|time|datetime|hour)|etd|departs|leaveat)(utc|gmt|local)?"
)
_GEOMETRY = re.compile(r"(?i)(SRID=\d+;)?\s*(POINT|\{|0[01][0-9a-f]{40})")
_YES, _NO = ("true", "t", "yes", "y", "on", "1"), ("false", "f", "no", "n", "off", "0")


@dataclass(frozen=True)
class Reading:
    """What a caller can say about how trips are read."""

    ignore_columns: Collection[str] = ()
    date_order: str | None = None
    timezone: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        check_date_order(self.date_order)
        if self.timezone is not None:
            named_zone(str(self.timezone))


class TripRows:
    """A row adds to the `shared` obstacles and never lifts one, unless it `replaces` them as a mapping does.

    `aliases` are those of columns that only a frame or a mapping can have.
    """

    def __init__(
        self,
        source: str | os.PathLike[str] | Sheet,
        reading: Reading,
        shared: Mapping[str, Any],
        aliases: Mapping[str, list[str]] | None = None,
        replaces: bool = False,
    ) -> None:
        self._shared, self._replaces, self._zone = shared, replaces, reading.timezone
        self._is_file = not isinstance(source, Sheet)
        forms = {end: [[end], [f"{end}_lon", f"{end}_lat"]] for end in _ENDS}
        forms |= {end: [[]] for end in _ENDS if end in shared}
        self.table = Table(
            source,
            {**ALIASES, **(aliases or {})},
            # A mapping that lacks an end is told so in the words of `route`.
            [[]] if replaces else [[*first, *second] for first in forms["source"] for second in forms["target"]],
            reading.encoding,
            sheet=reading.sheet,
            date_order=reading.date_order,
            ignored=reading.ignore_columns,
        )
        self._departure = _departure_columns(self.table)
        timed = shared.get("depart_at") is not None
        if self._departure:
            timed = not holds_dates(self.table, self._departure[-1])
        account_for(self.table, self._departure, has_departure=timed)
        # A column `driver` more often holds people's names.
        named = self.table.texts("driver") if "driver" in self.table.columns else set()
        self._has_rules = any(text.lower() in ("eu", "us") or text.startswith("{") for text in named)
        if named and not self._has_rules:
            doubt(f"{self.table.path}: the column of drivers holds neither eu nor us, and is not used")

    def label(self, row: Row) -> str | None:
        """One that cannot be read endangers no trip."""
        with suppress(InputError):
            if not isinstance(cell := row.cell("id"), Unreadable):
                return row.text("id") or None
            message = f"{self.table.path}: an id {cell.cause}, so it may be shown wrongly. {cell.hint}"
            doubt(message)
            return cell.strip() or None
        return None

    def arguments(self, row: Row) -> dict[str, Any] | InputError:
        """Or the row's error, which does not say where the row is."""
        try:
            return self._ends(row) | self._obstacles(row) | self._options(row) | self._haul(row) | self._times(row)
        except InputError as error:
            return InputError(error.message.removeprefix(row.error("").message), error.hint)

    def _ends(self, row: Row) -> dict[str, Any]:
        ends: dict[str, Any] = {}
        for end in _ENDS:
            lon, lat = f"{end}_lon", f"{end}_lat"
            # Coordinates come first, since beside them a column such as `origin` often holds a depot's name.
            if row.text(lon) or row.text(lat) or (end not in self.table.columns and lon in self.table.columns):
                ends[end] = row.number(lon), row.number(lat)
            elif end in self.table.columns:
                ends[end] = self._end(row, end)
        return ends

    def _end(self, row: Row, end: str) -> Any:
        value = row.value(end)
        if _GEOMETRY.match(value) if isinstance(value, str) else not isinstance(value, Number):
            return value
        # No latitude has three digits, so this is not LON,LAT.
        if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", row.text(end), re.ASCII):
            return int(row.text(end).replace(",", ""))
        try:
            return row.integer(end)
        except InputError:
            if "," not in row.text(end):
                raise
        return typed.place(row.text(end), self.table.heading(end))

    def _obstacles(self, row: Row) -> dict[str, Any]:
        trip: dict[str, Any] = {}
        for name in filter(row.text, ("avoid", "avoid_weather")):
            trip[name] = [*words(None if self._replaces else self._shared.get(name), name), *_listed(row, name)]
        if row.text("avoid_area"):
            if self._shared.get("avoid_area") is not None and not self._replaces:
                raise row.error("the row and the whole batch each have an area", "Give one of the two.")
            area = row.value("avoid_area")
            trip["avoid_area"] = typed.shape(area, "avoid_area") if isinstance(area, str) else area
        if row.text("alpha"):
            trip["alpha"] = row.share("alpha", in_percent="%" in self.table.heading("alpha"))
        return trip | {name: _flag(row, name) for name in filter(row.text, ("wait", "cautious"))}

    def _options(self, row: Row) -> dict[str, Any]:
        trip: dict[str, Any] = {name: _listed(row, name) for name in filter(row.text, ("stop_at", "ends_only"))}
        trip |= {name: row.value(name) for name in self.table.columns & {"vehicle", "options"} if row.text(name)}
        if isinstance(trip.get("options"), Mapping) and not self._replaces:
            trip["options"] = with_options(self._shared.get("options"), **trip["options"])
        sizes = {name: self._size(row, name) for name in _VEHICLE if name in self.table.columns and row.text(name)}
        if sizes and isinstance(vehicle := trip.get("vehicle", self._shared.get("vehicle") or {}), Mapping):
            trip["vehicle"] = {**vehicle, **sizes}
        if row.text("margin"):
            trip["margin"] = margin if isinstance(margin := row.value("margin"), timedelta) else row.text("margin")
        return trip | {name: _flag(row, name) for name in filter(row.text, ("u_turns", "moving"))}

    def _haul(self, row: Row) -> dict[str, Any]:
        trip: dict[str, Any] = {"heading": row.number("heading")} if row.text("heading") else {}
        driver: dict[str, Any] = {name: self._duration(row, name) for name in filter(row.text, _DRIVER_STATE)}
        if isinstance(rules := row.value("driver"), Mapping):
            driver = {**rules, **driver}
        elif row.text("driver") and self._has_rules:
            driver["rules"] = row.text("driver")
        if driver:
            shared = {"driver": self._shared["driver"]} if self._shared.get("driver") else None
            trip["driver"] = (with_options(shared, driver=driver) or {})["driver"]
        return trip

    def _duration(self, row: Row, name: str) -> timedelta | str:
        """A bare number takes its unit from a heading such as `since_break (min)`."""
        if isinstance(value := row.value(name), timedelta):
            return value
        unit = heading_key(self.table.heading(name)).removeprefix(heading_key(name))
        return f"{row.number(name):f} {unit}" if unit and re.fullmatch("[0-9.,]+", row.text(name)) else row.text(name)

    def _size(self, row: Row, name: str) -> str:
        """A bare number takes its unit from its cell's format, or from a heading such as `weight (kg)`."""
        ending, text = re.sub(r"(?i)^.*(?:ght|dth|gth|load|code|speed)", "", self.table.heading(name)), row.text(name)
        match = re.search(rf"(?i)({'|'.join(_UNITS)})\W*$", row.shown_unit(name) or ending)
        return f"{text} {match[1]}" if match and text[-1].isdigit() else text

    def _times(self, row: Row) -> dict[str, datetime]:
        columns = {"depart_at": self._departure, "arrive_by": ("arrive_by",)}
        return {name: self._time(row, name, own) for name, own in columns.items() if any(map(row.text, own))}

    def _time(self, row: Row, name: str, columns: tuple[str, ...]) -> datetime:
        when = row.time(*columns)
        in_utc = any(heading_key(self.table.heading(column)).endswith(("utc", "gmt")) for column in columns)
        if when.tzinfo is None and (zone := "UTC" if in_utc else row.text("timezone") or self._zone):
            when = in_zone(when, named_zone(str(zone)), row.origin())
        if when.tzinfo is None and not self._is_file:
            raise InputError(
                f"{name} {when.isoformat()} has no time zone",
                'Give it one, or pass timezone="Europe/Vienna" or the like.',
            )
        if when.tzinfo is None:
            when = instant_or_local(when, name)
            message = f"{self.table.path}: times with no offset are read as local time ({when.tzname()})"
            doubt(message)
        return when


def _departure_columns(table: Table) -> tuple[str, ...]:
    """None, one, or a date and a time of day. Any that are left are refused as unread."""
    named = ["depart_at"] * ("depart_at" in table.columns)
    parts = [each for each in table.others if _DEPARTURE_PART.fullmatch(heading_key(each))]
    halves = [each for each in parts if holds_dates(table, each) or holds_clocks(table, each)]
    if pair := date_and_clock(table, named + halves):
        return pair
    whole = [each for each in parts if holds_whole_times(table, each)]
    return tuple(named or whole * (len(whole) == 1))


def _listed(row: Row, column: str) -> list[str]:
    value = row.value(column)
    if isinstance(value, str) and SPREADSHEET_ERROR.fullmatch(value):
        raise row.error(f"{column} {value!r} is a spreadsheet's error", "Correct the formula, or empty the cell.")
    return typed.listed(value) if isinstance(value, str) else words(value, column)


def _flag(row: Row, column: str) -> bool:
    if row.text(column).lower() not in _YES + _NO:
        raise row.error(f"{column} is {row.text(column)[:60]!r}", "Write true or false.")
    return row.text(column).lower() in _YES
