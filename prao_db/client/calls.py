"""The routing functions that run in the server."""

import json
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any, NamedTuple

from psycopg.errors import Diagnostic

from ..base.errors import InputError, PraoWarning
from ..output.results import Result, Route, from_row
from ..server.session import Connection, Session
from ..text.times import instant
from .request import shape, words

# As prao_internal.tell_progress words it.
_PROGRESS = re.compile(r"([a-z ]+): (\d+) of (\d+)")
CHECK_ROUTE = """public.prao_check_route_with(
    options => %(options)s::jsonb, edges => %(edges)s::bigint[],
    depart_at => coalesce(%(depart_at)s::timestamptz, now()),
    avoid => %(avoid)s::text[], avoid_weather => %(avoid_weather)s::text[], alpha => %(alpha)s::float8,
    cautious => %(cautious)s::boolean, avoid_area => prao_internal.as_geometry(%(avoid_area)s::text),
    forward => %(forward)s::boolean[], waits_s => %(waits_s)s::float8[],
    source_fraction => %(source_fraction)s::float8, target_fraction => %(target_fraction)s::float8)"""


class Heard(NamedTuple):
    warnings: list[str]
    notices: list[str]


@contextmanager
def listening(connection: Connection, tell: Callable[[str, int, int], None] | None = None) -> Iterator[Heard]:
    """Gathers what the server says, each thing once. `tell` is given the notices of progress."""
    heard = Heard([], [])

    def listen(notice: Diagnostic) -> None:
        text, severity = notice.message_primary or "", notice.severity_nonlocalized
        if progress := _PROGRESS.fullmatch(text):
            if tell:
                tell(progress[1], int(progress[2]), int(progress[3]))
        elif severity in ("WARNING", "NOTICE"):
            said = heard.warnings if severity == "WARNING" else heard.notices
            said += [text] * (text not in said)

    connection.add_notice_handler(listen)
    try:
        yield heard
    finally:
        connection.remove_notice_handler(listen)


def hearing(
    connection: Connection, statement: str, parameters: Sequence[Any] | Mapping[str, Any]
) -> tuple[list[Any], list[str]]:
    """A statement's rows, and its warnings."""
    with listening(connection) as heard:
        return connection.execute(statement, parameters).fetchall(), heard.warnings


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
