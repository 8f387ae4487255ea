"""The stops of a tour from a table: a file or a frame, with their names, windows and service times."""

import os
import re
from collections.abc import Collection
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from ..base.doubts import doubt
from ..base.errors import InputError
from ..text.cells import parse_clock
from ..text.places import PLACE_ALIASES, place_in
from ..text.sheet import Sheet
from ..text.table import Row, Table, heading_key
from ..text.times import in_zone, named_zone
from .frames import frame_sheet, is_frame
from .request import Place

_UNITS = {"min": "min", "mins": "min", "minutes": "min", "s": "s", "seconds": "s", "h": "h", "hours": "h"}
_ALIASES = {
    **PLACE_ALIASES,
    "name": [*PLACE_ALIASES["name"], "stop", "customer"],
    "geometry": ["geom"],
    "open": ["opens", "opens_at", "window_open", "window_start", "earliest", "from"],
    "close": ["closes", "closes_at", "window_close", "window_end", "latest", "until"],
    "service": [name + unit for name in ("service_", "service_time_") for unit in ("", *_UNITS)],
    "window": ["time_window", "slot"],
    "date": ["day"],
    "timezone": ["tz"],
}
_TIMED = {heading_key(alias) for name in ("open", "close", "window", "service") for alias in (name, *_ALIASES[name])}
_TIME_CELL = re.compile(r"(?i)\d:\d\d|\d{4}-\d\d-\d|^\d+ ?(min|h|[ap]m)\b")
_SPAN = re.compile(r"(?i)\s*(?:[-\u2013]|\bto\b)\s*")
_HAS_DATE = re.compile(r"\d{4}|\d[-/.]\d\d?[-/.]\d")


class TableStop(NamedTuple):
    place: Place
    name: str | None = None
    window: tuple[datetime | None, datetime | None] = (None, None)
    service: timedelta | str | None = None


def is_stop_table(stops: object) -> bool:
    """A GeoPandas frame with no times is only a list of points."""
    if is_frame(stops):
        frame: Any = stops
        return not hasattr(frame, "crs") or not _TIMED.isdisjoint(heading_key(str(name)) for name in frame.columns)
    return isinstance(stops, os.PathLike) or (isinstance(stops, str) and os.path.splitext(stops)[1][1:].isalpha())


def read_stops(
    source: Any, depart_at: datetime, ignored: Collection[str] = (), **reading: str | None
) -> list[TableStop]:
    """A time with no day is on that of the departure, and one with no offset is in its zone."""
    given: str | Sheet = frame_sheet(source) if is_frame(source) else os.fspath(source)
    encoding, sheet, order = (reading.get(name) for name in ("encoding", "sheet", "date_order"))
    table = Table(
        given,
        _ALIASES,
        [["lon", "lat"], ["vertex"], ["geometry"]],
        encoding,
        sheet=sheet,
        date_order=order,
        ignored=ignored,
    )
    for heading in table.others:
        if any(map(_TIME_CELL.search, table.texts(heading))):
            raise InputError(
                f"{table.path}: the column {heading!r} is not understood, and may hold windows or service times",
                "Name it open, close, window, date or service. Otherwise take it out, or pass --ignore-column.",
            )
    if table.others:
        doubt(f"{table.path}: these columns are not used: {', '.join(map(repr, table.others))}")
    stops = [_stop(table, row, depart_at) for row in table]
    if not stops:
        raise InputError(f"{table.path} has a header and no stops", "Check the export that made it.")
    return stops


def _stop(table: Table, row: Row, depart_at: datetime) -> TableStop:
    place = row.value("geometry") if row.text("geometry") else place_in(row, "vertex" in table.columns)
    zone = named_zone(row.text("timezone")) if row.text("timezone") else depart_at.tzinfo
    day = row.time("date").date() if row.text("date") else depart_at.astimezone(zone).date()
    if row.text("window"):
        ends = _SPAN.split(row.text("window"))
        if len(ends) != 2 or row.text("open") or row.text("close"):
            raise row.error(
                f"the window is {row.text('window')[:60]!r}", "Write it like 09:00-11:00, or use open and close."
            )
        opens, closes = (_on_the_day(row, "window", text, day) for text in ends)
    else:
        opens, closes = _time(row, "open", day), _time(row, "close", day)
    window = opens and in_zone(opens, zone, row.origin()), closes and in_zone(closes, zone, row.origin())
    if window[0] and window[1] and window[1] < window[0]:
        raise row.error("the window closes before it opens", "If it passes midnight, give each time its day.")
    return TableStop(place, row.text("name") or None, window, _service(table, row))


def _time(row: Row, column: str, day: date) -> datetime | None:
    text = row.text(column)
    if not (_HAS_DATE.search(text) and len(text) > 4):
        return _on_the_day(row, column, text, day)
    when = row.time(column)
    # A day alone lasts to its end.
    return when + timedelta(days=column == "close" and ":" not in text and when.time() == time())


def _on_the_day(row: Row, column: str, text: str, day: date) -> datetime | None:
    if text in ("", "24:00"):
        return datetime.combine(day + timedelta(days=1), time()) if text else None
    try:
        return datetime.combine(day, parse_clock(text, False))
    except InputError as error:
        raise row.error(f"{column} {text[:60]!r} {error.message}", error.hint) from None


def _service(table: Table, row: Row) -> timedelta | str | None:
    """A bare number takes its unit from a heading such as `service (min)`."""
    if not (text := row.text("service")):
        return None
    if isinstance(value := row.value("service"), timedelta):
        return value
    if not re.fullmatch(r"[\d.,]+", text):
        return text
    unit = _UNITS.get(heading_key(table.heading("service")).removeprefix("service").removeprefix("time"))
    if unit is None and row.number("service"):
        raise row.error(f"the service time is {text!r}", "Give its unit, as in 20 min, or head the column service_min.")
    return f"{row.number('service'):f} {unit or 's'}"


def tour_arguments(stops: list[TableStop]) -> dict[str, Any]:
    """Those of `Database.tour` that the table gives. The first stop is the start."""
    start, *rest = stops
    if any(start.window) or start.service not in (None, timedelta(), "0.000000 s"):
        doubt("the first stop is the start, so its window and its service time are not used: give depart_at")
    found: dict[str, Any] = {"stops": [stop.place for stop in stops]}
    if any(stop.service for stop in rest):
        found["service"] = [stop.service or timedelta() for stop in rest]
    if any(any(stop.window) for stop in rest):
        found["windows"] = [stop.window if any(stop.window) else None for stop in rest]
    if any(stop.name for stop in stops):
        found["stop_names"] = [stop.name for stop in stops]
    return found
