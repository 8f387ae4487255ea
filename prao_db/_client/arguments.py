"""Python values as the arguments of the SQL functions, which do the real checking."""

import json
import math
import operator
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, TypeAlias

from .._errors import InputError
from .._times import instant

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


def shape(value: Area | None) -> str | None:
    if value is None or isinstance(value, str):
        return value
    try:
        return json.dumps(_geometry(getattr(value, "__geo_interface__", value)), allow_nan=False)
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


def words(given: Iterable[str] | str | None, name: str) -> list[str]:
    """A lone string is one word, and not a list of letters."""
    listed = (
        [] if given is None else list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    )
    if not all(isinstance(word, str) for word in listed):
        raise InputError(f"{name} is {given!r}", "Give a list of strings.")
    return listed


def trip_arguments(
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
) -> list[Any]:
    """The parameters of QUERY."""
    (source_vertex, source_point), (target_vertex, target_point) = (
        end(source, "source"),
        end(target, "target"),
    )
    return [
        source_vertex,
        target_vertex,
        source_point,
        target_point,
        words(avoid, "avoid"),
        words(avoid_weather, "avoid_weather"),
        alpha,
        None if depart_at is None else instant(depart_at, "depart_at"),
        wait,
        cautious,
        shape(avoid_area),
        None if options is None else json.dumps(options, default=str),
    ]


QUERY = (
    "prao_internal.client_query(%s::bigint, %s::bigint, %s::text, %s::text, %s::text[], %s::text[], %s::float8,"
    " %s::timestamptz, %s::boolean, %s::boolean, %s::text, %s::jsonb)"
)


def request_of(parameters: list[Any], depart_at: datetime) -> dict[str, Any]:
    """Arguments of `Database.route` that give these parameters again."""
    source, target, source_point, target_point, avoid, limits, alpha, _, wait, cautious, area, options = parameters
    return {
        "source": source_point if source is None else source,
        "target": target_point if target is None else target,
        "avoid": avoid,
        "avoid_weather": limits,
        "alpha": float(alpha),
        "depart_at": depart_at.isoformat(),
        "wait": wait,
        "cautious": cautious,
        "avoid_area": area,
        "options": options and json.loads(options),
    }


def obstacles_to_check(request: Mapping[str, Any] | None, **given: Any) -> dict[str, Any]:
    """Each obstacle of a plan's request, unless one is given in its place."""
    defaults = {"avoid": None, "avoid_weather": None, "alpha": 0.5, "cautious": False, "avoid_area": None}
    planned = {name: (request or {}).get(name, default) for name, default in defaults.items()}
    return planned | {name: value for name, value in given.items() if value is not None}
