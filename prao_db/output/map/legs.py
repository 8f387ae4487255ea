"""The legs that a map shows, on one clock that counts seconds from the first departure."""

from collections.abc import Sequence
from typing import NamedTuple

from ..results import Obstacle, Route
from ..stopping import stops_by_step
from .server import Server

# With no route, the slider runs on this long, to show whether the way clears.
_HOURS_WITHOUT_A_ROUTE = 12


class Leg(NamedTuple):
    """A plain trip is one leg. `service_s` is spent on arriving, with any wait.

    `direct` avoids nothing, and `in_the_way` has what it would meet, in a list for each thing met.
    """

    route: Route
    direct: Route
    in_the_way: list[list[Obstacle]]
    server: Server
    depart_s: float
    service_s: float

    @property
    def arrive_s(self) -> float:
        return self.depart_s + (self.route.travel_s or 0)


def held_at_start_s(route: Route) -> float:
    """How long it stands at its start for a deadline or a window, which is no obstacle's doing."""
    stop = stops_by_step(route).get(1)
    return stop.wait_s if stop and stop.why in ("deadline", "window") else 0


class Clock(NamedTuple):
    """The slider's range, from `start_s` into the first of `hours`. Each limit and hour is a layer."""

    start_s: float
    span_s: float
    hours: int
    layers: int


def clock_for(legs: Sequence[Leg]) -> Clock:
    server, last = legs[0].server, legs[-1]
    start_s = legs[0].route.depart_at.timestamp() % 3600
    span_s = max(1, last.arrive_s + last.service_s, *(leg.depart_s + (leg.direct.travel_s or 0) for leg in legs))
    if not last.route.found:
        hours = int((start_s + last.depart_s) // 3600) + _HOURS_WITHOUT_A_ROUTE
        span_s = max(span_s, (hours if server.closing else min(server.horizon, hours)) * 3600 - start_s - 1)
    # From the horizon on the weather no longer changes, so the page repeats that hour.
    hours = min(int((start_s + span_s) // 3600), server.horizon) + 1
    return Clock(start_s, span_s, hours, hours * max(server.limit_count, 1))
