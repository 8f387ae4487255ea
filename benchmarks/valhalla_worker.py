"""Valhalla's truck routes, in its own environment. It builds the tiles of an extract in a folder, and then serves.

Each line that it reads is a JSON pair of points. It answers with the milliseconds taken, and the route's summary.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

import valhalla

_TRUCK = {"costing": "truck", "costing_options": {"truck": {"height": 4, "weight": 40}}, "directions_type": "none"}


def serve(extract: str, folder: Path) -> None:
    (settings := folder / "valhalla.json").write_text(json.dumps(valhalla.get_config("", folder)))
    build = [str(Path(valhalla.__file__).parent / "bin" / "valhalla_build_tiles"), "-c", str(settings), extract]
    subprocess.run(build, check=True, capture_output=True)
    actor = valhalla.Actor(settings)
    for line in sys.stdin:
        request = json.dumps({"locations": [{"lon": lon, "lat": lat} for lon, lat in json.loads(line)], **_TRUCK})
        began = time.perf_counter()
        try:
            summary = json.loads(actor.route(request))["trip"]["summary"]
        except RuntimeError:
            summary = None
        print(json.dumps([(time.perf_counter() - began) * 1000, summary]), flush=True)


if __name__ == "__main__":
    serve(sys.argv[1], Path(sys.argv[2]))
