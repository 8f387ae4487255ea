"""What the routing methods return. Fields are named as in SQL; geometries are GeoJSON mappings."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, overload

from ..base.errors import InputError

if TYPE_CHECKING:
    from .saved import Saved

Geometry = dict[str, Any]
Result = TypeVar("Result", "Route", "Obstacle", "LegObstacle", "Departure", "Worst", "Direction")
Row = TypeVar("Row")
TOUR_OPTIONS = ("windows", "stop_names")


@dataclass(slots=True)
class Step:
    """A vertex of a route and the edge taken from it. The last step has `edge == -1`."""

    seq: int
    node: int
    edge: int
    cost: float
    agg_cost: float
    wait_s: float
    enter_at: datetime
    risk: float | None
    keywords: list[str] | None
    name: str | None
    geom: Geometry | None = field(repr=False)


@dataclass(slots=True)
class Worst:
    """The worst forecast that a route meets for one limit, in that limit's unit. None where it meets none."""

    weather_limit: str
    variable: str
    worst: float | None
    unit: str | None
    edge: int | None
    name: str | None
    met_at: datetime | None


@dataclass(slots=True)
class Slowdown:
    """The steps from first_seq to last_seq, on one road, take lost_s longer for this cause.

    That is "top speed", "traffic", or a limit of `slow_weather`.
    """

    first_seq: int
    last_seq: int
    name: str | None
    cause: str
    lost_s: float


@dataclass(slots=True)
class Stop:
    """The vehicle stands for wait_s before the step `seq`, or at the last step for a tour's stop.

    `why` is break, daily rest, weather, closure, deadline, window or service. It may count as a driver's `rest`, which
    is reached with spare_s of driving left. A stop with a window is reached late_s after that closes.
    """

    seq: int
    why: str
    name: str | None
    wait_s: float
    rest: str | None = None
    spare_s: float | None = None
    late_s: float | None = None


@dataclass(slots=True)
class Direction:
    """One thing for a driver to do, at the point `geom`. length_m is the way from there to the next.

    `kind` is depart, turn, fork, continue, u_turn, roundabout, ramp, exit, merge, ferry, train, disembark, stop or
    arrive. `side` is left, right or straight, `exit` counts a roundabout's exits, and `name` is of the road led to.
    """

    seq: int
    at: datetime
    kind: str
    side: str | None
    exit: int | None
    name: str | None
    length_m: float
    instruction: str
    geom: Geometry = field(repr=False)


class _Deferring:
    """A field that is left unset is made when it is first read, from what was fetched with the rest."""

    __slots__ = ("_deferred",)
    _deferred: dict[str, Callable[[], Any]]

    def _defer(self, **makers: Callable[[], Any]) -> None:
        self._deferred = makers

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name != "_deferred" and (make := getattr(self, "_deferred", {}).get(name)):
                setattr(self, name, make())
                self._deferred.pop(name, None)
            return object.__getattribute__(self, name)


class _Guided(_Deferring):
    """Directions are no field, so that comparing, copying or pickling a route never asks the database for them."""

    __slots__ = ("_directions", "_guide")
    _directions: list[Direction]
    _guide: "Callable[[Sequence[Route]], list[list[Direction]]] | None"

    def _ask_later(self, guide: "Callable[[Sequence[Route]], list[list[Direction]]]") -> None:
        self._guide = guide

    def _keep(self, directions: list[Direction]) -> None:
        self._directions = directions


