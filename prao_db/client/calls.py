"""The routing functions that run in the server."""

import json
import warnings
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from psycopg.errors import Diagnostic

from ..base.errors import InputError, PraoWarning
from ..output.results import Result, Route, from_row
from ..server.session import Connection, Session
from ..text.times import instant
from .request import shape, words

CHECK_ROUTE = """public.prao_check_route_with(
    options => %(options)s::jsonb, edges => %(edges)s::bigint[],
    depart_at => coalesce(%(depart_at)s::timestamptz, now()),
    avoid => %(avoid)s::text[], avoid_weather => %(avoid_weather)s::text[], alpha => %(alpha)s::float8,
    cautious => %(cautious)s::boolean, avoid_area => prao_internal.as_geometry(%(avoid_area)s::text),
    forward => %(forward)s::boolean[], waits_s => %(waits_s)s::float8[],
    source_fraction => %(source_fraction)s::float8, target_fraction => %(target_fraction)s::float8)"""


def hearing(
    connection: Connection, statement: str, parameters: Sequence[Any] | Mapping[str, Any]
) -> tuple[list[Any], list[str]]:
    """A statement's rows, and its warnings."""
    heard: dict[str, None] = {}

    def listen(notice: Diagnostic) -> None:
        if notice.severity_nonlocalized == "WARNING":
            heard[notice.message_primary or ""] = None

    connection.add_notice_handler(listen)
    try:
        return connection.execute(statement, parameters).fetchall(), list(heard)
    finally:
        connection.remove_notice_handler(listen)


def call(
    session: Session, kind: type[Result], function: str, parameters: Sequence[Any] | Mapping[str, Any]
) -> list[Result]:
    """The function's rows. Its warnings are passed on."""
    statement = f"SELECT to_json(r)::text FROM {function} r"
    rows, heard = session.read(lambda connection: hearing(connection, statement, parameters))
    for warning in heard:
        warnings.warn(warning, PraoWarning, stacklevel=3)
    return [from_row(kind, json.loads(text)) for (text,) in rows]


def passages_of(route: Route) -> dict[str, Any]:
    if route.edges is None:
        raise InputError(f"there is no route to check: {route.reason}", "Check only routes that were found.")
    return {
        name: getattr(route, name) for name in ("edges", "forward", "waits_s", "source_fraction", "target_fraction")
    }


def check_parameters(
    passages: Mapping[str, Any], depart_at: datetime | str | None, obstacles: Mapping[str, Any]
) -> dict[str, Any]:
    """Those of CHECK_ROUTE."""
    forward, waits_s = passages["forward"], passages["waits_s"]
    return {
        **passages,
        **obstacles,
        "edges": list(passages["edges"]),
        "forward": None if forward is None else list(forward),
        "waits_s": None if waits_s is None else [float(wait_s) for wait_s in waits_s],
        "depart_at": None if depart_at is None else instant(depart_at, "depart_at"),
        "avoid": words(obstacles["avoid"], "avoid"),
        "avoid_weather": words(obstacles["avoid_weather"], "avoid_weather"),
        "options": None if obstacles["options"] is None else json.dumps(obstacles["options"], default=str),
        "avoid_area": shape(obstacles["avoid_area"]),
    }
