"""The roads around a trip: which are drawn, how boldly, and what closes them."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from statistics import median
from typing import Any, NamedTuple

from ..results import Route
from ..wording import printable
from .frame import Frame
from .legs import Clock, Leg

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
    """`ways` are the directions in which it can be driven: 1 as its line runs, 2 against that, and 3 both."""

    id: int
    name: str | None
    avoided: list[str]
    in_area: bool
    ways: int
    limits: str | None
    limited_ways: int
    is_local: bool
    to_stop_at: bool
    keywords: list[str]
    speed_kmh: float
    source_key: int
    target_key: int
    line: list[list[float]]
    total: int


def driven_edges(routes: Iterable[Route]) -> dict[int, None]:
    """Each once, in order."""
    return dict.fromkeys(edge for route in routes for edge in route.edges or ())


def read_roads(legs: Sequence[Leg], others: Sequence[Route], frame: Frame, clock: Clock) -> list[Road]:
    driven = driven_edges([*(way for leg in legs for way in (leg.route, leg.direct)), *others])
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
        "ways": "".join(str(road.ways) for road in roads),
        "limits": {n: (road.limits, road.limited_ways) for n, road in enumerate(roads) if road.limits},
        "local": bits((n for n, road in enumerate(roads) if road.is_local), len(roads)),
        "parking": bits((n for n, road in enumerate(roads) if road.to_stop_at), len(roads)),
        "total": roads[0].total if roads else 0,
    }
