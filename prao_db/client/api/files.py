"""Batch files, exports, maps and reports."""

import os
from collections.abc import Iterable
from datetime import tzinfo
from functools import partial
from typing import TYPE_CHECKING, Any, overload

from ...output.results import Alternatives, Route, Tour
from ...server.siblings import own_dsn
from ..options import gathered, words
from ..request import Place, psql_variable
from .directions import Directions

if TYPE_CHECKING:
    from ...output.exports import Results
    from ...output.records import BatchTrip
    from ..frame_results import TripResults
    from ..tours import Service


class Files(Directions):
    @staticmethod
    def export(results: "Results", format: str, *, zone: tzinfo | None = None, units: str = "km") -> str:
        """A route, or the list that a routing method returned, as table, json, geojson, gpx or csv.

        A table's times are in `zone`, or else local, and its lengths in `units`: km or mi. The other formats give
        each time its offset, and lengths in metres.
        """
        from ...output.exports import export

        return export(results, format, zone, units=units)

    def route_batch(
        self,
        path: str | os.PathLike[str],
        *,
        encoding: str | None = None,
        progress: bool = False,
        ignore_columns: Iterable[str] = (),
        sheet: str | None = None,
        date_order: str | None = None,
        timezone: str | None = None,
        jobs: int = 1,
        **shared: Any,
    ) -> "TripResults[BatchTrip]":
        """Route each row of a CSV or .xlsx file, with `route`'s arguments in `shared` as the defaults.

        Each item has the row's `line` and `id`, and a `result` that is a `Route` or that row's error. A column
        that is not read and may hold an obstacle or the departure is an error, unless it is in `ignore_columns`.
        `jobs` is as in `route_many`.
        """
        from ..batch import Batch
        from ..trip_rows import Reading

        reading = Reading(words(ignore_columns, "ignore_columns"), date_order, timezone, encoding, sheet)
        return Batch(self._session, self._engine, jobs, progress).route_file(path, reading, shared)

    @overload
    def write_map(
        self,
        path: str | os.PathLike[str],
        source: Place,
        target: Place,
        *,
        via: None = None,
        service: None = None,
        units: str = "km",
        alternatives: None = None,
        **arguments: Any,
    ) -> Route: ...
    @overload
    def write_map(
        self, path: str | os.PathLike[str], source: Place, target: Place, *, alternatives: int, **arguments: Any
    ) -> Alternatives: ...
    @overload
    def write_map(
        self,
        path: str | os.PathLike[str],
        source: Place,
        target: Place,
        *,
        via: Iterable[Place],
        service: "Service" = None,
        units: str = "km",
        **arguments: Any,
    ) -> Tour: ...
    def write_map(
        self,
        path: str | os.PathLike[str],
        source: Place,
        target: Place,
        *,
        via: Iterable[Place] | None = None,
        service: "Service" = None,
        units: str = "km",
        alternatives: int | None = None,
        **arguments: Any,
    ) -> Route | Tour | Alternatives:
        """Route a trip, and write it as one HTML page that works offline. Takes the arguments of `route`.

        With the stops on the way in `via` it is a tour, and `service` is as in `tour`. A trip with no route gets a
        map too, of what is in the way. Times are in the zone of `depart_at`, and lengths in `units`: km or mi.
        With `alternatives`, up to that many routes are returned, and the others are drawn beside the best.
        """
        from ..mapping import write_map

        choices = None if alternatives is None else partial(self._alternatives, most=alternatives)
        return write_map(
            self._session, self._engine, self._route, choices, path, source, target, via, service, units, **arguments
        )

    def report(self, name: str, **parameters: Any) -> str:
        """The text of a report: network, forecasts, closures, plans, itinerary, tree or pruning.

        It is run by psql, on a connection of its own, so it sees only what has been committed.
        """
        from ...output.reports import run_report

        parameters = gathered(parameters)
        given = {key: psql_variable(key, value) for key, value in parameters.items() if value is not None}
        return run_report(own_dsn(self._session), name, given)
