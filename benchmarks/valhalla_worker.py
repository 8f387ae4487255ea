"""Valhalla's truck routes, in its own environment. It builds the tiles of an extract in a folder, and then serves.

Each line that it reads is JSON: a pair of points, whether the route's length on each class of road is wanted, and
whether its manoeuvres are. It answers with the milliseconds taken, and the route's summary.
"""

import json
import subprocess
import sys
import time
from collections import defaultdict
from itertools import accumulate
from pathlib import Path
from typing import Any

import valhalla

_TRUCK = {"costing": "truck", "costing_options": {"truck": {"height": 4, "weight": 40}}, "directions_type": "none"}


def _km_by_class(actor: Any, trip: Any) -> dict[str, float]:
    request = {"encoded_polyline": trip["legs"][0]["shape"], "shape_match": "edge_walk", **_TRUCK}
    by_class: dict[str, float] = defaultdict(float)
    for edge in json.loads(actor.trace_attributes(json.dumps(request)))["edges"]:
        by_class[edge["road_class"]] += edge["length"]
    return by_class


def _points(polyline: str) -> list[tuple[float, float]]:
    """Longitudes and latitudes, from an encoded line with six decimal places."""
    numbers, number, shift = [], 0, 0
    for letter in polyline:
        number, shift = number | ((ord(letter) - 63) & 31) << shift, shift + 5
        if ord(letter) - 63 < 32:
            numbers.append(~(number >> 1) if number & 1 else number >> 1)
            number = shift = 0
    return [
        (lon / 1e6, lat / 1e6) for lon, lat in zip(accumulate(numbers[1::2]), accumulate(numbers[::2]), strict=True)
    ]


def serve(extract: str, folder: Path) -> None:
    config, programs = valhalla.get_config("", folder), Path(valhalla.__file__).parent / "bin"
    config["mjolnir"]["admin"] = str(folder / "admin.sqlite")
    (settings := folder / "valhalla.json").write_text(json.dumps(config))
    for program, source in (("admins", folder / "country.osm.pbf"), ("tiles", Path(extract))):
        if source.exists():
            build = [programs / f"valhalla_build_{program}", "-c", settings, source]
            subprocess.run(list(map(str, build)), check=True, capture_output=True)
    actor = valhalla.Actor(settings)
    for line in sys.stdin:
        points, by_class, directed = json.loads(line)
        asked = _TRUCK | {"directions_type": "instructions"} if directed else _TRUCK
        request = json.dumps({"locations": [{"lon": lon, "lat": lat} for lon, lat in points], **asked})
        began = time.perf_counter()
        try:
            trip = json.loads(actor.route(request))["trip"]
            summary = trip["summary"] | ({"km_by_class": _km_by_class(actor, trip)} if by_class else {})
            if directed:
                summary |= {"line": _points(trip["legs"][0]["shape"]), "manoeuvres": trip["legs"][0]["maneuvers"]}
        except RuntimeError:
            summary = None
        print(json.dumps([(time.perf_counter() - began) * 1000, summary]), flush=True)


if __name__ == "__main__":
    serve(sys.argv[1], Path(sys.argv[2]))