@dataclass(slots=True)
class Route(_Guided):
    """A trip, or the reason that there is none. `status` is optimal, feasible, no_route or undecided.

    `request` holds the arguments of `Database.route` that asked for it, as JSON can hold them. Under weather or
    closures, it stays allowed from `early_s` early to `late_s` late, and each cause says what ends that.
    `unknown_steps` has the `seq` of each step that is driven, wholly or in part, with no forecast. `time_zone` is the
    name or the offset of the zone in which the departure was given.
    """

    status: str
    reason: str | None
    travel_s: float | None
    wait_s: float | None
    arrive_at: datetime | None
    lower_bound_s: float | None
    length_m: float | None
    max_risk: float | None
    unknown_s: float | None
    edges: list[int] | None = field(repr=False)
    geom: Geometry | None = field(repr=False)
    engine: str
    stats: dict[str, Any] = field(repr=False)
    depart_at: datetime
    source_snap_m: float | None
    target_snap_m: float | None
    forward: list[bool] | None = field(repr=False)
    waits_s: list[float] | None = field(repr=False)
    source_fraction: float | None = field(repr=False)
    target_fraction: float | None = field(repr=False)
    steps: list[Step] = field(repr=False)
    warnings: list[str]
    notices: list[str]
    request: dict[str, Any] | None = field(default=None, repr=False)
    early_s: float | None = field(default=None, repr=False)
    late_s: float | None = field(default=None, repr=False)
    early_cause: str | None = field(default=None, repr=False)
    late_cause: str | None = field(default=None, repr=False)
    worst: list[Worst] = field(default_factory=list, repr=False)
    unknown_steps: list[int] = field(default_factory=list, repr=False)
    time_zone: str | None = field(default=None, repr=False)

    @staticmethod
    def from_json(saved: "Saved") -> "Route":
        """One that any release exported as JSON: the text, its bytes, the parsed mapping, or the path of its file."""
        from .saved import saved_route

        return saved_route(saved)

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def driving_s(self) -> float | None:
        return self.stats.get("driving_s")

    @property
    def weight_s(self) -> float | None:
        """What the route weighs under `penalties` and `driving_weight`. With neither, it is `travel_s`."""
        return self.stats.get("weight_s")

    @property
    def slowed(self) -> list[Slowdown]:
        return [Slowdown(**run) for run in self.stats.get("slowed", ())]

    @property
    def stops(self) -> list[Stop]:
        return [Stop(**stop) for stop in self.stats.get("stops", ())]

    @property
    def directions(self) -> list[Direction]:
        """Fetched when first read, on a new connection if the `Database` has been closed.

        It is an error if the route's roads have changed by then.
        """
        return directions_of([self])[0]

    @property
    def main_road(self) -> str | None:
        """Among alternatives, the road that best tells it from the others."""
        return self.stats.get("main_road")

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A GeoJSON Feature: the whole line, with the summary as its properties."""
        properties = {
            column.name: value.isoformat() if isinstance(value := getattr(self, column.name), datetime) else value
            for column in fields(self)
            if column.repr
        }
        return {"type": "Feature", "geometry": self.geom, "properties": properties}


@dataclass(slots=True)
class Tour(Sequence[Route]):
    """A sequence of legs, which ends at the first with no route. `service_s[n]` is spent after `legs[n]`.

    Its totals run from the departure to the arrival at the last stop, and are None unless it gets there.
    """

    legs: list[Route]
    service_s: list[float]
    warnings: list[str]

    @staticmethod
    def from_json(saved: "Saved") -> "Tour":
        """As `Route.from_json`."""
        from .saved import saved_tour

        return saved_tour(saved)

    def __len__(self) -> int:
        return len(self.legs)

    @overload
    def __getitem__(self, index: int) -> Route: ...
    @overload
    def __getitem__(self, index: slice) -> list[Route]: ...
    def __getitem__(self, index: int | slice) -> Route | list[Route]:
        return self.legs[index]

    @property
    def found(self) -> bool:
        return self.legs[-1].found

    @property
    def status(self) -> str:
        """That of the leg with no route, or else optimal if every leg is."""
        if not self.found:
            return self.legs[-1].status
        return "optimal" if all(leg.status == "optimal" for leg in self.legs) else "feasible"

    @property
    def reason(self) -> str | None:
        status = self.status
        decisive = [(n, leg) for n, leg in enumerate(self.legs, 1) if leg.status == status and leg.reason]
        return "; ".join(f"leg {n}: {leg.reason}" for n, leg in decisive) or None

    @property
    def notices(self) -> list[str]:
        return [f"leg {n}: {notice}" for n, leg in enumerate(self.legs, 1) for notice in leg.notices]

    @property
    def request(self) -> dict[str, Any]:
        """The arguments of `Database.tour` after the stops and their service times."""
        asked = tour_request(self.legs[0].request, self.legs[0].stats) or {}
        return {name: value for name, value in asked.items() if name not in ("source", "target")}

    @property
    def depart_at(self) -> datetime:
        return self.legs[0].depart_at

    @property
    def arrive_at(self) -> datetime | None:
        return self.legs[-1].arrive_at

    @property
    def travel_s(self) -> float | None:
        """With the stops, the service times and the waits for windows on the way."""
        windows_s = [
            stop.wait_s
            for leg in self.legs[:-1]
            for stop in leg.stops
            if stop.why == "window" and stop.late_s is not None
        ]
        driven_s = sum(leg.travel_s or 0 for leg in self.legs)
        return driven_s + sum(self.service_s[:-1]) + sum(windows_s) if self.found else None

    @property
    def length_m(self) -> float | None:
        return sum(leg.length_m or 0 for leg in self.legs) if self.found else None

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A GeoJSON FeatureCollection of the legs, each with its `leg`, from 1, and its `service_s`."""
        features = [leg.__geo_interface__ for leg in self.legs]
        for n, (feature, service_s) in enumerate(zip(features, self.service_s, strict=True), 1):
            feature["properties"] = {"leg": n, **feature["properties"], "service_s": service_s}
        return {"type": "FeatureCollection", "features": features}


