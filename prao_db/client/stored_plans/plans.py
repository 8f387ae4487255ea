"""`db.plans`."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableMapping, Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import TYPE_CHECKING, Any

from ...base.errors import InputError
from ...output.plan_records import Change, Position, Remedy, StoredPlan, Verdict, from_columns
from ...output.results import Route, Tour
from ...server.siblings import own_dsn
from ...text.times import instant
from ..calls import listening
from ..options import with_options, words
from ..remarks import pass_on
from ..request import Place, end, interval
from ..tours import Service, from_table
from . import storing, watching
from .checking import check

if TYPE_CHECKING:
    from ..api.routing import Routing

_REPORT = """SELECT to_json(prao_internal.report_position(
    %s, %s::bigint, prao_internal.as_geometry(%s), coalesce(%s::timestamptz, now()), %s::jsonb))::text"""
_REQUIRE = "SELECT prao_internal.require_plans(%s)"
_BEGIN_REPLANNING = "SELECT to_json(prao_internal.begin_replanning(%s, %s::timestamptz))::text"
_END_REPLANNING = """SELECT to_json(prao_internal.end_replanning(json_populate_record(
    NULL::prao_internal.replanning, %s::json), %s::jsonb, prao_internal.client_legs(%s::json), %s::jsonb, %s))::text"""


def _name(name: object) -> str:
    if not isinstance(name, str):
        raise InputError(f"a plan cannot be named {name!r:.60}", "Give a string.")
    return words(name, "the plan's name")[0]


class Plans:
    """The plans that a database keeps. docs/day.md says how they are checked."""

    def __init__(self, database: "Routing") -> None:
        self._database, self._session = database, database._session

    def save(self, name: str, source: Place, target: Place, **arguments: Any) -> StoredPlan:
        """Route a trip, and store it as the next revision under this name. Takes the arguments of `Database.route`."""
        return self._store(name, partial(self._database.route, source, target, **arguments))

    def save_tour(self, name: str, stops: Iterable[Place] | Any, service: Service = (), **arguments: Any) -> StoredPlan:
        """The same for a tour. Takes the arguments of `Database.tour`."""
        stops, service, arguments = from_table(stops, service, arguments)
        asked = storing.tour_ends(stops, service)
        return self._store(name, partial(self._database.tour, **asked, **arguments), **asked)

    def _store(
        self, name: str, find: Callable[[], Route | Tour], stops: Any = None, service: Service = None
    ) -> StoredPlan:
        asked = {} if stops is None else storing.tour_ends(stops, service)
        return storing.store(self._session, _name(name), find, asked)

    def get(self, name: str, revision: int | None = None) -> StoredPlan:
        """The latest revision or the one named, with its route or tour as `result`."""
        return storing.load(self._session, _name(name), revision)

    def write_map(self, name: str, path: str | os.PathLike[str], units: str = "km") -> None:
        """Draw an open plan as it was stored, in today's forecast. One that is broken or unchecked is refused."""
        from ..mapping import draw_stored

        def checked() -> StoredPlan:
            verdict = next(iter(self.check([_name(name)])), None)
            if verdict is None or verdict.verdict in ("broken", "unchecked"):
                fault = f"is {verdict.verdict}: {verdict.reason}" if verdict else "has ended"
                raise InputError(
                    f"the plan {name!r} {fault}", "A map is drawn of a plan that can be driven: replan it."
                )
            plan = self.get(name, verdict.revision)
            if verdict.reason and plan.result is not None:
                plan.result.warnings.append(f"the plan is now {verdict.verdict}: {verdict.reason}")
            return plan

        draw_stored(self._session, self._database._engine, self._database._route, checked, path, units)

    def report_position(
        self, name: str, place: Place, at: datetime | str | None = None, driver: Mapping[str, Any] | None = None
    ) -> Position:
        """Record where a plan's vehicle is, now or at that time.

        `driver` has the driver's own figures, such as {"since_break": "2 h"}, in place of those that are worked out.
        """
        figures = driver and json.dumps((with_options(None, driver=driver) or {})["driver"], default=str)
        given = [_name(name), *end(place, "the position"), None if at is None else instant(at, "at"), figures or None]
        with self._session.transaction() as connection, listening(connection) as heard:
            ((row,),) = connection.execute(_REPORT, given)
        pass_on(heard.warnings, None, 2)
        return from_columns(Position, json.loads(row))

    def check(self, names: Iterable[str] | str | None = None) -> list[Verdict]:
        """The verdict on what is left of each plan that has not ended, or of those among them that are named."""
        listed = None if names is None else words(names, "names")
        if listed:
            self._session.read(lambda connection: connection.execute(_REQUIRE, [listed]))
        return self._check(listed)

    def _check(self, names: Sequence[str] | None) -> list[Verdict]:
        return check(self._session, self._database._engine, names)

    def replan(self, name: str, store: bool = True) -> Remedy:
        """Plan again from the last position, and store that as the next revision if it has a route."""
        asked = [name, next((verdict.arrive_at for verdict in self.check([_name(name)])), None)]
        ((job,),) = self._session.read(lambda connection: connection.execute(_BEGIN_REPLANNING, asked).fetchall())
        for request in json.loads(job)["requests"]:
            stops = {key: request[key] for key in request.keys() & {"stops", "service"}}
            find = partial(self._database.tour if stops else self._database.route, **request)
            result, *for_the_server = routed = storing.route_with_basis(self._session, find, stops)
            if storing.is_drivable(self._session, routed):
                break
        with self._session.transaction() as connection, listening(connection) as heard:
            ((row,),) = connection.execute(_END_REPLANNING, [job, *for_the_server, bool(store)])
        pass_on(heard.warnings, None, 2)
        return from_columns(Remedy, json.loads(row) | {"result": result})

    def changes(self, known: MutableMapping[str, str]) -> Iterator[Change]:
        """Check once, and give each verdict that differs from the one in `known`, which is kept up to date."""
        return watching.changes(self._check, None, known)

    def watch(
        self, every: timedelta = timedelta(minutes=1), known: MutableMapping[str, str] | None = None
    ) -> Iterator[Change]:
        """Give `changes` whenever a forecast, closure, road, plan or position is committed, and `every` so often.

        It listens on a connection of its own. While the server is away it warns once, and keeps trying.
        """
        if not isinstance(every, timedelta) or every <= timedelta():
            raise InputError(f"every is {every!r}", "Give a timedelta above 0.")
        if self._session.lent:
            raise InputError("a lent connection cannot be watched", "Connect with a DSN or a SQLAlchemy engine.")
        dsn = self._session.dsn or own_dsn(self._session)
        return watching.watch(dsn, self._check, every.total_seconds(), {} if known is None else known)

    def end(self, name: str) -> None:
        """Stop checking a plan, until it has a new revision. Its record stays."""
        with self._session.transaction() as connection:
            connection.execute("SELECT public.prao_end_plan(%s)", [_name(name)])

    def clear(self, older_than: timedelta | str) -> int:
        """Delete the revisions of that age, and count them. An open plan stays until its arrival is as old."""
        with self._session.transaction() as connection:
            age = interval(older_than, "older_than")
            ((cleared,),) = connection.execute("SELECT public.prao_clear_plans(%s::interval)", [age])
        return int(cleared)

    def list(self, name: str | None = None, all: bool = False) -> "list[StoredPlan]":
        """The open plans, or `all` the revisions that are stored. With a name, all of that plan's."""
        asked = None if name is None else _name(name)
        return self._session.read(lambda connection: storing.revisions(connection, asked, None, bool(all or name)))
