"""GeoJSON as in RFC 7946: longitude first, no `crs`, and no line across the antimeridian."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

from .results import Geometry


def cut_at_antimeridian(line: Geometry) -> Geometry:
    parts = [line["coordinates"][:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line["coordinates"]):
        if abs(next_lon - lon) > 180:
            side = math.copysign(180, lon)
            width = next_lon + 2 * side - lon
            crossing = lat + (next_lat - lat) * ((side - lon) / width if width else 0)
            parts[-1].append([side, crossing])
            parts.append([[-side, crossing]])
        parts[-1].append([next_lon, next_lat])
    return line if len(parts) == 1 else {"type": "MultiLineString", "coordinates": parts}


def feature_collection(records: Iterable[Mapping[str, Any]], columns: list[str]) -> dict[str, Any]:
    features = [
        {
            "type": "Feature",
            "geometry": record["geom"] and cut_at_antimeridian(record["geom"]),
            "properties": {column: record[column] for column in columns},
        }
        for record in records
    ]
    return {"type": "FeatureCollection", "features": features}
