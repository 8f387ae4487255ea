"""Everything that the map page draws, read from the database and packed small."""

import math
from base64 import b64encode
from collections.abc import Iterable
from datetime import datetime, timedelta
from statistics import median
from typing import Any, NamedTuple

from ...server.session import Connection
from ..results import Route
from ..terminal import summary
from ..track import stops, track
from ..wording import distance, duration, printable, rezoned, vehicle_words
from .frame import Frame

# These bound the page's size, whatever the network's. A long trip or many limits get fewer roads and cells.
_MOST_ROADS, _MOST_ROAD_HOURS = 24_000, 1_200_000
_MOST_CELLS_ACROSS, _MOST_CELL_HOURS = 48, 120_000
_TRACK_DETAIL_UNITS, _TRACK_DETAIL_S = 4, 30
# With no route, the slider runs on this long, to show whether the way clears.
_HOURS_WITHOUT_A_ROUTE = 12


class _Road(NamedTuple):
    id: int
    name: str | None
    avoided: list[str]
    in_area: bool
    limits: str | None
    is_local: bool
    to_stop_at: bool
    source_key: int
    target_key: int
    line: list[list[float]]
    total: int


class _Server:
    """Calls the functions of sql/reporting/map.sql, for a query that is checked and snapped only once."""

    def __init__(self, connection: Connection, query: str) -> None:
        self._connection, self._query = connection, query
        statement = (
            "SELECT (q).horizon, cardinality((q).limits), (q).closing FROM (SELECT %s::prao_internal.query) given (q)"
        )
        self.horizon, self.limit_count, self.closing = self._rows(statement, [query])[0]

    def _rows(self, statement: str, parameters: list[Any]) -> list[Any]:
        return self._connection.execute(statement, parameters).fetchall()

    def call(self, function: str, *arguments: tuple[str, Any]) -> list[Any]:
        """Each argument is a type and a value."""
        places = ", ".join(f"%s::{kind}" for kind, _ in arguments)
        return self._rows(f"SELECT * FROM prao_internal.{function}({places})", [value for _, value in arguments])

    def ask(self, function: str, *arguments: tuple[str, Any]) -> list[Any]:
        return self.call(function, ("prao_internal.query", self._query), *arguments)


class _Clock(NamedTuple):
    """The slider's range, from `start_s` into the first of `hours`. Each limit and hour is a layer."""

    start_s: float
    span_s: float
    hours: int
    layers: int


