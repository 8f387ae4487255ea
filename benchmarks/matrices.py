"""Matrices of far places beside pgr_dijkstraCostMatrix, and reach beside pgr_drivingDistance."""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from prao_db.server.cluster import Cluster

from .report import STATUSES, spread, table, target_table
from .sites import Site, check, empty_site, roads_site, timed
from .targets import Target
from .trips import STORMS, WINDY
from .workloads import Roads

_EDGES = "'SELECT * FROM plain_edge'"
_MATRIX = "SELECT * FROM prao_matrix(%(places)s::bigint[], %(places)s::bigint[], {})"
_REACH = "SELECT node, edge, agg_cost FROM prao_reach(%(source)s::bigint, '1 hour', {})"
_CALM, _STORMY, _STOPPING, _API = "No weather", "Storms", "Storms, with stops", "Storms, Python API"
_ARGUMENTS = {_CALM: "alpha => 0.5", _STORMY: WINDY, _STOPPING: f"{WINDY}, wait => true"}
_PEER = "pgRouting, no weather"
_CELLS_CHECKED = 100


def run_matrices(cluster: Cluster, data: Path, quick: bool, runs: int) -> list[str]:
    targets, matrices, reaches = [], [], []
    for site, side, least in _sites(cluster, data, quick):
        site.rows("CREATE EXTENSION pgrouting")
        site.rows("CREATE TABLE plain_edge AS SELECT id, source, target, cost, reverse_cost FROM prao.edge")
        site.blow("storms", 24)
        places = list(dict.fromkeys(source for source, _ in Roads(site).far_pairs(2 * side)))[:side]
        work = f"{site.name}, {side} by {side}"
        ms, answers = _in_turns(_matrix_ways(site, places), runs)
        _check_cells(site, places, answers)
        targets.append(Target(f"{work} under storms: times faster than {_PEER}", ms[_PEER] / ms[_STORMY], least))
        for way, cells in answers.items():
            statuses = Counter(cell[2] for cell in cells)
            matrices.append(
                [work, *_times(ms, way), *(statuses[status] if way != _PEER else "" for status in STATUSES)]
            )
        ms, answers = _in_turns(_reach_ways(site, places[0]), runs)
        check(_costs(answers[_CALM]) == _costs(answers[_PEER]), f"the reach on {site.name}")
        reaches += [[site.name, *_times(ms, way), len(rows)] for way, rows in answers.items()]
    header = ["Way", "ms", "Runs", "Times faster"]
    return [
        target_table(targets),
        table("Matrices", ["Matrix", *header, *(f"`{status}`" for status in STATUSES)], matrices),
        table("Reach in an hour", ["Network", *header, "Vertices"], reaches),
    ]


def _sites(cluster: Cluster, data: Path, quick: bool) -> Iterator[tuple[Site, int, int]]:
    """Each with the side of its matrix, and how many times faster than the peer that is to be."""
    if (data / "cal.cnode").exists():
        with empty_site(cluster, "CA") as site:
            site.db.import_network(data / "cal.cnode", data / "cal.cedge")
            yield site, 100, 1
    with roads_site(cluster, 100_000 if quick else 1_200_000) as site:
        yield site, 10, 10


def _ways(site: Site, ours: str, theirs: str, given: dict[str, Any]) -> dict[str, Callable[[], Any]]:
    statements = {way: ours.format(arguments) for way, arguments in _ARGUMENTS.items()} | {_PEER: theirs}
    return {way: partial(site.rows, statement, given) for way, statement in statements.items()}


def _matrix_ways(site: Site, places: list[int]) -> dict[str, Callable[[], Any]]:
    theirs = f"SELECT * FROM pgr_dijkstraCostMatrix({_EDGES}, %(places)s::bigint[])"
    return {_API: partial(site.db.matrix, places, **STORMS.arguments())} | _ways(
        site, _MATRIX, theirs, {"places": places}
    )


def _reach_ways(site: Site, source: int) -> dict[str, Callable[[], Any]]:
    theirs = f"SELECT node, edge, agg_cost FROM pgr_drivingDistance({_EDGES}, %(source)s::bigint, 3600)"
    return _ways(site, _REACH, theirs, {"source": source})


def _in_turns(ways: dict[str, Callable[[], Any]], runs: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """The milliseconds of each run, and the answers of a pass before them that warms the caches."""
    answers = {way: work() for way, work in ways.items()}
    passes = np.array([[timed(work)[0] for work in ways.values()] for _ in range(runs)])
    return dict(zip(ways, passes.T, strict=True)), answers


def _times(ms: dict[str, Any], way: str) -> list[object]:
    return [way, float(np.median(ms[way])), spread(ms[way]), float(np.median(ms[_PEER] / ms[way]))]


def _costs(rows: Sequence[Any]) -> dict[int, float]:
    return {node: round(agg_cost, 3) for node, _, agg_cost in rows}


def _check_cells(site: Site, places: list[int], answers: dict[str, Any]) -> None:
    theirs = {(source, target): cost for source, target, cost in answers[_PEER]}
    for source_n, target_n, _, travel_s, _ in answers[_CALM]:
        pair = places[source_n - 1], places[target_n - 1]
        check(math.isclose(travel_s, theirs.get(pair, 0), rel_tol=1e-8), f"the cell of {pair} with no weather")
    for way in (_STORMY, _STOPPING):
        for source_n, target_n, status, travel_s, _ in random.Random(1).sample(answers[way], _CELLS_CHECKED):
            pair = places[source_n - 1], places[target_n - 1]
            trip = site.db.route(*pair, **STORMS.arguments(), wait=way == _STOPPING)
            ours_s, trip_s = (math.inf if time_s is None else time_s for time_s in (travel_s, trip.travel_s))
            # Each side that claims a proof must be no slower than the other.
            check(status in ("feasible", "undecided") or ours_s <= trip_s + 1e-3, f"{way}: the cell of {pair}")
            check(trip.status in ("feasible", "undecided") or trip_s <= ours_s + 1e-3, f"{way}: the trip of {pair}")
