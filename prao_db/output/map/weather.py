"""The forecast on a map: shading and closed roads by the hour, and each limit's chart."""

import math
from base64 import b64encode
from collections.abc import Sequence
from statistics import median
from typing import Any

from ..results import Route
from ..wording import printable
from .frame import Frame
from .legs import Clock, Leg
from .roads import Road, bits, driven_edges
from .server import Server

# These bound the page's size. A long trip or many limits get fewer cells.
_MOST_CELLS_ACROSS, _MOST_CELL_HOURS = 48, 120_000


def _sample_cells(roads: list[Road], frame: Frame, cell: int) -> dict[tuple[int, int], int]:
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


def _put_off(rows: list[Any], by_s: float) -> list[Any]:
    return [(blocker, by_s + from_s, by_s + until_s, *met) for blocker, from_s, until_s, *met in rows]


def _driving(leg: Leg, way: Route) -> list[Any]:
    if not way.edges:
        return []
    times = [
        ("timestamptz[]", [step.enter_at for step in way.steps]),
        ("float8[]", list(map(float, way.waits_s or ()))),
    ]
    plan = [("bigint[]", way.edges), ("boolean[]", way.forward), *times]
    fractions = [("float8", way.source_fraction), ("float8", way.target_fraction)]
    return _put_off(leg.server.ask("map_profile", *plan, *fractions), leg.depart_s)


def _serving(leg: Leg) -> list[Any]:
    if not leg.service_s:
        return []
    rows = leg.server.ask("map_service", ("float8", leg.route.travel_s), ("float8", leg.service_s))
    return _put_off(rows, leg.depart_s)


def _hourly_worst(legs: Sequence[Leg], roads: list[Road], clock: Clock, keywords: list[str | None]) -> list[Any]:
    """Rows like those of a profile, for the worst place in each hour on the last leg's obstacle-free route.

    `keywords` has, for each limit, that of the roads that it is on.
    """
    driven = set(legs[-1].direct.edges or ())
    ends = [(key, road) for road in roads if road.id in driven for key in (road.source_key, road.target_key)]
    keys = list({key for key, _ in ends})
    bound = [{key for key, road in ends if word is None or word in road.keywords} for word in keywords]
    bounds_s = [0, *(3600 * hour - clock.start_s for hour in range(1, clock.hours)), clock.span_s]
    field = legs[0].server.ask("map_field", ("integer", clock.hours), ("integer[]", keys))
    rows = []
    for blocker, hour, held, excesses in field:
        met = [excess for key, excess in zip(keys, excesses or (), strict=True) if key in bound[blocker - 1]]
        worst = max((excess for excess in met if excess is not None), default=None)
        if met and bounds_s[hour + 1] > legs[-1].depart_s:
            rows.append((blocker, max(bounds_s[hour], legs[-1].depart_s), bounds_s[hour + 1], worst, worst, held))
    return rows


def _profiles(legs: Sequence[Leg], roads: list[Road], clock: Clock, keywords: list[str | None]) -> dict[str, list[Any]]:
    met, unhindered = [], []
    for leg in legs:
        met += _driving(leg, leg.route) + _serving(leg)
        unhindered += _driving(leg, leg.direct) if leg.route.found else _hourly_worst(legs, roads, clock, keywords)
    return {"route": met, "direct": unhindered}


def _pieces(profiles: list[Any], blocker: int, threshold: float, per_excess: float) -> list[list[Any]]:
    """[from_s, until_s, from value, until value, held], where the limit holds. The values are None with no forecast."""

    def value(excess: float | None) -> float | None:
        return None if excess is None else float(f"{threshold + per_excess * excess:.5g}")

    return [
        [round(from_s, 1), round(until_s, 1), value(first), value(last), int(bool(held))]
        for number, from_s, until_s, first, last, held in profiles
        if number == blocker
    ]


def _closed_parts(
    server: Server, routes: list[Route], places: dict[int, int], clock: Clock
) -> dict[tuple[int, int], dict[int, list[float]]]:
    """By limit and hour, the routes' own roads that are closed only in part. Any other is drawn closed throughout."""
    parts: dict[tuple[int, int], dict[int, list[float]]] = {}
    rows = server.ask("map_partly_closed", ("integer", clock.hours), ("bigint[]", list(driven_edges(routes))))
    for blocker, hour, edge, from_x, to_x in rows:
        parts.setdefault((blocker, hour), {})[places[edge]] = [round(from_x, 4), round(to_x, 4)]
    return parts


def read_weather(
    legs: Sequence[Leg], others: Sequence[Route], roads: list[Road], frame: Frame, clock: Clock
) -> dict[str, Any]:
    server = legs[0].server
    cell = max(frame.size) // min(_MOST_CELLS_ACROSS, math.isqrt(_MOST_CELL_HOURS // clock.layers) + 4) + 1
    if not server.limit_count:
        return {"limits": [], "cell": cell, "cells": []}
    cells, places = _sample_cells(roads, frame, cell), {road.id: n for n, road in enumerate(roads)}
    hours, asked = ("integer", clock.hours), server.ask("map_limits")
    closures = server.ask("map_closures", hours, ("bigint[]", list(places)))
    closed = {(blocker, hour): [places[edge] for edge in edges] for blocker, hour, edges in closures}
    parts = _closed_parts(server, [*(leg.route for leg in legs), *others], places, clock)
    fields = server.ask("map_field", hours, ("integer[]", list(cells.values())))
    profiles = _profiles(legs, roads, clock, [keyword for _, _, keyword, *_ in asked])
    limits = []
    for blocker, (label, sign, keyword, threshold, unit, per_unit) in enumerate(asked, 1):
        own = [(held, excesses or []) for number, _, held, excesses in fields if number == blocker]
        by_hour = [
            {
                "held": own[hour][0] is not False,
                "shades": shades,
                "closed": bits(closed.get((blocker, hour), ()), len(roads)),
                "parts": parts.get((blocker, hour), {}),
            }
            for hour, shades in enumerate(_shades([excesses for _, excesses in own]))
        ]
        limit = {"label": printable(label), "sign": sign, "threshold": threshold, "unit": printable(unit)}
        charts = {name: _pieces(rows, blocker, threshold, sign * per_unit) for name, rows in profiles.items()}
        limits.append(limit | charts | {"keyword": keyword and printable(keyword), "hours": by_hour})
    return {"limits": limits, "cell": cell, "cells": list(cells)}
