"""The first trip on a connection, and an OpenStreetMap import, beside the last release."""

import random
import statistics
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from .builds import CHECKOUT, compiled, running
from .cities import CITY, EXTRACTS, TRUCK
from .extracts import write_tiled
from .networks import Networks
from .processes import in_own_process
from .report import Findings, Target, median, spread, table

_VERSION, _COMMIT = "0.2.0", "d9f51f1"
_CONNECTIONS = 11


def run_release(networks: Networks, runs: int) -> Findings:
    if not (extract := (networks.data / EXTRACTS[CITY]).absolute()).exists():
        return Findings([], [])
    sources, side = (compiled(_COMMIT), CHECKOUT), 2 if networks.quick else 5
    first, tiled = f"{CITY}, the first trip on a connection", f"{CITY} {side * side} times over, an import"
    # For each, by run: the release's, and the checkout's.
    figures: dict[str, list[list[float]]] = {}
    with running(sources[0]) as theirs, running(sources[1]) as ours, TemporaryDirectory() as folder:
        write_tiled(extract, large := Path(folder, "tiled.osm.pbf"), side)
        for run in range(runs):
            for work, path, site in ((tiled, large, f"large_{run}"), (f"{CITY}, an import", extract, f"city_{run}")):
                call = f"import_network({str(path)!r}, profile='truck')"
                dsns = [build.ask("open", site)[1] for build in (theirs, ours)]
                loads = [in_own_process(dsn, call, source) for dsn, source in zip(dsns, sources, strict=True)]
                figures.setdefault(f"{work}: seconds", []).append([load.seconds for load in loads])
                figures.setdefault(f"{work}: peak GB", []).append([load.peak_gb for load in loads])
        for build in (theirs, ours):
            build.ask("blow", "city_0")
        rng, points = random.Random(1), [point for _, *point in ours.ask("vertices", "city_0")[1]]
        for _ in range(runs):
            calls = [["sql", "city_0", *rng.sample(points, 2), TRUCK, True] for _ in range(_CONNECTIONS)]
            times_ms = [[build.ask(*call)[0] for build in (theirs, ours)] for call in calls]
            figures.setdefault(f"{first}: ms", []).append([*map(statistics.median, zip(*times_ms, strict=True))])
    ratios = {work: np.array([now / before for before, now in each]) for work, each in figures.items()}
    targets = [
        Target(f"{work}, over {_VERSION}'s", ratios[work], most=0.5)
        for work in ratios
        if work.startswith((first, tiled))
    ]
    rows = [
        [work, *map(median, zip(*each, strict=True)), median(ratios[work]), spread(ratios[work])]
        for work, each in figures.items()
    ]
    return Findings(targets, [table(f"Beside {_VERSION}", ["Work", _VERSION, "Now", "Ratio", "Runs"], rows)])
