"""Tours: one trip after another, from one state of the database."""

from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta
from math import inf
from operator import le
from typing import Any, TypeAlias

from ..base.doubts import holding_doubts
from ..base.errors import InputError
from ..base.progress import progress_bar
from ..output.results import TOUR_OPTIONS, Route, Tour
from ..server.session import Connection, Session
from ..text.times import instant
from .link import in_one_state
from .options import gathered
from .plans import LegPlan, passages_of
from .remarks import insist, pass_on, undecided
from .request import Request, ends, interval, trip_request
from .stop_table import is_stop_table, read_stops, tour_arguments
from .tour_steps import Served, Stops, TourSoFar

# One time for every stop on the way, or a time for each stop after the start. Text is an interval, such as "20 min".
Service: TypeAlias = timedelta | str | Iterable[timedelta | str] | None


def intervals(service: Service, stops: int) -> list[str]:
    if service is None:
        return []
    if isinstance(service, str) or not isinstance(service, Iterable):
        return [interval(service, "the service time at stop 2")] * (stops - 2)
    return [interval(spent, f"the service time at stop {stop}") for stop, spent in enumerate(service, 2)]


def from_table(stops: Any, service: Service, arguments: dict[str, Any]) -> tuple[Any, Service, dict[str, Any]]:
    """The same three, with what a file or a frame of stops gives."""
    if not is_stop_table(stops):
        return stops, service, arguments
    depart_at = instant(arguments.get("depart_at") or datetime.now().astimezone(), "depart_at")
    given = gathered(arguments)
    with holding_doubts() as doubts:
        read = tour_arguments(read_stops(stops, depart_at))
    pass_on(doubts, given.get("options"), 4)
    if twice := read.keys() & {*(given.get("options") or ()), *["service"] * bool(service)}:
        raise InputError(f"{min(twice)} is given both as an argument and in the table of stops", "Keep one.")
    return read.pop("stops"), read.pop("service", service), read | given | {"depart_at": depart_at}


def tour(
    session: Session,
    route: Callable[[Request], Route],
    stops: Any,
    service: Service,
    progress: bool = False,
    **arguments: Any,
) -> Tour:
    stops, service, arguments = from_table(stops, service, arguments)
    places = ends(stops, "stop")
    spent = intervals(service, len(places[0]))
    shared = trip_request(0, 0, **arguments)
    zone, shared = shared.time_zone(), shared._replace(depart_at=shared.depart_at or datetime.now(UTC))

    def drive(connection: Connection, held_until: datetime | None) -> tuple[Tour, TourSoFar]:
        so_far = TourSoFar(connection, shared, places, len(places[0]) - 1, spent)
        return _drive(so_far, route, shared._replace(held_until=held_until), places, zone, progress), so_far

    def best(connection: Connection) -> Tour:
        found, first = drive(connection, None)
        for held_until in first.holds if found.found else ():
            held, tried = drive(connection, held_until)
            if held.found and all(map(le, [*tried.marks, len(held.warnings)], [*first.marks, len(found.warnings)])):
                return held
        return found

    found = in_one_state(session, best)
    insist([*found.warnings, *(f"leg {len(found)}: {outcome}" for outcome in undecided(found[-1]))], shared.options)
    pass_on(found.warnings, None, 3)
    return found


def _drive(
    so_far: TourSoFar,
    route: Callable[[Request], Route],
    shared: Request,
    stops: Stops,
    zone: str | None,
    progress: bool,
) -> Tour:
    vertices, points = stops
    legs, services, last = list[Route](), list[Served](), len(vertices) - 1
    with progress_bar(progress, "routing", "legs", last) as bar:
        for n, spent_s in enumerate(so_far.service_s, 1):
            request = shared._replace(source=vertices[n - 1], source_point=points[n - 1], from_stop=n > 1)
            request = request._replace(target=vertices[n], target_point=points[n], to_stop=n < last)
            request = request._replace(options=so_far.options, held_until=shared.held_until if n == 1 else None)
            legs.append(leg := route(request._replace(leaves_at=so_far.leaves_at, stranded=so_far.served.stranded)))
            leg.time_zone, leg.stats["later_legs"] = zone, last - n
            if leg.request and leg.request["options"]:
                # So that it can be asked for again as a trip. Its stats keep them.
                leg.request["options"] = {k: v for k, v in leg.request["options"].items() if k not in TOUR_OPTIONS}
            if leg.arrive_at:
                plan = LegPlan(passages_of(leg), leg.steps[-1].node, spent_s)
                services.append(served := so_far.end_leg(plan, leg.arrive_at, _driven(leg)))
                leg.warnings += served.warnings
                leg.notices += served.notices
                leg.stats["stops"] += served.stops
            so_far.note(n, leg.warnings)
            if not leg.arrive_at:
                break
            bar.update()
    _share_slack(legs, services)
    return Tour(legs, so_far.service_s[: len(legs)], so_far.warnings)


def _driven(leg: Route) -> dict[str, Any]:
    """As prao_internal.end_leg takes it."""
    driven = {"clocks": leg.stats.get("clocks"), "left_at": leg.steps[0].enter_at, "driving_s": leg.driving_s}
    return driven | {"longest_wait_s": max(leg.waits_s or [0]), "source_fraction": leg.source_fraction}


def _share_slack(legs: list[Route], services: list[Served]) -> None:
    """A delay reaches every later stop and leg. Being early reaches only the next stop, since no leg leaves sooner."""
    late: tuple[float, str | None] = inf, None
    for n, (leg, served) in reversed(list(enumerate(zip(legs, services, strict=False), 1))):
        if served.late_s is not None and served.late_s < late[0]:
            late = served.late_s, f"{served.late_cause}, at stop {n + 1}"
        if served.early_s is not None and leg.early_s is not None and served.early_s < leg.early_s:
            leg.early_s, leg.early_cause = served.early_s, f"{served.early_cause}, at stop {n + 1}"
        if served.stranded:
            leg.early_s = leg.late_s = leg.early_cause = leg.late_cause = None
            late = inf, None
        elif leg.late_s is not None and late[0] < leg.late_s:
            leg.late_s, leg.late_cause = late
        elif leg.late_s is not None and leg.late_cause:
            late = leg.late_s, f"{leg.late_cause}, on leg {n}"
