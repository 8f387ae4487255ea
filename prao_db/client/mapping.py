"""Routing a trip and drawing it, from one state of the database."""

import os
from datetime import datetime
from typing import TYPE_CHECKING, Any

from ..output.map.page import write_page
from ..output.map.scene import read_scene
from ..output.results import Route
from ..server.session import Session
from ..text.times import instant
from .request import QUERY, Place, trip_request

if TYPE_CHECKING:
    from .database import Database


def write_map(
    db: "Database",
    session: Session,
    path: str | os.PathLike[str],
    source: Place,
    target: Place,
    arguments: dict[str, Any],
) -> Route:
    depart_at = instant(arguments.pop("depart_at", None) or datetime.now().astimezone(), "depart_at")
    request = trip_request(source, target, depart_at=depart_at, **arguments)
    owns_transaction = not session.lent and not session.in_transaction
    with session.transaction() as connection:
        if owns_transaction:
            # The weather drawn must be the weather that the route was found in.
            connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        route = db.route(**request.arguments(depart_at))
        unhindered = {**(request.options or {}), "vehicle": {}, "ends_only": []}
        unhindered.pop("stop_at", None)
        direct = db._route(trip_request(source, target, depart_at=depart_at, options=unhindered)._replace(untimed=True))
        ((query,),) = connection.execute(f"SELECT {QUERY}::text", [request.json()])
        scene = read_scene(connection, query, route, direct, depart_at)
    write_page(path, scene)
    return route
