"""Everything that the map page draws, read from the database and packed small."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from ..results import Alternatives, Route, Step, Tour
from ..stopping import stops_by_step
from ..terminal import road_runs
from ..track import stops, track
from ..wording import duration, printable
from .closures import read_closures
from .detours import packed_obstacles
from .frame import Frame
from .itinerary import itinerary
from .legs import Leg, clock_for
from .roads import packed_roads, read_roads
from .server import Server
from .times import TripTimes
from .weather import read_weather
from .words import compared, words

_TRACK_DETAIL_UNITS, _TRACK_DETAIL_S = 4, 30


def _timed_line(route: Route, depart_s: float, frame: Frame) -> list[list[float]]:
    """[x, y, seconds], without the points that are too close together to see."""
    fixes = [(*frame.point(fix), round(depart_s + fix.elapsed_s, 1)) for fix in track(route)]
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


def _slowed_lines(route: Route) -> list[list[list[float]]]:
    """Where traffic or weather slows the vehicle. Its top speed would mark every fast road."""
    runs = (route.steps[run.first_seq - 1 : run.last_seq] for run in route.slowed if run.cause != "top speed")
    return [[point for step in steps if step.geom for point in step.geom["coordinates"]] for steps in runs]


def _restricted_junctions(legs: Sequence[Leg]) -> list[Any]:
    ways = (way for leg in legs for way in (leg.route, leg.direct) if way.edges)
    rows = (legs[0].server.ask("map_turns", ("bigint[]", way.edges), ("boolean[]", way.forward)) for way in ways)
    return list(dict.fromkeys(junction for junctions in rows for junction in junctions))


def _joins(leg: Leg) -> list[Any]:
    """Where the leg's two ends meet the network. None for one whose road the import left out."""
    if leg.route.geom:
        return [leg.route.geom["coordinates"][end] for end in (0, -1)]
    return [position for (position,) in leg.server.ask("map_joins")]


def _position(server: Server, vertex: int | None, point: str | None) -> Any:
    return server.call("map_end", ("bigint", vertex), ("text", point))[0][0]


def _passages(leg: Leg, places: Mapping[int, int]) -> list[list[float]]:
    """For each edge driven: its place among the roads, its direction as a road's `ways`, and when it is entered."""
    return [
        [places[step.edge], 1 if forward else 2, round(leg.depart_s + step.agg_cost + step.wait_s, 3)]
        for step, forward in zip(leg.route.steps, leg.route.forward or (), strict=False)
    ]


def _named_roads(leg: Leg) -> list[tuple[str, float, float]]:
    """Each with the times at which it is entered and left."""
    runs = ((run[0], run[-1]) for run in road_runs(leg.route))
    return [
        (
            printable(first.name),
            round(leg.depart_s + first.agg_cost + first.wait_s, 3),
            round(leg.depart_s + last.agg_cost + last.wait_s + last.cost, 3),
        )
        for first, last in runs
        if first.name
    ]


def _stop_label(route: Route, step: Step) -> str:
    stop = stops_by_step(route).get(step.seq)
    return f"{stop.why if stop and stop.why == stop.rest else 'wait'} {duration(step.wait_s)}"


def _packed_leg(leg: Leg, frame: Frame, places: Mapping[int, int]) -> dict[str, Any]:
    return {
        "found": leg.route.found,
        "departS": leg.depart_s,
        "arriveS": leg.arrive_s,
        "doneS": leg.arrive_s + leg.service_s,
        "route": _timed_line(leg.route, leg.depart_s, frame),
        "passages": _passages(leg, places),
        "names": _named_roads(leg),
        "direct": _timed_line(leg.direct, leg.depart_s, frame),
        "slowed": [frame.line(line) for line in _slowed_lines(leg.route)],
        "joins": [join and frame.point(join) for join in _joins(leg)],
    }


def read_scene(
    trip: Route | Tour,
    legs: Sequence[Leg],
    asked_for: Sequence[tuple[int | None, str | None]],
    depart_at: datetime,
    alternatives: Alternatives | None = None,
) -> dict[str, Any]:
    """`asked_for` are the vertices or points, also those never reached. `depart_at` has the zone."""
    server, asked = legs[0].server, legs[0].route.request or {}
    ends = [_position(server, *place) for place in asked_for]
    others = (alternatives or [])[1:]
    lines = [way.geom["coordinates"] for leg in legs for way in (leg.route, leg.direct, *others) if way.geom]
    frame, clock = Frame([*ends, *(point for line in lines for point in line)]), clock_for(legs)
    roads, times = read_roads(legs, others, frame, clock), TripTimes(depart_at, clock.span_s)
    places = {road.id: n for n, road in enumerate(roads)}
    area = server.call("map_area", ("text", asked["avoid_area"]), ("float8[]", frame.bounds))
    stop_count = len(ends) if isinstance(trip, Tour) else None
    return {
        **words(trip, legs, depart_at.tzinfo),
        **read_weather(legs, others, roads, frame, clock),
        "itinerary": itinerary(legs, stop_count, depart_at.tzinfo),
        "legs": [_packed_leg(leg, frame, places) for leg in legs],
        "others": [_timed_line(other, 0, frame) for other in others],
        "compared": compared(alternatives, times) if alternatives and trip.found else [],
        "departS": times.depart_s,
        "offsets": times.offsets(),
        "spanS": clock.span_s,
        "size": frame.size,
        "metresPerUnit": frame.metres_per_unit,
        "ends": [frame.point(end) for end in ends],
        "marks": [str(n + 1) for n in range(stop_count)] if stop_count else ["A", "B"],
        "stops": [
            [*frame.point(fix), leg.depart_s + fix.elapsed_s, step.wait_s, _stop_label(leg.route, step)]
            for leg in legs
            for step, fix in stops(leg.route)
        ],
        "turns": [frame.point(junction) for junction in _restricted_junctions(legs)],
        "closures": read_closures(legs, roads, frame, clock, times),
        "obstacles": packed_obstacles(legs, isinstance(trip, Tour), frame, times),
        "roads": packed_roads(roads, frame),
        "area": [[frame.line(ring) for ring in rings] for (rings,) in area],
        "fromOsm": server.call("map_from_osm", ("bigint[]", [road.id for road in roads]))[0][0],
    }
