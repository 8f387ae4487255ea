"""Tours: one trip after another, from one state of the database. sql/results/tour.sql has the same loop."""

import time
import warnings
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta
from typing import Any, TypeAlias

from ..base.errors import DatabaseError, PraoWarning
from ..base.progress import progress_bar
from ..output.results import Route, Tour
from ..server.session import Connection, Session
from .calls import passages_of
from .plans import LegPlan
from .request import Place, Request, ends, interval, trip_request
from .searching import in_one_state
from .tour_stops import Stops

# One time for every stop on the way, or a time for each stop after the start. Text is an interval, such as "20 min".
Service: TypeAlias = timedelta | str | Iterable[timedelta | str] | None

_TIMEOUT_S = "SELECT extract(epoch FROM current_setting('statement_timeout')::interval)::float8"


def _intervals(service: Service, stops: int) -> list[str]:
    if service is None:
        return []
    if isinstance(service, str) or not isinstance(service, Iterable):
        return [interval(service, "the service time at stop 2")] * (stops - 2)
    return [interval(spent, f"the service time at stop {stop}") for stop, spent in enumerate(service, 2)]


def tour(
    session: Session,
    route: Callable[[Request], Route],
    stops: Iterable[Place],
    service: Service,
    progress: bool = False,
    **arguments: Any,
) -> Tour:
    vertices, points = ends(stops, "stop")
    intervals = _intervals(service, len(vertices))
    shared = trip_request(0, 0, **arguments)
    leaves_first_at = shared.depart_at or datetime.now(UTC)
    shared = shared._replace(depart_at=leaves_first_at)

    def drive(connection: Connection) -> Tour:
        began, between = time.monotonic(), Stops(connection, shared)
        between.ask("client_check_stops", "bigint[] text[] text", vertices, points, shared.avoid_area)
        service_s = between.service_s(intervals, len(vertices) - 1)
        ((timeout_s,),) = connection.execute(_TIMEOUT_S)
        legs, leaves_at = list[Route](), leaves_first_at
        with progress_bar(progress, "routing", "legs", len(service_s)) as bar:
            for n, spent_s in enumerate(service_s):
                # The server times each statement, and the tour is many.
                if timeout_s and time.monotonic() > began + timeout_s:
                    raise DatabaseError("canceling the tour due to statement timeout", None, "57014")
                request = shared._replace(source=vertices[n], source_point=points[n], leaves_at=leaves_at)
                leg = route(request._replace(target=vertices[n + 1], target_point=points[n + 1]))
                legs.append(leg)
                if leg.arrive_at:
                    planned = LegPlan(passages_of(leg), leg.steps[-1].node, spent_s)
                    leg.warnings += between.serve(n + 1, planned, leg.arrive_at)
                between.note(n + 1, leg.warnings)
                if not leg.arrive_at:
                    break
                leaves_at = leg.arrive_at + timedelta(seconds=spent_s)
                bar.update()
        between.note_turns()
        return Tour(legs, service_s[: len(legs)], between.warnings)

    found = in_one_state(session, drive)
    for warning in found.warnings:
        warnings.warn(warning, PraoWarning, stacklevel=3)
    return found
