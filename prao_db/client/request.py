"""Python values as the arguments of the SQL functions, which do the real checking."""

import inspect
import json
import math
import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple, TypeAlias, Unpack

from ..base.errors import InputError
from ..text.json_text import within_depth
from ..text.times import instant, zone_text
from .options import LaterOptions, known_options, with_options, words

# A vertex id, (lon, lat), EWKT, a GeoJSON mapping, or anything with __geo_interface__.
Place: TypeAlias = int | Sequence[float] | str | Any
# WKT or EWKT, a GeoJSON mapping, or anything with __geo_interface__.
Area: TypeAlias = str | Mapping[str, Any] | Any


def end(place: Place, role: str) -> tuple[int | None, str | None]:
    """A trip's end as (vertex, None) or (None, point)."""
    if hasattr(place, "__index__") and not isinstance(place, bool) and not getattr(place, "ndim", 0):
        vertex = operator.index(place)
        if not 0 <= vertex < 2**63:
            raise InputError(f"{role} {vertex} is not in prao.vertex", "Use an id from prao.vertex.")
        return vertex, None
    if isinstance(place, str | Mapping) or hasattr(place, "__geo_interface__"):
        return None, shape(place)
    try:
        lon, lat = map(float, place)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        lon = lat = math.nan
    if not math.isfinite(lon + lat):
        raise InputError(f"{role} is {place!r}", "Give a vertex id or (longitude, latitude).")
    return None, f"POINT({lon!r} {lat!r})"


def ends(places: Iterable[Place], role: str) -> tuple[list[int | None], list[str | None]]:
    """The vertices and the points of a list of places, or of a GeoPandas frame or series."""
    if hasattr(places, "crs") and hasattr(places, "to_crs"):
        frame: Any = places
        places = (frame if frame.crs is None else frame.to_crs(4326)).geometry
    elif isinstance(places, str | Mapping) or hasattr(places, "columns") or not isinstance(places, Iterable):
        raise InputError(f"{role}s is {places!r:.60}", "Give a list of vertex ids or (longitude, latitude) points.")
    found = [end(place, f"{role} {number}") for number, place in enumerate(places, 1)]
    return [vertex for vertex, _ in found], [point for _, point in found]


def interval(value: object, name: str) -> str:
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f} s"
    # A bare number would be seconds, where minutes are as likely meant.
    if not isinstance(value, str) or re.fullmatch("[ 0-9.,]*[1-9][ 0-9.,]*", value):
        raise InputError(f"{name} is {value!r}", "Give a timedelta, or text such as '20 min'.")
    return value


def shape(value: Area | None) -> str | None:
    if value is None or isinstance(value, str):
        return value
    found = within_depth(getattr(value, "__geo_interface__", value), "the geometry")
    try:
        return json.dumps(_geometry(found), allow_nan=False)
    except (TypeError, KeyError, ValueError):
        raise InputError(
            f"cannot read a geometry from {value!r:.80}", "Give WKT, GeoJSON or a Shapely geometry."
        ) from None


def _geometry(found: Mapping[str, Any]) -> Mapping[str, Any]:
    if found["type"] == "FeatureCollection":
        geometry: Mapping[str, Any] = {
            "type": "GeometryCollection",
            "geometries": [_geometry(feature) for feature in found["features"]],
        }
    else:
        geometry = _geometry(found["geometry"]) if found["type"] == "Feature" else found
    return {**geometry, "crs": found["crs"]} if found.get("crs") else geometry


