"""One trip, searched on this side of the connection."""

import json
import struct
from datetime import UTC
from functools import partial
from typing import Any

from ..base.errors import InputError, PraoError
from ..engine import Engine
from ..output.results import Geometry, Route, Step, Worst, from_row
from ..server.session import Connection, Session
from .link import Link, Moved, steadily
from .remarks import insist, undecided
from .request import QUERY, Request

# Those of prao_internal.client_row.
ClientRows = list[tuple[Any, ...]]

_SLACK = ("early_s", "late_s", "early_cause", "late_cause")
_WITH_SLACK = f"prao_internal.with_slack({QUERY})"
_DRESS = """SELECT * FROM prao_internal.client_trip(
    json_populate_record(NULL::prao_internal.query, %s::json), %s::json, %s::bigint)"""


def search(session: Session, engine: Engine, request: str) -> ClientRows:
    """`request` is a Request as JSON."""

    def work(connection: Connection, here: bool) -> ClientRows:
        return _search_here(engine, connection, request) if here else _search_in_server(connection, request)

    return steadily(session, work)


def search_one_of_many(session: Session, engine: Engine, request: str) -> ClientRows | PraoError:
    """An error that is the trip's own is returned, so that the others can go on."""
    try:
        return search(session, engine, request)
    except PraoError as error:
        if not isinstance(error, InputError) and error.sqlstate != "54000":
            raise
        return error


def _search_here(engine: Engine, connection: Connection, request: str) -> ClientRows:
    link = Link(connection, _WITH_SLACK, [request])
    if link.work["engine"] == "plpgsql":
        return _search_in_server(connection, request)
    given = [json.dumps(link.work), json.dumps(engine.answer(link.work, link.state, link.fetch)), link.version]
    if not (rows := link.cursor.execute(_DRESS, given, binary=True).fetchall()):
        raise Moved
    return rows


def _search_in_server(connection: Connection, request: str) -> ClientRows:
    statement = f"SELECT * FROM prao_internal.client_trip({_WITH_SLACK}, NULL, NULL)"
    return connection.execute(statement, [request], binary=True).fetchall()


def route_of(request: Request, rows: ClientRows) -> Route:
    """Its steps and its line are made from the rows when they are first read."""
    trip, unknown_steps, slack = json.loads(rows[0][0])
    del trip["geom"]
    trip |= {name: slack and slack[0].get(name) for name in _SLACK}
    trip["worst"] = [
        from_row(Worst, {name: row[name] for name in row.keys() - _SLACK})
        for row in slack or ()
        if row["weather_limit"]
    ]
    trip |= {name: trip["stats"][name] for name in ("warnings", "notices")} | {"unknown_steps": unknown_steps}
    route = from_row(Route, trip)
    route._defer(geom=partial(_line, rows[0][-1]), steps=partial(_steps, rows[1:]))
    route.request, route.time_zone = request.arguments(route.depart_at), request.time_zone()
    if request.leaves_at is None:
        insist([*route.warnings, *undecided(route)], request.options)
    return route


def _steps(rows: ClientRows) -> list[Step]:
    return [
        Step(seq, node, edge, cost, agg_cost, wait_s, enter_at.astimezone(UTC), risk, keywords, name, _line(line))
        for _, seq, node, edge, cost, agg_cost, wait_s, enter_at, risk, keywords, name, line in rows
    ]


def _line(wkb: bytes | None) -> Geometry | None:
    if wkb is None:
        return None
    return {"type": "LineString", "coordinates": list(map(list, struct.iter_unpack("<2d", wkb[9:])))}
