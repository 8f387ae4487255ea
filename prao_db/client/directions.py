"""Fetching directions, which the server works out. Routing does not pay for them."""

import json
from collections.abc import Sequence
from contextlib import closing
from typing import Any, Self

from ..base.errors import ConnectionFailed
from ..output.results import Direction, Route, from_row
from ..server.session import Connection, Session

_STATEMENT = "SELECT * FROM prao_internal.client_directions(%s::json)"
_COLUMNS = ("depart_at", "arrive_at", "travel_s", "wait_s", "length_m", "edges", "forward", "waits_s")
_COLUMNS_OF_ENDS = ("source_fraction", "target_fraction")


class Guide:
    """A route's way back to the database that found it."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def __call__(self, routes: Sequence[Route]) -> list[list[Direction]]:
        trips = json.dumps([_trip(route) for route in routes], default=str)

        def fetch(connection: Connection) -> list[Any]:
            return connection.execute(_STATEMENT, [trips]).fetchall()

        try:
            rows = self._session.read(fetch)
        except ConnectionFailed as error:
            # Its lender may by now have given the connection to someone else.
            if self._session.lent:
                hint = "Read them while the connection is lent, or call db.directions(route) on another."
                raise ConnectionFailed(f"the directions cannot be fetched: {error.message}", hint) from None
            with closing(Session(self._session._source)) as session:
                rows = session.read(fetch)
        directions: list[list[Direction]] = [[] for _ in routes]
        for n, row in rows:
            directions[n - 1].append(from_row(Direction, json.loads(row)))
        return directions

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """It is pickled as None, since a DSN may hold a password."""
        return _no_guide, ()


def _no_guide() -> None:
    return None


def _trip(route: Route) -> dict[str, Any]:
    """As much of a prao.trip as prao_directions reads. Of its line, that is the two ends."""
    trip = {name: getattr(route, name) for name in (*_COLUMNS, *_COLUMNS_OF_ENDS)}
    stats = {name: route.stats[name] for name in ("stops", "later_legs") if name in route.stats}
    points = route.geom["coordinates"] if route.geom else None
    ends = points and "SRID=4326;LINESTRING({} {}, {} {})".format(*points[0], *points[-1])
    return trip | {"geom": ends, "stats": stats | {"costs_s": [step.cost for step in route.steps[:-1]]}}


def guided(route: Route, session: Session) -> Route:
    route._ask_later(Guide(session))
    return route
