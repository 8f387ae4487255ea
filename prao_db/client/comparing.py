"""One trip beside others: the same with no obstacles, at other times, or by other roads."""

import json
from datetime import datetime, timedelta
from itertools import groupby
from operator import itemgetter
from typing import Any

from ..base.errors import InputError
from ..engine import Engine
from ..output.records import named_remarks
from ..output.results import Alternatives, Departure, Obstacle, Rows
from ..server.session import Session
from .calls import rows_of
from .directions import guided
from .link import Link
from .request import QUERY, Request
from .searching import route_of
from .tasks import Task


def explain(session: Session, engine: Engine, request: Request) -> Rows[Obstacle]:
    def search(link: Link) -> list[Any]:
        query = link.work["q"]
        direct, allowed = (engine.answer(each, link.state, link.fetch) for each in (link.work["unhindered"], query))
        return [direct, allowed, engine.replay(query, direct | {"between_ends": None}, link.state, link.fetch)]

    rows, heard = Task("explain", f"prao_internal.plan_explain({QUERY})", [request.json()], search).perform(session)
    return rows_of(Obstacle, [json.loads(text) for (text,) in rows], heard)


def departures(
    session: Session, engine: Engine, request: Request, latest: datetime, step: timedelta
) -> Rows[Departure]:
    def search(link: Link) -> list[Any]:
        answers = []
        for leaving in link.work["leavings"]:
            # Each search may be too short to look at the time itself.
            link.fetch("nothing")
            answers.append(engine.answer(link.work["q"] | leaving, link.state, link.fetch))
        return answers

    prepare = f"prao_internal.plan_departures({QUERY}, %s::text[], %s, %s, %s::interval)"
    parameters = [request.json(), request.avoid_weather, request.depart_at, latest, step]
    rows, heard = Task("departures", prepare, parameters, search).perform(session, is_long=True)
    return rows_of(Departure, [json.loads(text) for (text,) in rows], heard)


def alternatives(session: Session, engine: Engine, request: Request, most: Any) -> Alternatives:
    if isinstance(most, bool) or not hasattr(most, "__index__"):
        raise InputError(f"the number of routes is {most!r}", "Ask for 1 to 10, with the best among them.")

    def search(link: Link) -> list[Any]:
        return engine.alternatives(link.work, link.state, link.fetch)

    prepare = f"prao_internal.plan_alternatives({QUERY}, %s::bigint)"
    rows, _ = Task("alternatives", prepare, [request.json(), int(most)], search).perform(session)
    routes = [guided(route_of(request, [row[1:] for row in own]), session) for _, own in groupby(rows, itemgetter(0))]
    labelled = [(f"route {rank}", route) for rank, route in enumerate(routes, 1)]
    return Alternatives(routes, named_remarks(labelled, "warnings"), named_remarks(labelled, "notices"))
