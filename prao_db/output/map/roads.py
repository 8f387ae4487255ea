"""The roads around a trip: which are drawn, how boldly, and what closes them."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from statistics import median
from typing import Any, NamedTuple

from ..wording import printable
from .frame import Frame
from .legs import Clock, Leg
from .server import Server

# These bound the page's size, whatever the network's. A long trip or many limits get fewer roads.
_MOST_ROADS, _MOST_ROAD_HOURS = 24_000, 1_200_000
_MINOR, _MAIN, _MOTORWAY = range(3)
_RANKS = {
    **dict.fromkeys(("motorway", "trunk"), _MOTORWAY),
    **dict.fromkeys(("primary", "secondary", "arterial"), _MAIN),
    **dict.fromkeys(("tertiary", "unclassified", "residential", "service", "track", "local"), _MINOR),
}
_MAIN_OVER_USUAL_SPEED, _MOTORWAY_KMH = 1.25, 85


class Road(NamedTuple):
    id: int
    name: str | None
    avoided: list[str]
    in_area: bool
    limits: str | None
    is_local: bool
    to_stop_at: bool
    keywords: list[str]
    speed_kmh: float
    source_key: int
    target_key: int
    line: list[list[float]]
    total: int


def read_roads(legs: Sequence[Leg], frame: Frame, clock: Clock) -> list[Road]:
    driven = dict.fromkeys(edge for leg in legs for way in (leg.route, leg.direct) for edge in way.edges or ())
    budget = min(_MOST_ROADS, _MOST_ROAD_HOURS // clock.layers)
    rows = legs[0].server.ask("map_roads", ("float8[]", frame.bounds), ("bigint[]", list(driven)), ("integer", budget))
    return [Road(*row) for row in rows]


def _ranks(roads: list[Road]) -> list[int]:
    """By class, unless no main road and few others have one. Then by speed, against that of the usual road."""
    classes = [max((_RANKS[word] for word in road.keywords if word in _RANKS), default=None) for road in roads]
    if any(classes) or 2 * classes.count(None) <= len(roads):
        return [rank or _MINOR for rank in classes]
    main_kmh = _MAIN_OVER_USUAL_SPEED * median(road.speed_kmh for road in roads)
    return [
        _MINOR if road.speed_kmh <= main_kmh else _MAIN if road.speed_kmh < _MOTORWAY_KMH else _MOTORWAY
        for road in roads
    ]


def bits(places: Iterable[int], count: int) -> str:
    packed = bytearray(count // 8 + 1)
    for place in places:
        packed[place // 8] |= 1 << place % 8
    return b64encode(packed).decode()


def packed_roads(roads: list[Road], frame: Frame) -> dict[str, Any]:
    names = {name: place for place, name in enumerate(dict.fromkeys(road.name for road in roads))}
    return {
        # As text, since JavaScript's numbers cannot hold every bigint.
        "ids": " ".join(str(road.id) for road in roads),
        "lines": [frame.line(road.line) for road in roads],
        "names": [name and printable(name) for name in names],
        "named": [names[road.name] for road in roads],
        "ranks": "".join(map(str, _ranks(roads))),
        "keywords": {n: printable(", ".join(road.avoided)) for n, road in enumerate(roads) if road.avoided},
        "inArea": bits((n for n, road in enumerate(roads) if road.in_area), len(roads)),
        "limits": {n: road.limits for n, road in enumerate(roads) if road.limits},
        "local": bits((n for n, road in enumerate(roads) if road.is_local), len(roads)),
        "parking": bits((n for n, road in enumerate(roads) if road.to_stop_at), len(roads)),
        "total": roads[0].total if roads else 0,
    }


def read_closures(server: Server, roads: list[Road], clock: Clock) -> list[dict[str, Any]]:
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
