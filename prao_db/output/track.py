"""Where the vehicle is, and when."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

from .results import Obstacle, Route, Step

_EARTH_RADIUS_M = 6_371_008.8


class Fix(NamedTuple):
    lon: float
    lat: float
    elapsed_s: float


def _ground_m(one: list[float], other: list[float]) -> float:
    lon, lat, other_lon, other_lat = map(math.radians, (*one, *other))
    haversine = (
        math.sin((other_lat - lat) / 2) ** 2
        + math.cos(lat) * math.cos(other_lat) * math.sin((other_lon - lon) / 2) ** 2
    )
    return 2 * _EARTH_RADIUS_M * math.asin(min(1, math.sqrt(haversine)))


def distances_m(step: Step | Obstacle) -> list[float]:
    """From the start of a step to each point of its line."""
    points = step.geom["coordinates"] if step.geom else []
    return list(accumulate((_ground_m(*pair) for pair in pairwise(points)), initial=0.0))


def track(route: Route) -> list[Fix]:
    """Every point of a route, at constant speed along each edge. A stop is two fixes in one place."""
    fixes: list[Fix] = []
    for step in route.steps:
        if step.geom is None:
            continue
        (first, *rest), along_m = step.geom["coordinates"], distances_m(step)
        enter_s = step.agg_cost + step.wait_s
        if not fixes:
            fixes.append(Fix(first[0], first[1], step.agg_cost))
        if step.wait_s:
            fixes.append(Fix(first[0], first[1], enter_s))
        for (lon, lat), done_m in zip(rest, along_m[1:], strict=True):
            fixes.append(Fix(lon, lat, enter_s + step.cost * (done_m / along_m[-1] if along_m[-1] else 1)))
    return fixes


def stops(route: Route) -> list[tuple[Step, Fix]]:
    """Each step that begins by standing, and the fix at which the vehicle pulls up."""
    standing = [(step, step.geom["coordinates"][0]) for step in route.steps if step.wait_s and step.geom]
    return [(step, Fix(lon, lat, step.agg_cost)) for step, (lon, lat) in standing]