class Request(NamedTuple):
    """A trip as it goes to the server, where prao_internal.request has the same fields.

    An `untimed` one ignores prao.closure. That is for the map's obstacle-free route. The leg of a tour has the
    tour's `depart_at`, which the forecast must cover, and `leaves_at`, which it need not. It has no route if the
    vehicle is `stranded`, which says why.
    """

    source: int | None
    target: int | None
    source_point: str | None
    target_point: str | None
    avoid: list[str]
    avoid_weather: list[str]
    alpha: float
    depart_at: datetime | None
    wait: bool
    cautious: bool
    avoid_area: str | None
    options: Mapping[str, Any] | None
    untimed: bool = False
    leaves_at: datetime | None = None
    stranded: str | None = None
    # Whether that end is a stop in the middle of a tour.
    from_stop: bool = False
    to_stop: bool = False
    # The first leg of a tour may stand at its start until then.
    held_until: datetime | None = None

    def json(self) -> str:
        # JSON has no NaN, and the server has the words for refusing one.
        alpha = self.alpha if self.alpha is None else str(self.alpha)
        return json.dumps(self._asdict() | {"alpha": alpha}, default=str)

    def time_zone(self) -> str | None:
        """The name of the departure's, or else its offset."""
        return zone_text(self.depart_at) if self.depart_at else None

    def arguments(self, depart_at: datetime) -> dict[str, Any]:
        """Those of `Database.route` that ask for this again, as JSON can hold them."""
        return {
            "source": self.source_point if self.source is None else self.source,
            "target": self.target_point if self.target is None else self.target,
            "avoid": self.avoid,
            "avoid_weather": self.avoid_weather,
            "alpha": float(self.alpha),
            "depart_at": depart_at.astimezone((self.depart_at or depart_at).tzinfo).isoformat(),
            "wait": self.wait if isinstance(self.wait, str) else bool(self.wait),
            "cautious": self.cautious if isinstance(self.cautious, str) else bool(self.cautious),
            "avoid_area": self.avoid_area,
            "options": self.options and json.loads(json.dumps(self.options, default=str)),
        }


# Takes Request.json().
QUERY = "prao_internal.client_query(%s::json)"


def trip_request(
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
) -> Request:
    source_vertex, source_point = end(source, "source")
    target_vertex, target_point = end(target, "target")
    return Request(
        source=source_vertex,
        target=target_vertex,
        source_point=source_point,
        target_point=target_point,
        avoid=words(avoid, "avoid"),
        avoid_weather=words(avoid_weather, "avoid_weather"),
        alpha=alpha,
        depart_at=None if depart_at is None else instant(depart_at, "depart_at"),
        wait=wait,
        cautious=cautious,
        avoid_area=shape(avoid_area),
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


_TRIP_SIGNATURE = inspect.signature(trip_request)


def one_of_many(trip: Mapping[str, Any] | Sequence[Place], shared: Mapping[str, Any]) -> Request:
    try:
        given = trip if isinstance(trip, Mapping) else dict(zip(("source", "target"), trip, strict=True))
        bound = _TRIP_SIGNATURE.bind(**{**shared, **given})
        known_options(bound.arguments.get("later", {}))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"cannot read the trip {trip!r}: {error}",
            "Give (source, target), or a mapping of route's arguments.",
        ) from None
    return trip_request(*bound.args, **bound.kwargs)


def obstacles_to_check(planned: Mapping[str, Any] | None, **given: Any) -> dict[str, Any]:
    """Each obstacle and option of a plan's request, unless one is given in its place."""
    defaults = {"avoid": None, "avoid_weather": None, "alpha": 0.5, "cautious": False, "avoid_area": None}
    obstacles = {name: (planned or {}).get(name, default) for name, default in defaults.items()}
    # The engine that made a plan may not know all that could now forbid it.
    saved = {name: value for name, value in ((planned or {}).get("options") or {}).items() if name != "engine"}
    options = with_options(saved or None, **given.pop("options", None) or {})
    return obstacles | {name: value for name, value in given.items() if value is not None} | {"options": options}


def psql_variable(name: str, value: Any) -> str:
    """A parameter of a report as text."""
    match name:
        case "source" | "target":
            vertex, point = end(value, name)
            return str(vertex) if point is None else point
        case "avoid" | "avoid_weather":
            return json.dumps(words(value, name))
        case "depart_at" | "valid_at":
            return instant(value, name).isoformat()
        case "avoid_area":
            return shape(value) or ""
        case "options":
            return json.dumps(value, default=str)
    return str(value)
