"""Valhalla's truck routes, in its own environment. It builds the tiles of an extract in a folder, and then serves.

Each line that it reads is JSON: a pair of points, and whether the route's length on each class of road is wanted. It
answers with the milliseconds taken, and the route's summary.
"""

import json
import subprocess
import sys
import time
from collections import defaultdict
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


def serve(extract: str, folder: Path) -> None:
    (settings := folder / "valhalla.json").write_text(json.dumps(valhalla.get_config("", folder)))
    build = [str(Path(valhalla.__file__).parent / "bin" / "valhalla_build_tiles"), "-c", str(settings), extract]
    subprocess.run(build, check=True, capture_output=True)
    actor = valhalla.Actor(settings)
    for line in sys.stdin:
        points, by_class = json.loads(line)
        request = json.dumps({"locations": [{"lon": lon, "lat": lat} for lon, lat in points], **_TRUCK})
        began = time.perf_counter()
        try:
            trip = json.loads(actor.route(request))["trip"]
            summary = trip["summary"] | ({"km_by_class": _km_by_class(actor, trip)} if by_class else {})
        except RuntimeError:
            summary = None
        print(json.dumps([(time.perf_counter() - began) * 1000, summary]), flush=True)


if __name__ == "__main__":
    serve(sys.argv[1], Path(sys.argv[2]))
