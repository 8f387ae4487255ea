"""A tour from leg to leg, whether it is routed or checked. sql/calls/tour_legs.sql has its rules."""

import json
import time
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from ..base.errors import DatabaseError
from ..server.session import Connection
from .plans import LegPlan
from .request import Request

_BEGIN = "SELECT * FROM prao_internal.client_begin_tour(%s::json, %s::bigint[], %s::text[], %s::integer, %s::text[])"
_END_LEG = (
    "SELECT prao_internal.client_end_leg(%s::json, %s::bigint[], %s::boolean[], %s::bigint, %s::float8, %s, %s::jsonb)"
)
# The vertices and the points of a tour's stops.
Stops = tuple[list[int | None], list[str | None]]


class Served(NamedTuple):
    """The twin of prao_internal.service."""

    warnings: list[str]
    stranded: str | None = None
    early_s: float | None = None
    late_s: float | None = None
    early_cause: str | None = None
    late_cause: str | None = None
    notices: Sequence[str] = ()
    stops: Sequence[dict[str, Any]] = ()


class TourSoFar:
    """It also gathers the tour's `warnings`. `state` is a prao_internal.tour_so_far, as JSON."""

    def __init__(
        self, connection: Connection, request: Request, stops: Stops | None, legs: int, service: list[str]
    ) -> None:
        self._connection, self._began = connection, time.monotonic()
        given = [request.json(), *(stops or (None, None)), legs, service]
        ((self.state, self._timeout_s),) = connection.execute(_BEGIN, given)
        so_far = json.loads(self.state, parse_int=float)
        self.service_s: list[float] = so_far["service_s"]
        self.leaves_at, self.served = datetime.fromisoformat(so_far["leaves_at"]), Served([])
        self._of_all: list[str] = so_far["q"]["warnings"]
        self.warnings, self.options = list(self._of_all), request.options
        # Once it has ended: the later times at which it might leave, and what it must then be no worse in.
        self.holds: list[datetime] = []
        self.marks: list[float] = []

    def end_leg(self, leg: LegPlan, arrive_at: datetime, driven: Mapping[str, Any]) -> Served:
        # The server times each statement, and a tour is many.
        if self._timeout_s and time.monotonic() > self._began + self._timeout_s:
            raise DatabaseError("canceling the tour due to statement timeout", None, "57014")
        edges, forward, x = (leg.passages[name] for name in ("edges", "forward", "target_fraction"))
        given = [self.state, edges, forward, leg.node, x, arrive_at, json.dumps(driven, default=str)]
        ((self.state,),) = self._connection.execute(_END_LEG, given)
        so_far = json.loads(self.state)
        self.options, self.marks = so_far["options"], so_far["marks"]
        self.holds = list(map(datetime.fromisoformat, so_far["holds"] or ()))
        so_far["served"] |= {
            name: float(s) for name in ("early_s", "late_s") if (s := so_far["served"][name]) is not None
        }
        self.leaves_at, self.served = datetime.fromisoformat(so_far["leaves_at"]), Served(**so_far["served"])
        return self.served

    def note(self, n: int, of_leg: Iterable[str]) -> None:
        self.warnings += [f"leg {n}: {warning}" for warning in of_leg if warning not in self._of_all]
