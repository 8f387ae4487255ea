"""Trips, tours, matrices and checks."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any, Unpack

from ...base.errors import PraoError
from ...output.results import Alternatives, Departure, Obstacle, Route, Rows, Tour
from ...text.times import instant
from ..options import LaterOptions, known_options, with_options, words
from ..remarks import pass_on
from ..request import Area, Place, Request, obstacles_to_check, trip_request
from ..searching import route_of, search
from .connected import Connected

if TYPE_CHECKING:
    from ...output.fleet import Matrix, Reach
    from ..frame_results import TripResults
    from ..plans import Plan, TourPlan
    from ..tours import Service


class Routing(Connected):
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
        vehicle: Mapping[str, str | float] | None = None,
        ends_only: Iterable[str] | None = None,
        u_turns: bool | None = None,
        margin: timedelta | str | None = None,
        stop_at: Iterable[str] | None = None,
        strict: bool | None = None,
        **later: Unpack[LaterOptions],
    ) -> Route:
        """The fastest allowed route between two vertex ids or (lon, lat) points.

        Having no route is an answer and not an error: see `status` and `reason`. The arguments after `options`
        are keys of it.
        """
        obstacles = avoid, avoid_weather, alpha, depart_at, wait, cautious, avoid_area, options
        rules = vehicle, ends_only, u_turns, margin, stop_at, strict
        route = self._route(trip_request(source, target, *obstacles, *rules, **later))
        pass_on(route.warnings, None, 2)
        return route

    def _route(self, request: Request) -> Route:
        return route_of(request, search(self._session, self._engine, request.json()))

    def alternatives(self, source: Place, target: Place, most: int = 3, **arguments: Any) -> Alternatives:
        """Up to `most` allowed routes that differ, the best first. Takes the arguments of `route`.

        With no route, the list holds the one answer that says why.
        """
        routes = self._alternatives(trip_request(source, target, **arguments), most)
        pass_on(routes.warnings, None, 2)
        return routes

    def _alternatives(self, request: Request, most: int) -> Alternatives:
        from ..comparing import alternatives

        return alternatives(self._session, self._engine, request, most)

    def route_many(
        self,
        trips: Iterable[Mapping[str, Any] | Sequence[Place]] | Any,
        *,
        progress: bool = False,
        ignore_columns: Iterable[str] = (),
        date_order: str | None = None,
        timezone: str | None = None,
        jobs: int = 1,
        **shared: Any,
    ) -> "TripResults[Route | PraoError]":
        """Route each (source, target) pair, mapping of `route`'s arguments laid over `shared`, or row of a frame.

        A trip with bad input gives its error in its place, and the others go on. The list has a `to_frame` method.
        `jobs` processes share the work, each with a connection of its own.
        Columns and the other arguments are described in docs/batches.md.
        """
        from ..batch import Batch
        from ..trip_rows import Reading

        reading = Reading(words(ignore_columns, "ignore_columns"), date_order, timezone)
        return Batch(self._session, self._engine, jobs, progress).route_many(trips, reading, shared)

    def tour(self, stops: Iterable[Place] | Any, service: "Service" = (), **arguments: Any) -> Tour:
        """Drive to each stop in turn. `service[n]` is spent at `stops[n + 1]`, and one time alone at each on the way.

        `stops` may be a frame or a file, with the stops' names, windows and service times. See docs/tours.md.
        Takes the other arguments of `route`, and `progress`. The first leg with no route ends the tour.
        """
        from ..tours import tour

        return tour(self._session, self._route, stops, service, **arguments)

    def matrix(
        self,
        sources: Iterable[Place],
        targets: Iterable[Place] | None = None,
        *,
        progress: bool = False,
        **arguments: Any,
    ) -> "Matrix":
        """The trip from each source to each target, which are the sources unless given.

        Takes the other arguments of `route`. `numpy.asarray` turns the result into its travel times.
        """
        from ..fleet import matrix

        return matrix(self._session, self._engine, sources, targets, progress, arguments)

    def reach(
        self, source: Place, within: timedelta | str, *, outline: bool = True, progress: bool = False, **arguments: Any
    ) -> "Reach":
        """The vertices that an allowed route gets to in the time given, and their outline.

        Takes the other arguments of `route`.
        """
        from ..fleet import reach

        return reach(self._session, self._engine, source, within, outline, progress, arguments)

    def explain(self, source: Place, target: Place, **arguments: Any) -> Rows[Obstacle]:
        """What the obstacle-free fastest route would meet. Takes the arguments of `route`."""
        from ..comparing import explain

        request = trip_request(source, target, **arguments)
        obstacles = explain(self._session, self._engine, request)
        pass_on(obstacles.warnings, request.options, 2)
        return obstacles

    def departures(
        self,
        source: Place,
        target: Place,
        earliest: datetime | str,
        latest: datetime | str,
        step: timedelta = timedelta(minutes=30),
        **arguments: Any,
    ) -> Rows[Departure]:
        """The trip for each departure in a range, with the quickest marked. Takes the arguments of `route`."""
        from ..comparing import departures

        earliest, latest = instant(earliest, "earliest"), instant(latest, "latest")
        request = trip_request(source, target, depart_at=earliest, **arguments)
        trips = departures(self._session, self._engine, request, latest, step)
        pass_on(trips.warnings, request.options, 2)
        return trips

    def check_route(
        self,
        edges: Route | Tour | Sequence[int],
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
        options: Mapping[str, Any] | None = None,
        vehicle: Mapping[str, str | float] | None = None,
        ends_only: Iterable[str] | None = None,
        u_turns: bool | None = None,
        margin: timedelta | str | None = None,
        stop_at: Iterable[str] | None = None,
        strict: bool | None = None,
        **later: Unpack[LaterOptions],
    ) -> Rows[Obstacle]:
        """The passages of a planned route that are not allowed now.

        A `Route` brings its own times, stops, obstacles and options. An argument takes the place of its own.
        So does a `Tour`, whose obstacles each have a `leg`, and in which a delay reaches every later leg.
        """
        from ..plans import Plan, plan_of

        obstacles = obstacles_to_check(
            edges.request if isinstance(edges, Route | Tour) else None,
            avoid=avoid,
            avoid_weather=avoid_weather,
            alpha=alpha,
            cautious=cautious,
            avoid_area=avoid_area,
            options=with_options(
                options,
                vehicle=vehicle,
                ends_only=ends_only,
                u_turns=u_turns,
                margin=margin,
                stop_at=stop_at,
                strict=strict,
                **known_options(later),
            ),
        )
        plan: Plan | TourPlan
        if isinstance(edges, Route | Tour):
            plan = plan_of(edges)
        else:
            passages = {"edges": edges, "forward": forward, "waits_s": waits_s}
            plan = Plan(passages | {"source_fraction": source_fraction, "target_fraction": target_fraction})
        met = self._check(plan, depart_at, obstacles)
        pass_on(met.warnings, obstacles["options"], 2)
        return met

    def _check(
        self, plan: "Plan | TourPlan", depart_at: datetime | str | None, obstacles: Mapping[str, Any]
    ) -> Rows[Obstacle]:
        from ..checking import check

        return check(self._session, self._engine, plan, depart_at, obstacles)
