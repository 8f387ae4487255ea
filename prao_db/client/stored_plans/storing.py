"""Storing a route or a tour as a revision, and reading one back."""

import json
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ...output.plan_records import StoredPlan, from_columns
from ...output.records import record
from ...output.results import TOUR_OPTIONS, Route, Tour
from ...server.session import Connection, Session
from ..directions import guided
from ..link import in_one_state
from ..request import Place, ends
from ..tours import Service, intervals

_STORE = "SELECT prao_internal.store_plan(%s, %s::jsonb, prao_internal.client_legs(%s::json), %s::jsonb)"


class Routed(NamedTuple):
    """A `result`, and then its request, its legs and what it stood on, each as JSON for the server."""

    result: Route | Tour
    request: str
    legs: str
    basis: str


def tour_ends(stops: list[Place], service: Service) -> dict[str, Any]:
    """What a tour's request has in place of a source and a target. A tour with no route would not tell it."""
    vertices, points = ends(stops, "stop")
    places = [point if vertex is None else vertex for vertex, point in zip(vertices, points, strict=True)]
    return {"stops": places, "service": intervals(service, len(places))}


def route_with_basis(session: Session, find: Callable[[], Route | Tour], stops: Mapping[str, Any]) -> Routed:
    """`stops` are the `tour_ends`, or empty for a trip."""

    def work(connection: Connection) -> Routed:
        result = find()
        request = json.dumps({**stops, **(result.request or {})})
        asked = [request, result.arrive_at]
        ((basis,),) = connection.execute("SELECT prao_internal.basis_of(%s::jsonb, %s::timestamptz)::text", asked)
        legs = [_leg(number, leg) for number, leg in enumerate(result if isinstance(result, Tour) else [result], 1)]
        return Routed(result, request, json.dumps(legs), basis)

    return in_one_state(session, work)


def is_drivable(session: Session, routed: Routed) -> bool:
    statement = "SELECT prao_internal.is_drivable(prao_internal.client_legs(%s::json))"
    ((drivable,),) = session.read(lambda connection: connection.execute(statement, [routed.legs]).fetchall())
    return bool(drivable)


def _leg(number: int, route: Route) -> dict[str, Any]:
    trip = record(route)
    trip["stats"] = route.stats | {"warnings": route.warnings, "notices": route.notices}
    return {"leg": number, "steps": trip.pop("steps"), "trip": trip}


def store(session: Session, name: str, find: Callable[[], Route | Tour], stops: Mapping[str, Any]) -> StoredPlan:
    session.read(lambda connection: connection.execute("SELECT prao_internal.check_plan_name(%s)", [name]))
    result, *for_the_server = route_with_basis(session, find, stops)
    with session.transaction() as connection:
        ((revision,),) = connection.execute(_STORE, [name, *for_the_server])
        (plan,) = revisions(connection, name, revision)
    plan.result = result
    return plan


def revisions(connection: Connection, name: str | None, revision: int | None, ended: bool = True) -> list[StoredPlan]:
    rows = connection.execute("SELECT * FROM prao_internal.client_plans(%s, %s::integer, %s)", [name, revision, ended])
    return [from_columns(StoredPlan, json.loads(row)) for (row,) in rows]


def load(session: Session, name: str, revision: int | None) -> StoredPlan:
    def read(connection: Connection) -> tuple[StoredPlan, list[dict[str, Any]]]:
        ((number,),) = connection.execute(
            "SELECT revision FROM prao_internal.plan_named(%s, %s::integer)", [name, revision]
        )
        legs = connection.execute("SELECT * FROM prao_internal.client_stored_legs(%s, %s)", [name, number])
        return revisions(connection, name, number)[0], [json.loads(leg) for (leg,) in legs]

    plan, legs = session.read(read)
    service_s = [float(leg.pop("service_s")) for leg in legs]
    routes = [guided(_route(leg, plan.request, number), session) for number, leg in enumerate(legs)]
    plan.result = Tour(routes, service_s, plan.warnings) if "stops" in plan.request else routes[0]
    return plan


def _route(leg: dict[str, Any], request: dict[str, Any], number: int) -> Route:
    """Its slack and its worst weather were true of one forecast only, and are not kept."""
    if "stops" in request:
        source, target = request["stops"][number : number + 2]
        options = {name: value for name, value in leg["stats"]["options"].items() if name not in TOUR_OPTIONS}
        request = {name: value for name, value in request.items() if name not in ("stops", "service")}
        request |= {"source": source, "target": target, "depart_at": leg["depart_at"], "options": options}
    return Route.from_json(leg | {"request": request})
