"""The routing methods of `Database`."""

import inspect
import json
import warnings
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from psycopg.errors import Diagnostic

from .._errors import InputError, PraoError, PraoWarning
from .._progress import progress_bar
from .._results import Departure, Obstacle, Result, Route, _from_row
from .._session import Connection, Session, SessionUser
from .._times import instant
from ..engine import Engine
from .arguments import QUERY, Area, Place, obstacles_to_check, request_of, shape, trip_arguments, words
from .searching import search


class RoutingMethods(SessionUser):
    def __init__(self, session: Session) -> None:
        self._session = session
        self._engine = Engine()

    def route(
        self,
        source: Place,
        target: Place,
        avoid: Iterable[str] | None = None,
        avoid_weather: Iterable[str] | None = None,
        alpha: float = 0.5,
        depart_at: datetime | str | None = None,
        wait: bool = False,
        cautious: bool = False,
        avoid_area: Area | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> Route:
        """The fastest allowed route between two vertex ids or (lon, lat) points.

        Having no route is an answer and not an error: see `status` and `reason`.
        """
        route = self._route(
            trip_arguments(source, target, avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options)
        )
        for warning in route.warnings:
            warnings.warn(warning, PraoWarning, stacklevel=2)
        return route

    def _route(self, parameters: list[Any]) -> Route:
        route = self._session.read(
            lambda connection: search(self._engine, connection, parameters, not self._session.in_transaction)
        )
        route.request = request_of(parameters, route.depart_at)
        return route

    def route_many(
        self, trips: Iterable[Mapping[str, Any] | Sequence[Place]], *, progress: bool = False, **shared: Any
    ) -> list[Route | PraoError]:
        """Route each trip: a (source, target) pair, or a mapping of `route`'s arguments laid over `shared`.

        A trip with bad input gives its error in its place, and the others go on.
        """
        listed = list(trips)
        results: list[Route | PraoError] = []
        with progress_bar(progress, "routing", "trips", len(listed)) as bar:
            for trip in listed:
                try:
                    results.append(self._route(_bound_arguments(trip, shared)))
                except PraoError as error:
                    if not isinstance(error, InputError) and error.sqlstate != "54000":
                        raise
                    results.append(error)
                bar.update()
        for warning in dict.fromkeys(w for result in results if isinstance(result, Route) for w in result.warnings):
            warnings.warn(warning, PraoWarning, stacklevel=2)
        return results

    def explain(self, source: Place, target: Place, **arguments: Any) -> list[Obstacle]:
        """What the obstacle-free fastest route would meet. Takes the arguments of `route`."""
        call = f"prao_internal.explain({QUERY})"
        return self._rows(Obstacle, call, trip_arguments(source, target, **arguments))

    def departures(
        self,
        source: Place,
        target: Place,
        earliest: datetime | str,
        latest: datetime | str,
        step: timedelta = timedelta(minutes=30),
        **arguments: Any,
    ) -> list[Departure]:
        """The trip for each departure in a range, with the quickest marked. Takes the arguments of `route`."""
        earliest, latest = instant(earliest, "earliest"), instant(latest, "latest")
        limits = words(arguments.pop("avoid_weather", None), "avoid_weather")
        parameters = trip_arguments(source, target, avoid_weather=limits, depart_at=earliest, **arguments)
        call = f"prao_internal.departures({QUERY}, %s::text[], %s, %s, %s::interval)"
        return self._rows(Departure, call, [*parameters, limits, earliest, latest, step])

    def check_route(
        self,
        edges: Route | Sequence[int],
        depart_at: datetime | str | None = None,
        avoid: Iterable[str] | None = None,
        avoid_weather: Iterable[str] | None = None,
        alpha: float | None = None,
        cautious: bool | None = None,
        avoid_area: Area | None = None,
        forward: Sequence[bool] | None = None,
        waits_s: Sequence[float] | None = None,
        source_fraction: float = 0,
        target_fraction: float = 1,
    ) -> list[Obstacle]:
        """The passages of a planned route that are not allowed now.

        A `Route` brings its own times, stops and obstacles. An argument that is given takes the place of its own.
        """
        obstacles = obstacles_to_check(
            edges.request if isinstance(edges, Route) else None,
            avoid=avoid,
            avoid_weather=avoid_weather,
            alpha=alpha,
            cautious=cautious,
            avoid_area=avoid_area,
        )
        if isinstance(edges, Route):
            route = edges
            if route.edges is None or route.source_fraction is None or route.target_fraction is None:
                raise InputError(f"there is no route to check: {route.reason}", "Check only routes that were found.")
            edges, forward, waits_s = route.edges, route.forward, route.waits_s
            source_fraction, target_fraction = route.source_fraction, route.target_fraction
            depart_at = depart_at or route.depart_at
        call = (
            "public.prao_check_route(%s::bigint[], coalesce(%s::timestamptz, now()), %s::text[], %s::text[],"
            " %s::float8, %s::boolean, prao_internal.as_geometry(%s::text), %s::boolean[], %s::float8[],"
            " %s::float8, %s::float8)"
        )
        parameters = [
            list(edges),
            None if depart_at is None else instant(depart_at, "depart_at"),
            words(obstacles["avoid"], "avoid"),
            words(obstacles["avoid_weather"], "avoid_weather"),
            obstacles["alpha"],
            obstacles["cautious"],
            shape(obstacles["avoid_area"]),
            None if forward is None else list(forward),
            None if waits_s is None else [float(wait_s) for wait_s in waits_s],
            source_fraction,
            target_fraction,
        ]
        return self._rows(Obstacle, call, parameters)

    def _rows(self, kind: type[Result], call: str, parameters: list[Any]) -> list[Result]:
        """Run a function in the server, and pass its warnings on."""
        heard: dict[str, None] = {}

        def listen(notice: Diagnostic) -> None:
            if notice.severity_nonlocalized == "WARNING":
                heard[notice.message_primary or ""] = None

        def run(connection: Connection) -> list[Any]:
            connection.add_notice_handler(listen)
            try:
                return connection.execute(f"SELECT to_json(r)::text FROM {call} r", parameters).fetchall()
            finally:
                connection.remove_notice_handler(listen)

        rows = self._session.read(run)
        for warning in heard:
            warnings.warn(warning, PraoWarning, stacklevel=3)
        return [_from_row(kind, json.loads(text)) for (text,) in rows]


def _bound_arguments(trip: Mapping[str, Any] | Sequence[Place], shared: Mapping[str, Any]) -> list[Any]:
    try:
        given = trip if isinstance(trip, Mapping) else dict(zip(("source", "target"), trip, strict=True))
        bound = inspect.signature(trip_arguments).bind(**{**shared, **given})
    except (TypeError, ValueError) as error:
        raise InputError(
            f"cannot read the trip {trip!r}: {error}",
            "Give (source, target), or a mapping of route's arguments.",
        ) from None
    return trip_arguments(**bound.arguments)
