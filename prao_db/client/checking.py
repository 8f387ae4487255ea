"""Re-testing a planned route or tour against today's roads and forecast."""

import json
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from ..base.errors import InputError
from ..engine import Engine
from ..output.results import LegObstacle, Obstacle, Rows, from_row
from ..server.session import Connection, Session
from ..text.times import instant
from .calls import rows_of
from .link import Link, in_one_state
from .plans import LegPlan, Plan, TourPlan
from .request import trip_request
from .tasks import Task
from .tour_steps import TourSoFar

_BARE_EDGES = {"forward": None, "waits_s": None, "source_fraction": 0, "target_fraction": 1}
# Takes the SQL of a query.
_PLAN = "prao_internal.plan_check({}, %s::boolean, %s::bigint[], %s::boolean[], %s::float8[], %s::float8, %s::float8)"


def check(
    session: Session,
    engine: Engine,
    plan: Plan | TourPlan,
    depart_at: datetime | str | None,
    obstacles: Mapping[str, Any],
) -> Rows[Obstacle]:
    """With no `depart_at` the plan leaves when it was to. Its warnings are not passed on."""
    if isinstance(plan, TourPlan):
        if not plan.legs:
            raise InputError(f"there is no whole tour to check: {plan.reason}", "Check only tours that were found.")
    elif plan.passages is None:
        raise InputError(f"there is no route to check: {plan.reason}", "Check only routes that were found.")
    leaves_at = departure_of(plan) if depart_at is None else instant(depart_at, "depart_at")
    if isinstance(plan, TourPlan):
        return _check_tour(session, engine, plan, (leaves_at or datetime.now(UTC)).astimezone(UTC), obstacles)
    request, passages = trip_request(0, 0, depart_at=leaves_at, **obstacles), _BARE_EDGES | (plan.passages or {})
    query, has_area = "prao_internal.client_obstacles(%s::json)", request.avoid_area is not None
    ((rows, *_),), heard = _replaying(engine, query, [request.json()], has_area, passages).perform(session)
    return rows_of(Obstacle, json.loads(rows), heard)


def departure_of(plan: Plan | TourPlan) -> datetime | None:
    passages = plan.passages if isinstance(plan, Plan) else plan.legs[0].passages if plan.legs else None
    planned = (passages or {}).get("depart_at")
    return None if planned is None else instant(planned, "depart_at")


def _replaying(engine: Engine, query: str, given: list[Any], has_area: bool, passages: Mapping[str, Any]) -> Task:
    """`given` are the parameters of the `query`."""

    def search(link: Link) -> list[Any]:
        return [engine.replay(link.work["q"], path, link.state, link.fetch) for path in link.work["paths"]]

    forward, waits_s = passages["forward"], passages["waits_s"]
    path = [
        list(passages["edges"]),
        None if forward is None else list(forward),
        None if waits_s is None else [float(wait_s) for wait_s in waits_s],
        passages["source_fraction"],
        passages["target_fraction"],
    ]
    return Task("check", _PLAN.format(query), [*given, has_area, *path], search)


def _check_tour(
    session: Session, engine: Engine, plan: TourPlan, depart_at: datetime, obstacles: Mapping[str, Any]
) -> Rows[Obstacle]:
    """Each leg leaves when the one before it would now arrive and be served, so a delay reaches all that follow."""
    request = trip_request(0, 0, depart_at=depart_at, **obstacles)

    def check_legs(connection: Connection) -> Rows[Obstacle]:
        service = [f"{leg.service_s:f} s" for leg in plan.legs]
        so_far, met = TourSoFar(connection, request, None, len(plan.legs), service), Rows[Obstacle]()
        query, has_area = "prao_internal.client_next_leg(%s::json)", request.avoid_area is not None
        for n, leg in enumerate(plan.legs, 1):
            task = _replaying(engine, query, [so_far.state], has_area, leg.passages)
            ((rows, takes_us, clocks),), heard = task.attempt(connection, True)
            met += [from_row(LegObstacle, row | {"leg": n}) for row in json.loads(rows)]
            arrive_at = so_far.leaves_at + timedelta(microseconds=takes_us)
            served = so_far.end_leg(leg, arrive_at, {"clocks": json.loads(clocks or "null")})
            so_far.note(n, heard.warnings + served.warnings)
            met.notices += [f"leg {n}: {notice}" for notice in heard.notices]
            if served.stranded:
                met.append(_stranded(n + 1, leg.node, plan.legs[n], arrive_at, served.stranded))
        met.warnings = so_far.warnings
        return met

    return in_one_state(session, check_legs)


def _stranded(n: int, node: int, leg: LegPlan, arrive_at: datetime, why: str) -> LegObstacle:
    """The service before a leg counts as a stop before its first edge."""
    edge = next(iter(leg.passages["edges"]), -1)
    return LegObstacle(1, max(node, -1), edge, None, arrive_at, "stop", why, None, None, None, None, n)
