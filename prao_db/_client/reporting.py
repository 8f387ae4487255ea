"""The methods of `Database` that turn results into files, maps and reports."""

import os
from collections.abc import Iterable
from datetime import UTC, datetime, tzinfo
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from psycopg.conninfo import make_conninfo

from .._results import Route
from .._session import SessionUser
from .._times import instant
from .arguments import Place, trip_arguments, words
from .routing import RoutingMethods

if TYPE_CHECKING:
    from .._output.exports import Results
    from .._output.records import BatchTrip


class ReportingMethods(SessionUser):
    @staticmethod
    def export(results: "Results", format: str, *, zone: tzinfo | None = None) -> str:
        """A route, or the list that a routing method returned, as table, json, geojson, gpx or csv.

        A table's times are in `zone`, or else local. The other formats give each time its offset.
        """
        from .._output.exports import export

        return export(results, format, zone)

    def route_batch(
        self,
        path: str | os.PathLike[str],
        *,
        encoding: str | None = None,
        progress: bool = False,
        ignore_columns: Iterable[str] = (),
        **shared: Any,
    ) -> "list[BatchTrip]":
        """Route each row of a CSV file, with `route`'s arguments in `shared` as the defaults.

        Each item has the row's `line` and `id`, and a `result` that is a `Route` or that row's error. A column
        that is not read and may hold an obstacle or the departure is an error, unless it is in `ignore_columns`.
        """
        from .._output.batch import route_batch

        timed: dict[str, Any] = shared | {"depart_at": shared.get("depart_at") or datetime.now(UTC)}
        route_many = partial(cast(RoutingMethods, self).route_many, progress=progress, **timed)
        return route_batch(path, encoding, words(ignore_columns, "ignore_columns"), shared, route_many)

    def write_map(self, path: str | os.PathLike[str], source: Place, target: Place, **arguments: Any) -> Route:
        """Route a trip, and write it as one HTML page that works offline. Takes the arguments of `route`.

        A trip with no route gets a map too, of what is in the way. Times are in the zone of `depart_at`.
        """
        from .._output.page import write_page
        from .._output.scene import read_scene

        depart_at = instant(arguments.get("depart_at") or datetime.now().astimezone(), "depart_at")
        arguments["depart_at"] = depart_at
        for name in ("avoid", "avoid_weather"):
            arguments[name] = words(arguments.get(name), name)
        session, router = self._session, cast(RoutingMethods, self)
        owns_transaction = not session.lent and not session.in_transaction
        with session.transaction() as connection:
            if owns_transaction:
                # The weather drawn must be the weather that the route was found in.
                connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            route = router.route(source, target, **arguments)
            direct = router.route(source, target, depart_at=depart_at, options=arguments.get("options"))
            scene = read_scene(connection, route, direct, trip_arguments(source, target, **arguments), depart_at)
        write_page(path, scene)
        return route

    def report(self, name: str, **parameters: Any) -> str:
        """The text of a report: network, forecasts, closures, itinerary, tree or pruning.

        It is run by psql, on a connection of its own, so it sees only what has been committed.
        """
        from .._output.reports import run_report

        info = self._session.read(lambda connection: connection.info)
        # psql may have an older libpq than psycopg's, which lists these two even at their defaults.
        defaults = {("sslcertmode", "allow"), ("sslnegotiation", "postgres")}
        settings = dict(info.get_parameters().items() - defaults)
        return run_report(make_conninfo(**settings, password=info.password or None), name, parameters)
