"""Routing a trip or a tour and drawing it, from one state of the database."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from typing import Any, cast

from ..base.errors import InputError
from ..engine import Engine
from ..output import UNITS
from ..output.map.detours import in_the_way
from ..output.map.legs import Leg
from ..output.map.page import write_page
from ..output.map.scene import read_scene
from ..output.map.server import Server
from ..output.plan_records import StoredPlan
from ..output.results import Alternatives, Obstacle, Route, Tour, from_row
from ..output.stopping import window_wait_s
from ..server.session import Connection, Session
from ..text.times import instant
from .link import SNAPSHOT, Link
from .remarks import pass_on
from .request import QUERY, Place, Request, end, trip_request
from .tasks import Task
from .tours import Service, tour

_PATH = "%s::bigint[], %s::boolean[], %s::float8[], %s::float8, %s::float8"


def write_map(
    session: Session,
    engine: Engine,
    search: Callable[[Request], Route],
    alternatives: Callable[[Request], Alternatives] | None,
    path: str | os.PathLike[str],
    source: Place,
    target: Place,
    via: Iterable[Place] | None,
    service: Service,
    units: str,
    progress: bool = False,
    depart_at: datetime | str | None = None,
    **arguments: Any,
) -> Route | Tour | Alternatives:
    _check_units(units)
    if via is None and service:
        raise InputError("service is given without via", "List the stops on the way in via, or leave service out.")
    if via is not None and alternatives:
        raise InputError("a tour has no alternatives", "Leave out via or alternatives.")
    if isinstance(via, str | Mapping) or not isinstance(via, Iterable | None):
        raise InputError(f"via is {via!r:.60}", "Give a list of vertex ids or (longitude, latitude) points.")
    stops = [source, *(() if via is None else via), target]
    depart_at = instant(depart_at or datetime.now().astimezone(), "depart_at")
    request = trip_request(source, target, depart_at=depart_at, **arguments)
    asked = _conditions(request.arguments(depart_at))
    with _one_state(session) as connection:
        routes = alternatives(request) if alternatives else None
        trip: Route | Tour
        if via is None:
            trip = routes[0] if routes else search(request)
        else:
            trip = tour(session, search, stops, service, progress, **asked)
        legs = list(_legs(session, engine, connection, search, trip, asked))
        scene = read_scene(trip, legs, [end(stop, "a stop") for stop in stops], depart_at, routes)
    if isinstance(trip, Route):
        pass_on((routes or trip).warnings, None, 3)
    write_page(path, scene | {"units": units})
    return routes or trip


def draw_stored(
    session: Session,
    engine: Engine,
    search: Callable[[Request], Route],
    load: Callable[[], StoredPlan],
    path: str | os.PathLike[str],
    units: str,
) -> None:
    _check_units(units)
    with _one_state(session) as connection:
        plan = load()
        trip, request = cast(Route | Tour, plan.result), plan.request
        depart_at = datetime.fromisoformat(request["depart_at"])
        stops = request.get("stops") or [request["source"], request["target"]]
        legs = list(_legs(session, engine, connection, search, trip, _conditions(request)))
        scene = read_scene(trip, legs, [end(stop, "a stop") for stop in stops], depart_at)
    write_page(path, scene | {"units": units})


def _check_units(units: str) -> None:
    if units not in UNITS:
        raise InputError(f"units is {units!r}", f"Use one of {', '.join(UNITS)}.")


def _conditions(request: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in request.items() if name not in ("source", "target", "stops", "service")}


@contextmanager
def _one_state(session: Session) -> Iterator[Connection]:
    """The weather drawn must be the weather that the route was found or checked in."""
    owns_transaction = not session.lent and not session.in_transaction
    with session.transaction() as connection:
        if owns_transaction:
            connection.execute(SNAPSHOT)
        yield connection


def _obstacles(session: Session, engine: Engine, request: Request, way: Route, waits_s: list[float]) -> list[Obstacle]:
    """What forbids a way under a leg's request. Unlike a check, it may begin after the forecast ends."""

    def replay(link: Link) -> list[Any]:
        return [engine.replay(link.work["q"], path, link.state, link.fetch) for path in link.work["paths"]]

    path = [way.edges, way.forward, list(map(float, waits_s)), way.source_fraction, way.target_fraction]
    task = Task("check", f"prao_internal.plan_check({QUERY}, true, {_PATH})", [request.json(), *path], replay)
    ((rows, *_),), _ = task.perform(session)
    return [from_row(Obstacle, row) for row in json.loads(rows)]


def _legs(
    session: Session,
    engine: Engine,
    connection: Connection,
    search: Callable[[Request], Route],
    trip: Route | Tour,
    asked: dict[str, Any],
) -> Iterator[Leg]:
    for route, service_s in zip(trip.legs, trip.service_s, strict=True) if isinstance(trip, Tour) else [(trip, 0.0)]:
        options = {name: value for name, value in (route.stats["options"] or {}).items() if name != "arrive_by"}
        top_speed = {name: value for name, value in options.get("vehicle", {}).items() if name == "top_speed"}
        tireless = {name: value for name, value in options.items() if name not in ("stop_at", "driver")}
        tireless["strict"] = False
        unhindered = tireless | {"vehicle": top_speed, "ends_only": []}
        ends = {role: (route.request or {})[role] for role in ("source", "target")}
        unasked = trip_request(**ends, depart_at=trip.depart_at, alpha=asked["alpha"], options=unhindered)
        direct = search(unasked._replace(untimed=True, leaves_at=route.depart_at))
        request = trip_request(**ends, **asked)._replace(leaves_at=route.depart_at, options=options)
        ((query,),) = connection.execute(f"SELECT {QUERY}::text", [request.json()])
        depart_s = route.depart_at.timestamp() - trip.depart_at.timestamp()
        stays_s = service_s + window_wait_s(route) if route.found else 0
        replay = partial(_obstacles, session, engine, request._replace(options=tireless), direct)
        met = in_the_way(route, direct, replay)
        yield Leg(route, direct, met, Server(connection, query), round(depart_s, 6), stays_s)
