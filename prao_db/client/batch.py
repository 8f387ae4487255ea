"""A CSV file of trips, and the result for each of its rows."""

import os
import re
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from ..base.errors import InputError, PraoError, PraoWarning
from ..output.records import BatchTrip
from ..output.results import Route
from ..text import typed
from ..text.table import Row, Table, heading_key
from ..text.times import instant_or_local
from .request import words
from .unread_columns import account_for

_ENDS = {"source": ["source", "from", "origin", "start"], "target": ["target", "to", "destination", "end"]}
_AXES = {"lon": ["lon", "lng", "long", "longitude", "x"], "lat": ["lat", "latitude", "y"]}
_ALIASES = {
    "id": ["trip", "trip_id", "name", "label"],
    **{end: [*names, *(f"{name}_id" for name in names)] for end, names in _ENDS.items()},
    **{
        f"{end}_{axis}": [f"{name}_{spelling}" for name in names for spelling in spellings]
        for end, names in _ENDS.items()
        for axis, spellings in _AXES.items()
    },
    "depart_at": ["depart", "departure", "departure_time"],
    "avoid": ["avoid_keywords"],
    "avoid_weather": ["weather_limits", "weather_limit"],
    **{name: [] for name in ("alpha", "wait", "cautious", "avoid_area", "margin", "stop_at")},
}
_VEHICLE = ("height", "width", "length", "weight", "axle_load", "tunnel_code")
_UNITS = ("ft", "kg", "lbs", "lb", "m", "t")
_REQUIRED = [
    [*source, *target]
    for source in (["source"], ["source_lon", "source_lat"])
    for target in (["target"], ["target_lon", "target_lat"])
]
_YES, _NO = ("true", "t", "yes", "y", "1"), ("false", "f", "no", "n", "0")


def _end(table: Table, row: Row, end: str) -> int | tuple[float, float]:
    # Coordinates come first, since beside them a column such as `origin` often holds a depot's name.
    if row.text(f"{end}_lon") or row.text(f"{end}_lat") or end not in table.columns:
        return row.number(f"{end}_lon"), row.number(f"{end}_lat")
    try:
        return row.integer(end)
    except InputError:
        if "," not in row.text(end):
            raise
    return typed.place(row.text(end), table.heading(end))


def _flag(row: Row, column: str) -> bool:
    if row.text(column).lower() not in _YES + _NO:
        raise row.error(f"{column} is {row.text(column)[:60]!r}", "Write true or false.")
    return row.text(column).lower() in _YES


def _unit(heading: str, text: str) -> str:
    """That of a bare number, from a heading such as `weight (kg)`."""
    match = re.search(rf"(?i)({'|'.join(_UNITS)})\W*$", re.sub(r"(?i)^.*(?:ght|dth|gth|load|code)", "", heading))
    return match[1] if match and text[-1].isdigit() else ""


def _vehicle_headings(ignored: Collection[str]) -> dict[str, list[str]]:
    """By column. A size is left unread if any of its headings is ignored."""
    headings = {
        name: [prefix + name + unit for prefix in ("vehicle_", "truck_", "") for unit in ("", *_UNITS)]
        for name in _VEHICLE
    }
    keys = set(map(heading_key, ignored))
    return {name: others for name, others in headings.items() if keys.isdisjoint(map(heading_key, others))}


def _arguments(table: Table, row: Row, shared: Mapping[str, Any]) -> dict[str, Any]:
    trip: dict[str, Any] = {end: _end(table, row, end) for end in _ENDS}
    # A row adds to the obstacles of the whole batch, and never lifts one.
    for name in ("avoid", "avoid_weather"):
        trip[name] = [*shared[name], *typed.listed(row.text(name))]
    if text := row.text("avoid_area"):
        if shared.get("avoid_area") is not None:
            raise row.error("the row and the whole batch each have an area", "Give one of the two.")
        trip["avoid_area"] = typed.shape(text, "avoid_area")
    if vehicle := {name: row.text(name) for name in _VEHICLE if name in table.columns and row.text(name)}:
        trip["vehicle"] = {name: f"{text} {_unit(table.heading(name), text)}".strip() for name, text in vehicle.items()}
    if row.text("margin"):
        trip["margin"] = row.text("margin")
    if row.text("stop_at"):
        trip["stop_at"] = typed.listed(row.text("stop_at"))
    if row.text("alpha"):
        trip["alpha"] = row.number("alpha")
    if row.text("depart_at"):
        when = row.time("depart_at")
        trip["depart_at"] = instant_or_local(when, "depart_at")
        if when.tzinfo is None:
            message = f"{table.path}: times with no offset are read as local time ({trip['depart_at'].tzname()})"
            warnings.warn(message, PraoWarning, stacklevel=1)
    return trip | {name: _flag(row, name) for name in ("wait", "cautious") if row.text(name)}


def _read(
    table: Table, shared: Mapping[str, Any]
) -> Iterator[tuple[int | None, str | None, dict[str, Any] | InputError]]:
    """The line, id and arguments of each row, or its error."""
    try:
        for row in table:
            label = None
            try:
                label = row.text("id") or None
                yield row.line, label, _arguments(table, row, shared)
            except InputError as error:
                message = error.message.removeprefix(row.error("").message)
                yield row.line, label, InputError(message, error.hint)
    except InputError as error:
        yield None, None, InputError(f"{error.message}; no later row was read", error.hint)


def route_batch(
    path: str | os.PathLike[str],
    encoding: str | None,
    ignore_columns: Collection[str],
    shared: Mapping[str, Any],
    route_many: Callable[[list[dict[str, Any]]], list[Route | PraoError]],
) -> list[BatchTrip]:
    table = Table(path, _ALIASES | _vehicle_headings(ignore_columns), _REQUIRED, encoding)
    account_for(table, ignore_columns, has_departure=shared.get("depart_at") is not None)
    obstacles = {name: words(shared.get(name), name) for name in ("avoid", "avoid_weather")}
    rows = list(_read(table, {**shared, **obstacles}))
    if not rows:
        raise InputError(f"{table.path} has a header and no trips", "Check the export that made it.")
    results = iter(route_many([trip for _, _, trip in rows if isinstance(trip, dict)]))
    return [BatchTrip(next(results) if isinstance(trip, dict) else trip, line, label) for line, label, trip in rows]