@dataclass(slots=True)
class Obstacle:
    """One reason that one passage is not allowed. docs/sql.md lists the causes."""

    seq: int
    node: int | None
    edge: int
    name: str | None
    enter_at: datetime
    cause: str
    detail: str
    risk: float | None
    until: datetime | None
    detour_s: float | None
    geom: Geometry | None = field(repr=False)


@dataclass(slots=True)
class LegObstacle(Obstacle):
    """An obstacle on a tour. `leg` counts from 1, and `seq` within that leg."""

    leg: int


@dataclass(slots=True)
class Departure:
    """The trip for one departure time."""

    depart_at: datetime
    quickest: bool
    status: str
    reason: str | None
    travel_s: float | None
    wait_s: float | None
    arrive_at: datetime | None
    lower_bound_s: float | None
    length_m: float | None
    max_risk: float | None
    unknown_s: float | None
    edges: list[int] | None = field(repr=False)
    geom: Geometry | None = field(repr=False)


class Rows(list[Row]):
    """Obstacles, departures or routes, with what was said of them all."""

    def __init__(self, rows: Iterable[Row] = (), warnings: Iterable[str] = (), notices: Iterable[str] = ()) -> None:
        super().__init__(rows)
        self.warnings, self.notices = list(warnings), list(notices)


class Alternatives(Rows[Route]):
    """Routes for one trip, the best first. Each warning and notice begins with the routes that it is about."""


def directions_of(routes: Sequence[Route]) -> list[list[Direction]]:
    """For routes from one database. Those that are not yet in hand are fetched together."""
    if lacking := [route for route in routes if route.edges and not hasattr(route, "_directions")]:
        if not (guide := getattr(lacking[0], "_guide", None)):
            raise InputError(
                "this route was saved or copied without its directions", "Call db.directions(route) to fetch them."
            )
        for route, directions in zip(lacking, guide(lacking), strict=True):
            route._keep(directions)
    return [route._directions if route.edges else [] for route in routes]


def tour_request(request: dict[str, Any] | None, stats: Mapping[str, Any]) -> dict[str, Any] | None:
    """That of a tour's first leg, with the options that only its stats have."""
    own = {name: value for name, value in stats.get("options", {}).items() if name in TOUR_OPTIONS}
    return request | {"options": request["options"] | own} if request and own else request


def from_row(kind: type[Result], row: Mapping[str, Any]) -> Result:
    """Build a result from a row that PostgreSQL has written as JSON."""
    result = object.__new__(kind)
    for name, value in row.items():
        if value is not None:
            if name.endswith("_at") or name in ("until", "at"):
                value = datetime.fromisoformat(value)
            elif name == "geom":
                value.pop("crs", None)
            elif name == "waits_s":
                value = list(map(float, value))
            elif type(value) is int and name not in ("leg", "seq", "node", "edge", "exit"):
                value = float(value)
        setattr(result, name, value)
    return result


class Finding(NamedTuple):
    subject: str
    healthy: bool
    detail: str


class Difference(NamedTuple):
    part: str
    level: int | None
    ordinal: int | None
    detail: str
