"""A CSV file of trips, and the result for each of its rows."""

import os
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from ..base.errors import InputError, PraoError, PraoWarning
from ..output.records import BatchTrip
from ..output.results import Route
from ..text import typed
from ..text.table import Row, Table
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
    **{name: [] for name in ("alpha", "wait", "cautious", "avoid_area")},
}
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


def _arguments(table: Table, row: Row, shared: Mapping[str, Any]) -> dict[str, Any]:
    trip: dict[str, Any] = {end: _end(table, row, end) for end in _ENDS}
    # A row adds to the obstacles of the whole batch, and never lifts one.
    for name in ("avoid", "avoid_weather"):
        trip[name] = [*shared[name], *typed.listed(row.text(name))]
    if text := row.text("avoid_area"):
        if shared.get("avoid_area") is not None:
            raise row.error("the row and the whole batch each have an area", "Give one of the two.")
        trip["avoid_area"] = typed.shape(text, "avoid_area")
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
    table = Table(path, _ALIASES, _REQUIRED, encoding)
    account_for(table, ignore_columns, has_departure=shared.get("depart_at") is not None)
    obstacles = {name: words(shared.get(name), name) for name in ("avoid", "avoid_weather")}
    rows = list(_read(table, {**shared, **obstacles}))
    if not rows:
        raise InputError(f"{table.path} has a header and no trips", "Check the export that made it.")
    results = iter(route_many([trip for _, _, trip in rows if isinstance(trip, dict)]))
    return [BatchTrip(next(results) if isinstance(trip, dict) else trip, line, label) for line, label, trip in rows]
