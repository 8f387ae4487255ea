"""Trips that are in memory: a pandas or GeoPandas frame, or mappings such as its records. Neither is imported."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from numbers import Number
from typing import Any
from zoneinfo import ZoneInfo

from ..base.errors import InputError
from ..text.sheet import Sheet, as_cell
from ..text.table import heading_key
from .trip_rows import ALIASES, Reading, TripRows

_FLOAT32_EXACT_BELOW = 2**24


def is_frame(trips: object) -> bool:
    return "pandas" in sys.modules and isinstance(trips, sys.modules["pandas"].DataFrame)


def frame_trips(frame: Any, reading: Reading, shared: Mapping[str, Any]) -> list[dict[str, Any] | InputError]:
    """The arguments of each row, or its error."""
    columns = _columns(frame)
    if list(frame.columns) == [0, 1]:
        columns[:2] = [("source", columns[0][1]), ("target", columns[1][1])]
    return _read("the frame", columns, reading, shared, replaces=False) if len(frame) else []


def frame_sheet(frame: Any) -> Sheet:
    return _sheet("the frame", _columns(frame))


def _columns(frame: Any) -> list[tuple[Any, Any]]:
    # Column by column, since a row as a Series would make floats of long ids.
    columns = [(name, _in_degrees(frame.iloc[:, place].array)) for place, name in enumerate(frame.columns)]
    # set_index may have put the departure or an end there.
    levels = [(name, place) for place, name in enumerate(frame.index.names) if name and name not in frame.columns]
    return columns + [(name, frame.index.get_level_values(place).array) for name, place in levels]


def _heading(key: Any) -> str:
    return " ".join(map(str, key)) if isinstance(key, tuple) else str(key)


def _sheet(name: str, columns: Sequence[tuple[Any, Any]]) -> Sheet:
    headings, cells = [_heading(key) for key, _ in columns], [list(map(_cell, values)) for _, values in columns]
    return Sheet(name, [(line, list(row)) for line, row in enumerate([headings, *zip(*cells, strict=True)], 1)])


def listed_trips(trips: Iterable[Any], reading: Reading, shared: Mapping[str, Any]) -> list[Any]:
    """Mappings with the same keys are read as one table, whose fault is the error of each. The rest are pairs."""
    listed = list(trips)
    by_keys: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for place, trip in enumerate(listed):
        if isinstance(trip, Mapping):
            by_keys[tuple(trip)].append(place)
    for keys, places in by_keys.items():
        columns = [(key, [listed[place][key] for place in places]) for key in keys]
        try:
            read = _read("the trips", columns, reading, shared, replaces=True)
        except InputError as error:
            read = [error] * len(places)
        for place, trip in zip(places, read, strict=False):
            listed[place] = trip
    return listed


def _in_degrees(values: Any) -> Any:
    return values.to_crs(4326) if getattr(values, "crs", None) else values


def _read(
    name: str, columns: Sequence[tuple[Any, Any]], reading: Reading, shared: Mapping[str, Any], replaces: bool
) -> list[dict[str, Any] | InputError]:
    # A column `vehicle` of text holds such things as number plates.
    aliases: dict[str, list[str]] = {
        key: []
        for key, values in columns
        if key in ("vehicle", "options")
        and (any(isinstance(value, Mapping) for value in values) or all(map(_is_missing, values)))
    }
    keys = {heading_key(_heading(key)) for key, _ in columns}
    lacking = [
        end
        for end in ("source", "target")
        if end not in shared and keys.isdisjoint(map(heading_key, ALIASES[end] + ALIASES[f"{end}_lon"]))
    ]
    # A GeoDataFrame's own points can be only the end that nothing else gives.
    if len(lacking) == 1:
        aliases[lacking[0]] = ["geometry", "geom"]
    trips = TripRows(_sheet(name, columns), reading, shared, aliases, replaces)
    return [trips.arguments(row) for row in trips.table]


def _cell(value: Any) -> str:
    if _is_missing(value):
        return ""
    kind = str(getattr(value, "dtype", ""))
    if kind.startswith("datetime64"):
        value = value.astype("datetime64[us]").tolist()
    elif kind == "bool" or getattr(value, "ndim", 0) > 0:
        value = value.tolist()
    elif hasattr(value, "to_pydatetime"):
        value = value.to_pydatetime(warn=False)
    # A pytz zone keeps its offset when the time of day is changed.
    if isinstance(value, datetime) and (zone := getattr(value.tzinfo, "zone", None)):
        value = value.astimezone(ZoneInfo(zone))
    return as_cell(value, _FLOAT32_EXACT_BELOW) if kind == "float32" else as_cell(value)


def _is_missing(value: Any) -> bool:
    """None, NaN, NaT or NA. to_dict turns NA into None, so None cannot mean "lift the shared value"."""
    if isinstance(value, Number):
        return bool(value != value)
    return value is None or (
        type(value).__name__ in ("NAType", "NaTType", "datetime64") and str(value) in ("<NA>", "NaT")
    )
