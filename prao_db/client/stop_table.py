"""The stops of a tour from a table: a file or a frame, with their names, windows and service times."""

import os
import re
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from ..base.doubts import doubt
from ..base.errors import InputError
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
    "timezone": ["tz"],
}
_TIMED = {heading_key(alias) for name in ("open", "close", "service") for alias in (name, *_ALIASES[name])}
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


def read_stops(source: Any, depart_at: datetime, **reading: str | None) -> list[TableStop]:
    """A time with no day is on that of the departure, and one with no offset is in its zone."""
    given: str | Sheet = frame_sheet(source) if is_frame(source) else os.fspath(source)
    encoding, sheet, order = (reading.get(name) for name in ("encoding", "sheet", "date_order"))
    table = Table(given, _ALIASES, [["lon", "lat"], ["vertex"], ["geometry"]], encoding, sheet=sheet, date_order=order)
    if table.others:
        doubt(f"{table.path}: these columns are not used: {', '.join(map(repr, table.others))}")
    stops = [_stop(table, row, depart_at) for row in table]
    if not stops:
        raise InputError(f"{table.path} has a header and no stops", "Check the export that made it.")
    return stops


def _stop(table: Table, row: Row, depart_at: datetime) -> TableStop:
    place = row.value("geometry") if row.text("geometry") else place_in(row, "vertex" in table.columns)
    window = _time(row, "open", depart_at), _time(row, "close", depart_at)
    if window[0] and window[1] and window[1] < window[0]:
        raise row.error("the window closes before it opens", "If it passes midnight, give each time its day.")
    return TableStop(place, row.text("name") or None, window, _service(table, row))


def _time(row: Row, column: str, depart_at: datetime) -> datetime | None:
    if not (text := row.text(column)):
        return None
    zone = named_zone(row.text("timezone")) if row.text("timezone") else depart_at.tzinfo
    if _HAS_DATE.search(text) and len(text) > 4:
        when = row.time(column)
        # A day alone lasts to its end.
        if column == "close" and ":" not in text and when.time() == time():
            when += timedelta(days=1)
    else:
        clock = row.clock(column)
        when = datetime.combine(depart_at.astimezone(zone).date(), clock) + timedelta(days=text.startswith("24"))
    return in_zone(when, zone, row.origin())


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
