"""The closures on a map: which roads they hold, which way and when, and those that the page lists."""

from collections.abc import Sequence
from typing import Any

from ..wording import printable
from .frame import Frame
from .legs import Clock, Leg
from .roads import Road, driven_edges
from .times import TripTimes
from .words import listed

_MOST_SPELLS_IN_WORDS = 3


def _spell_words(from_s: float | None, until_s: float | None, times: TripTimes) -> str:
    end = "with no end" if until_s is None else f"until {times.minute_after(until_s)}"
    return end if from_s is None else f"from {times.minute(from_s)} {end}"


def _when(spells: list[list[float | None]], is_weekly: bool, times: TripTimes) -> str:
    each = [_spell_words(from_s, until_s, times) for from_s, until_s in spells]
    return listed(each, _MOST_SPELLS_IN_WORDS) + ", by a weekly schedule" * is_weekly


def read_closures(
    legs: Sequence[Leg], roads: list[Road], frame: Frame, clock: Clock, times: TripTimes
) -> list[dict[str, Any]]:
    """Those on the route, or on a road that joins it, have a `spot` there."""
    places, driven = {road.id: n for n, road in enumerate(roads)}, driven_edges(leg.route for leg in legs)
    junctions = {key for road in roads if road.id in driven for key in (road.source_key, road.target_key)}
    rows = legs[0].server.ask("map_closed_roads", ("float8", clock.span_s), ("bigint[]", list(places)))
    closures = []
    for name, is_weekly, spells, edges, ways in rows:
        closure = {
            "name": printable(name),
            "isWeekly": is_weekly,
            "spells": spells,
            "when": _when(spells, is_weekly, times),
            "roads": [places[edge] for edge in edges],
            "ways": "".join(map(str, ways)),
        }
        held = [roads[places[edge]] for edge in edges]
        on_route = [road for road in held if road.id in driven]
        if near := on_route or [road for road in held if {road.source_key, road.target_key} & junctions]:
            closure |= {
                "spot": frame.middle(near[len(near) // 2].line),
                "where": listed(printable(road.name or "an unnamed road") for road in near),
            }
        closures.append(closure)
    return closures