def _clock(server: _Server, route: Route, direct: Route) -> _Clock:
    start_s = route.depart_at.timestamp() % 3600
    span_s = max(route.travel_s or 0, direct.travel_s or 0, 1)
    if not route.found:
        hours = _HOURS_WITHOUT_A_ROUTE if server.closing else min(server.horizon, _HOURS_WITHOUT_A_ROUTE)
        span_s = max(span_s, hours * 3600 - start_s - 1)
    # From the horizon on the weather no longer changes, so the page repeats that hour.
    hours = min(int((start_s + span_s) // 3600), server.horizon) + 1
    return _Clock(start_s, span_s, hours, hours * max(server.limit_count, 1))


def _timed_line(route: Route, frame: Frame) -> list[list[float]]:
    """[x, y, seconds], without the points that are too close together to see."""
    fixes = [(*frame.point(fix), round(fix.elapsed_s, 1)) for fix in track(route)]
    kept: list[list[float]] = []
    for fix, following in zip(fixes, [*fixes[1:], None], strict=False):
        if (
            not kept
            or following is None
            or math.dist(fix[:2], kept[-1][:2]) > _TRACK_DETAIL_UNITS
            or max(following[2] - fix[2], fix[2] - kept[-1][2]) > _TRACK_DETAIL_S
        ):
            kept.append(list(fix))
    return kept


def _bits(places: Iterable[int], count: int) -> str:
    packed = bytearray(count // 8 + 1)
    for place in places:
        packed[place // 8] |= 1 << place % 8
    return b64encode(packed).decode()


def _packed_roads(roads: list[_Road], frame: Frame) -> dict[str, Any]:
    names = {name: place for place, name in enumerate(dict.fromkeys(road.name for road in roads))}
    return {
        # As text, since JavaScript's numbers cannot hold every bigint.
        "ids": " ".join(str(road.id) for road in roads),
        "lines": [frame.line(road.line) for road in roads],
        "names": [name and printable(name) for name in names],
        "named": [names[road.name] for road in roads],
        "keywords": {n: printable(", ".join(road.avoided)) for n, road in enumerate(roads) if road.avoided},
        "inArea": _bits((n for n, road in enumerate(roads) if road.in_area), len(roads)),
        "limits": {n: road.limits for n, road in enumerate(roads) if road.limits},
        "local": _bits((n for n, road in enumerate(roads) if road.is_local), len(roads)),
        "parking": _bits((n for n, road in enumerate(roads) if road.to_stop_at), len(roads)),
        "total": roads[0].total if roads else 0,
    }


def _sample_cells(roads: list[_Road], frame: Frame, cell: int) -> dict[tuple[int, int], int]:
    """For each square of the frame that has a vertex, the key of the one nearest its middle."""
    nearest: dict[tuple[int, int], tuple[float, int]] = {}
    for road in roads:
        for position, key in ((road.line[0], road.source_key), (road.line[-1], road.target_key)):
            x, y = frame.point(position)
            square, candidate = (
                (x // cell, y // cell),
                (math.hypot(x % cell - cell / 2, y % cell - cell / 2), key),
            )
            if 0 <= x < frame.size[0] and 0 <= y < frame.size[1]:
                nearest[square] = min(candidate, nearest.get(square, candidate))
    return {square: key for square, (_, key) in nearest.items()}


def _shades(hourly: list[list[float | None]]) -> list[str]:
    """A byte for each sample: 0 for no forecast, 48 for usual weather, 128 at the limit and 255 the worst."""
    known = [excess for excesses in hourly for excess in excesses if excess is not None]
    usual, worst = median([excess for excess in known if excess < 0] or [-1]), max(known, default=0)

    def shade(excess: float | None) -> int:
        if excess is None:
            return 0
        return 128 + math.ceil(127 * (excess / worst)) if excess > 0 else round(max(1, 128 - 80 * excess / usual))

    return [b64encode(bytes(map(shade, excesses))).decode() for excesses in hourly]


def _profiles(server: _Server, route: Route) -> list[Any]:
    if not route.edges:
        return []
    waits_us = [float(round(wait_s * 1e6)) for wait_s in route.waits_s or ()]
    plan = [("bigint[]", route.edges), ("boolean[]", route.forward), ("float8[]", waits_us)]
    return server.ask("map_profile", *plan, ("float8", route.source_fraction), ("float8", route.target_fraction))


def _hourly_worst(server: _Server, route: Route, roads: list[_Road], clock: _Clock) -> list[Any]:
    """Rows like those of a profile, for the worst place on a route in each hour."""
    driven = set(route.edges or ())
    keys = {key for road in roads if road.id in driven for key in (road.source_key, road.target_key)}
    bounds_s = [0, *(3600 * hour - clock.start_s for hour in range(1, clock.hours)), clock.span_s]
    rows = []
    for blocker, hour, held, excesses in server.ask("map_field", ("integer", clock.hours), ("integer[]", list(keys))):
        worst = max((excess for excess in excesses or () if excess is not None), default=None)
        rows.append((blocker, *bounds_s[hour : hour + 2], worst, worst, held))
    return rows


def _pieces(profiles: list[Any], blocker: int, threshold: float, per_excess: float) -> list[list[Any]]:
    """[from_s, until_s, from value, until value, held], where there is a forecast."""

    def value(excess: float) -> float:
        return float(f"{threshold + per_excess * excess:.5g}")

    return [
        [round(from_s, 1), round(until_s, 1), value(first), value(last), int(held)]
        for number, from_s, until_s, first, last, held in profiles
        if number == blocker and first is not None
    ]


def _weather(
    server: _Server, route: Route, direct: Route, roads: list[_Road], frame: Frame, clock: _Clock
) -> dict[str, Any]:
    cell = max(frame.size) // min(_MOST_CELLS_ACROSS, math.isqrt(_MOST_CELL_HOURS // clock.layers) + 4) + 1
    if not server.limit_count:
        return {"limits": [], "cell": cell, "cells": []}
    cells, places = _sample_cells(roads, frame, cell), {road.id: n for n, road in enumerate(roads)}
    hours = ("integer", clock.hours)
    closures = server.ask("map_closures", hours, ("bigint[]", list(places)))
    closed = {(blocker, hour): [places[edge] for edge in edges] for blocker, hour, edges in closures}
    fields = server.ask("map_field", hours, ("integer[]", list(cells.values())))
    profiles = {
        "route": _profiles(server, route),
        "direct": _profiles(server, direct) if route.found else _hourly_worst(server, direct, roads, clock),
    }
    limits = []
    for blocker, (label, sign, everywhere, threshold, unit, per_unit) in enumerate(server.ask("map_limits"), 1):
        own = [(held, excesses or []) for number, _, held, excesses in fields if number == blocker]
        by_hour = [
            {
                "held": own[hour][0] is not False,
                "shades": shades,
                "closed": _bits(closed.get((blocker, hour), ()), len(roads)),
            }
            for hour, shades in enumerate(_shades([excesses for _, excesses in own]))
        ]
        limit = {"label": printable(label), "sign": sign, "threshold": threshold, "unit": printable(unit)}
        charts = {name: _pieces(rows, blocker, threshold, sign * per_unit) for name, rows in profiles.items()}
        limits.append(limit | charts | {"everywhere": everywhere, "hours": by_hour})
    return {"limits": limits, "cell": cell, "cells": list(cells)}


def _words(route: Route, direct: Route, depart_at: datetime, asked: dict[str, Any]) -> dict[str, Any]:
    headline = "No route" if route.status == "no_route" else "No route found"
    facts = [fact for fact in summary(route, depart_at.tzinfo) if fact[0] not in ("status", "takes", "length")]
    if route.found:
        headline = f"{duration(route.travel_s or 0)} · {distance(route.length_m or 0)}"
    if route.wait_s:
        facts.insert(2, ("stops", duration(route.wait_s)))
    if direct.found:
        extra_s = (route.travel_s or 0) - (direct.travel_s or 0)
        quicker = f" ({duration(extra_s)} less)" if extra_s >= 1 else ""
        facts.append(("no obstacles", duration(direct.travel_s or 0) + quicker))
    if avoided := [*asked["avoid"], *asked["avoid_weather"], *(["an area"] if asked["avoid_area"] else [])]:
        facts.append(("avoiding", ", ".join(avoided)))
    if vehicle := vehicle_words(asked["options"]):
        facts.append(("vehicle", vehicle))
    if asked["avoid_weather"]:
        facts.append(("closes at", f"a risk of {asked['alpha']:g}" + ", or unknown weather" * bool(asked["cautious"])))
    options, remarks = asked["options"] or {}, (route.reason, *route.warnings, *route.notices)
    if "margin" in options:
        facts.append(("margin", str(options["margin"])))
    if "stop_at" in options:
        facts.append(("may stop at", ", ".join(["the start", *options["stop_at"]])))
    return {
        "headline": headline,
        "status": route.status,
        "facts": [(label, printable(fact)) for label, fact in facts],
        "remarks": [printable(rezoned(text, depart_at.tzinfo)) for text in remarks if text],
    }


def _restricted_junctions(server: _Server, *ways: Route) -> list[Any]:
    rows = (server.ask("map_turns", ("bigint[]", way.edges), ("boolean[]", way.forward)) for way in ways if way.edges)
    return list(dict.fromkeys(junction for junctions in rows for junction in junctions))


def _closures(server: _Server, roads: list[_Road], clock: _Clock) -> list[dict[str, Any]]:
    places = {road.id: n for n, road in enumerate(roads)}
    return [
        {
            "name": printable(name),
            "spells": [[from_us / 1e6, until_us / 1e6] for from_us, until_us in spells_us],
            "roads": sorted({places[edge] for edge in edges}),
        }
        for name, spells_us, edges in server.ask(
            "map_closed_roads", ("float8", clock.span_s), ("bigint[]", list(places))
        )
    ]


def _end(server: _Server, end: int | str) -> Any:
    vertex, point = (end, None) if isinstance(end, int) else (None, end)
    return server.call("map_end", ("bigint", vertex), ("text", point))[0][0]


def read_scene(connection: Connection, query: str, route: Route, direct: Route, depart_at: datetime) -> dict[str, Any]:
    """`query` is the route's prao_internal.query as text, `direct` avoids nothing, and `depart_at` has the zone."""
    server, asked = _Server(connection, query), route.request or {}
    ends = [_end(server, asked[role]) for role in ("source", "target")]
    frame = Frame([*ends, *(point for way in (route, direct) if way.geom for point in way.geom["coordinates"])])

    clock = _clock(server, route, direct)
    budget = min(_MOST_ROADS, _MOST_ROAD_HOURS // clock.layers)
    driven = list(dict.fromkeys([*(route.edges or ()), *(direct.edges or ())]))
    bounds = ("float8[]", frame.bounds)
    roads = [_Road(*row) for row in server.ask("map_roads", bounds, ("bigint[]", driven), ("integer", budget))]
    area = server.call("map_area", ("text", asked["avoid_area"]), bounds)
    return {
        **_words(route, direct, depart_at, asked),
        **_weather(server, route, direct, roads, frame, clock),
        "route": _timed_line(route, frame),
        "direct": _timed_line(direct, frame),
        "departS": depart_at.timestamp(),
        "offsetS": (depart_at.utcoffset() or timedelta()).total_seconds(),
        "spanS": clock.span_s,
        "size": frame.size,
        "metresPerUnit": frame.metres_per_unit,
        "ends": [frame.point(end) for end in ends],
        "stops": [[*frame.point(fix), fix.elapsed_s, step.wait_s, duration(step.wait_s)] for step, fix in stops(route)],
        "turns": [frame.point(junction) for junction in _restricted_junctions(server, route, direct)],
        "closures": _closures(server, roads, clock),
        "roads": _packed_roads(roads, frame),
        "area": [[frame.line(ring) for ring in rings] for (rings,) in area],
    }
