"""Routes and tours read back from the JSON that any release has saved."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from datetime import datetime
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeAlias, get_args, get_origin

from ..base.errors import InputError
from ..text.json_text import parse_json, within_depth
from ..text.table import read_text
from .results import Direction, Route, Slowdown, Stop, Tour

Saved: TypeAlias = str | bytes | bytearray | Mapping[str, Any] | os.PathLike[str]

_HINT = 'Give what `prao route --format json` or db.export(..., "json") wrote.'
_STATUSES = ("optimal", "feasible", "no_route", "undecided")
_KINDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false", list: "a list"}
_KINDS |= {dict: "an object", datetime: "a time with its offset"}
# What is read of a route's stats and request, where they have it.
_STATS = {"stops": list[Stop], "slowed": list[Slowdown], "options": dict, "driving_s": float, "weight_s": float}
_REQUEST = {"options": dict | None, "avoid": list[str] | None, "avoid_weather": list[str] | None}
_WHEN_FOUND = ("travel_s", "wait_s", "arrive_at", "length_m", "edges", "forward", "waits_s")


class _Flaw(Exception):
    """Completes "... is not a saved route: "."""


def saved_route(saved: Saved) -> Route:
    document, origin = _document(saved)
    if "legs" in document:
        raise InputError(f"{origin} holds a tour, not one route", "Load it with Tour.from_json.")
    if document.get("status") == "error":
        raise InputError(f"{origin} is a trip of a batch that failed: {document.get('reason')}", "Route it again.")
    try:
        return _route(document, "")
    except _Flaw as flaw:
        raise InputError(f"{origin} is not a saved route: {flaw}", _HINT) from None


def saved_tour(saved: Saved) -> Tour:
    document, origin = _document(saved)
    if "legs" not in document and "steps" in document:
        raise InputError(f"{origin} holds one route, not a tour", "Load it with Route.from_json.")
    try:
        listed = _member(document, "legs", list[dict[str, Any]], "")
        legs = [_route(leg, f"legs[{n}].") for n, leg in enumerate(listed)]
        if not legs or not all(leg.found for leg in legs[:-1]):
            raise _Flaw("it has no legs, or goes on after one with no route")
        service_s = [_member(leg, "service_s", float, f"legs[{n}].") for n, leg in enumerate(listed)]
        return Tour(legs, service_s, _member(document, "warnings", list[str], ""))
    except _Flaw as flaw:
        raise InputError(f"{origin} is not a saved tour: {flaw}", _HINT) from None


def _document(saved: Saved) -> tuple[dict[str, Any], str]:
    """With what a message calls it."""
    is_file = isinstance(saved, os.PathLike) or (isinstance(saved, str) and os.path.exists(saved))
    origin = str(saved) if is_file else "the JSON"
    try:
        if isinstance(saved, Mapping | list):
            # A copy, so that the result shares nothing with it.
            text = json.dumps(within_depth(saved, origin), default=dict)
        elif isinstance(saved, bytes | bytearray):
            text = saved.decode(json.detect_encoding(saved))
        elif not isinstance(saved, str | os.PathLike):
            raise InputError(f"cannot load a {type(saved).__name__}", "Give JSON text or bytes, a mapping or a path.")
        elif is_file:
            text = read_text(saved)
        elif not (text := str(saved).lstrip("\ufeff \t\r\n")).startswith(("{", "[")):
            raise InputError(f"{saved!r:.80} is neither a JSON object nor a file", _HINT)
        document = parse_json(text, origin)
    except InputError:
        raise
    except (ValueError, TypeError) as error:
        raise InputError(f"{origin} cannot be read: {error}", _HINT) from None
    if isinstance(document, list):
        raise InputError(f"{origin} holds a list", "For a batch or alternatives, parse it and load each item.")
    if not isinstance(document, dict):
        raise InputError(f"{origin} is not an object", _HINT)
    return document, origin


def _route(saved: dict[str, Any], place: str) -> Route:
    route: Route = _typed(saved, Route, place[:-1])
    for part, kinds in (("stats", _STATS), ("request", _REQUEST)):
        for name in kinds.keys() & (saved.get(part) or {}).keys():
            _member(saved[part], name, kinds[name], f"{place}{part}.")
    if route.status not in _STATUSES:
        raise _Flaw(f"{place}status is {route.status!r:.40}")
    if not _is_whole(route):
        raise _Flaw(f"{place}status, edges, forward, waits_s, steps and stops do not fit each other")
    if saved.get("directions") is not None:
        route._keep(_member(saved, "directions", list[Direction], place))
    return route


def _is_whole(route: Route) -> bool:
    if not route.found:
        return route.edges is None and route.arrive_at is None and not route.steps and not route.stops
    edges = route.edges or []
    return (
        all(getattr(route, name) is not None for name in _WHEN_FOUND)
        and len(edges) == len(route.forward or ()) == len(route.waits_s or ())
        and [step.edge for step in route.steps] == [*edges, -1]
        and all(1 <= stop.seq <= len(route.steps) for stop in route.stops)
    )


def _member(saved: dict[str, Any], name: str, kind: Any, place: str) -> Any:
    if name not in saved:
        raise _Flaw(f"{place}{name} is missing")
    return _typed(saved[name], kind, place + name)


@cache
def _fields(kind: Any) -> list[tuple[Field[Any], bool]]:
    """Each with whether it may be missing, as those added after the first release may."""
    return [(each, (each.default, each.default_factory) != (MISSING, MISSING)) for each in fields(kind)]


def _typed(value: Any, kind: Any, place: str) -> Any:
    """The value as the annotation `kind` has it. Keys that are not known are passed over."""
    if isinstance(kind, UnionType):
        (kind,) = set(get_args(kind)) - {NoneType}
        if value is None:
            return None
    plain = dict if is_dataclass(kind) else get_origin(kind) or kind
    if (read := _as(plain, value)) is None:
        raise _Flaw(f"{place} is {json.dumps(value):.40}, and should be {_KINDS[plain]}")
    if is_dataclass(kind) and isinstance(kind, type):
        given = [each for each, is_optional in _fields(kind) if each.name in read or not is_optional]
        made = kind(**{each.name: _member(read, each.name, each.type, place and f"{place}.") for each in given})
        if (shape := getattr(made, "geom", None)) is not None and not _is_shape(shape, kind is Direction):
            raise _Flaw(f"{place and place + '.'}geom is not in GeoJSON, with longitudes and latitudes")
        return made
    if plain is list:
        return [_typed(item, get_args(kind)[0], f"{place}[{n}]") for n, item in enumerate(read)]
    return read


def _as(kind: type, value: Any) -> Any:
    """None if it is not of that kind."""
    try:
        if kind is datetime:
            return when if (when := datetime.fromisoformat(value)).tzinfo else None
        if kind is float:
            return float(value) if type(value) in (int, float) and math.isfinite(value) else None
    except (ValueError, TypeError, OverflowError):
        return None
    return value if type(value) is kind else None


def _is_shape(shape: dict[str, Any], is_point: bool) -> bool:
    points: Any = [shape.get("coordinates")] * 2 if is_point else shape.get("coordinates")
    try:
        on_earth = [abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in points]
    except (ValueError, TypeError):
        return False
    return shape.get("type") == ("Point" if is_point else "LineString") and len(on_earth) > 1 and all(on_earth)
