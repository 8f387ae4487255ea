"""Where the vehicle is, and when."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

from .results import Obstacle, Route, Step

_EQUATORIAL_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.69437999014e-3
_MEAN_DIAMETER_M = 2 * 6_371_008.8


class Fix(NamedTuple):
    lon: float
    lat: float
    elapsed_s: float


def _geocentric_m(lon: float, lat: float) -> tuple[float, float, float]:
    sine = math.sin(math.radians(lat))
    normal_m = _EQUATORIAL_RADIUS_M / math.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    from_axis_m, angle = normal_m * math.cos(math.radians(lat)), math.radians(lon)
    return from_axis_m * math.cos(angle), from_axis_m * math.sin(angle), normal_m * (1 - _ECCENTRICITY_SQUARED) * sine


def distances_m(step: Step | Obstacle) -> list[float]:
    """From the start of a step to each point of its line, on WGS 84, so that steps add up to the route's length_m."""
    points = [_geocentric_m(*point) for point in step.geom["coordinates"]] if step.geom else []
    # Bending each chord to the mean radius errs by a centimetre on one of 100 km.
    chords = (math.dist(*pair) / _MEAN_DIAMETER_M for pair in pairwise(points))
    return list(accumulate((_MEAN_DIAMETER_M * math.asin(min(chord, 1)) for chord in chords), initial=0.0))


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
