"""Real work: a truck between points on real extracts, under storms, beside pgRouting and Valhalla."""

import json
import math
import random
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .matrices import MatrixTimes, matrix_table, timed_matrix
from .networks import Networks
from .passes import Times, Way, one_pass, timed_passes
from .report import STATUSES, Findings, Target, median, spread, table
from .sites import Site, check, empty_site, timed
from .valhalla_peer import NOT_INSTALLED, valhalla_on, valhalla_version
from .workloads import STORMS, WINDY, Pair, Roads, route_rows

CITY, _COUNTRY = "Harrisburg", "North Bayreuth"
EXTRACTS = {CITY: "harrisburg.osm.pbf", "Liechtenstein": "liechtenstein.osm.pbf", _COUNTRY: "north-bayreuth.osm.gz"}
TRUCK = {"vehicle": {"height": "4 m", "weight": "40 t"}}
_WITH_TRUCK = f"{WINDY}, options => '{json.dumps(TRUCK)}'"
_DIJKSTRA = "SELECT * FROM pgr_dijkstra('SELECT * FROM plain_edge', %s::bigint, %s::bigint)"
_SQL, _IDS = "`prao_route`, points and a truck", "`prao_route`, vertex ids and no vehicle"
_API, _API_READ = "`db.route`, points and a truck", "The same, with its steps and line read"
_PEER, _VALHALLA = "`pgr_dijkstra`, vertex ids", "Valhalla, points and a truck"
# A point is up to about 20 m each way from its vertex.
_SCATTER_DEG = 2e-4
_MATRIX_SIDE = 50


class City:
    def __init__(self, site: Site, extract: Path, trips: int, free_flow: bool = False) -> None:
        site.rows("CREATE EXTENSION pgrouting CASCADE")
        site.db.import_network(extract, profile="truck", free_flow=free_flow)
        site.rows("CREATE TABLE plain_edge AS SELECT id, source, target, cost, reverse_cost FROM prao.edge")
        site.blow("storms", 18)
        roads, rng = Roads(site), random.Random(1)
        self.site, self.extract, self.pairs = site, extract, roads.far_pairs(max(trips, 2 * _MATRIX_SIDE))
        self.points = {
            vertex: (lon + rng.uniform(-1, 1) * _SCATTER_DEG, lat + rng.uniform(-1, 1) * _SCATTER_DEG)
            for vertex, lon, lat in zip(roads.ids.tolist(), roads.lon.tolist(), roads.lat.tolist(), strict=True)
        }

    def ends(self, pair: Pair) -> list[tuple[float, float]]:
        return [self.points[vertex] for vertex in pair]

    def in_sql(self, function: str, **options: Any) -> Way:
        arguments = f"{WINDY}, options => '{json.dumps(TRUCK | options)}'"
        statement = f"SELECT * FROM {function}(ST_Point(%s, %s, 4326), ST_Point(%s, %s, 4326), {arguments})"
        return Way(lambda pair: self.site.rows(statement, np.ravel(self.ends(pair)).tolist()))

    def route(self, pair: Pair) -> Any:
        source, target = self.ends(pair)
        return self.site.db.route(source, target, **STORMS.arguments(), options=TRUCK)

    def timed_trips(self, runs: int) -> tuple[Times, Counter[str]]:
        ways = {
            _SQL: self.in_sql("prao_route"),
            _IDS: Way(partial(route_rows, self.site.connection, WINDY, {})),
            _API: Way(self.route),
            _API_READ: Way(lambda pair: ((route := self.route(pair)).steps, route.geom)),
            _PEER: Way(partial(self.site.rows, _DIJKSTRA)),
        }
        with ExitStack() as stack:
            if valhalla_version():
                valhalla = stack.enter_context(valhalla_on(self.extract))
                ways[_VALHALLA] = Way(lambda pair: valhalla(self.ends(pair)), self_timed=True)
            # The first pass warms the caches, and is checked.
            first = one_pass(self.pairs, ways)
            for pair, (_, route) in first[_API].items():
                steps = first[_SQL][pair][1]
                check((steps[-1][4] if steps else None) == route.travel_s, f"SQL differs from the API on {pair}")
                check(not route.found or not self.site.db.check_route(route), f"an obstacle is met on {pair}")
            return timed_passes(self.pairs, ways, runs), Counter(route.status for _, route in first[_API].values())

    def timed_matrix(self, runs: int) -> MatrixTimes:
        vertices = list(dict.fromkeys(source for source, _ in self.pairs))[:_MATRIX_SIDE]
        places = [self.points[vertex] for vertex in vertices]
        typed = ["SRID=4326;POINT({} {})".format(*place) for place in places]
        statement = (
            f"SELECT * FROM prao_matrix(%(typed)s::text[]::geometry[], %(typed)s::text[]::geometry[], {_WITH_TRUCK})"
        )
        ours = partial(self.site.rows, statement, {"typed": typed})
        return timed_matrix(self.site, vertices, ours, places, TRUCK, 3 * runs)

    def jobs_gain(self, runs: int, trips: int) -> list[float]:
        """How many times as many trips a second two jobs make as one, their start included."""
        rng, places = random.Random(1), [self.points[vertex] for pair in self.pairs for vertex in pair]
        listed = [rng.sample(places, 2) for _ in range(trips)]
        batch = partial(self.site.db.route_many, listed, **STORMS.arguments(), options=TRUCK)
        gains = []
        for _ in range(runs):
            (one_ms, alone), (two_ms, shared) = timed(batch), timed(partial(batch, jobs=2))
            times_s = [[getattr(route, "travel_s", math.inf) for route in routes] for routes in (alone, shared)]
            check(times_s[0] == times_s[1], "two jobs differ from one")
            gains.append(one_ms / two_ms)
        return gains


def run_cities(networks: Networks, runs: int) -> Findings:
    targets: list[Target] = []
    trip_rows, outcomes, matrices = [], [], {}
    for name, file in EXTRACTS.items():
        if not (extract := networks.data / file).exists():
            continue
        with empty_site(networks.cluster, name) as site:
            city = City(site, extract, 100 if networks.quick else 200)
            times, statuses = city.timed_trips(runs)
            matrix = matrices[f"{name}, {_MATRIX_SIDE} by {_MATRIX_SIDE} points"] = city.timed_matrix(runs)
            targets += _targets(name, times, matrix)
            if name == CITY:
                gains = city.jobs_gain(runs, 500 if networks.quick else 2000)
                targets.append(Target(f"{name}, a batch with two jobs: trips a second over one job", gains, 1.7))
        for way in times.runs[0]:
            usual = times.ms(way)
            tail, faster = median(times.ms(way, 95)), median(times.ms(_PEER) / usual)
            trip_rows.append([name, way, median(usual), spread(usual), tail, faster])
        outcomes.append([name, *(statuses[status] for status in STATUSES)])
    header = ["Roads", "Way", "Median", "Runs", "95%", "Times faster than `pgr_dijkstra`"]
    peer = f"Valhalla is pyvalhalla {valhalla_version()}." if valhalla_version() else NOT_INSTALLED
    tables = [table("A truck between two points, in ms", header, trip_rows) + f"\n{peer}\n"]
    tables.append(table("Outcomes of those trips", ["Roads", *(f"`{status}`" for status in STATUSES)], outcomes))
    return Findings(targets, [*tables, matrix_table("A truck's matrices", matrices)])


def _targets(name: str, times: Times, matrix: MatrixTimes) -> Iterator[Target]:
    def ratio(way: str, over: str) -> Any:
        return times.ms(way) / times.ms(over)

    if name not in (CITY, _COUNTRY):
        return
    least_trip, least_matrix = (3, 0.5) if name == CITY else (1, 0.25)
    yield Target(f"{name}, `prao_route`: times faster than `pgr_dijkstra`", ratio(_PEER, _SQL), least_trip)
    if name == CITY:
        if valhalla_version():
            yield Target(f"{name}, `prao_route`: times faster than Valhalla", ratio(_VALHALLA, _SQL), 1)
        yield Target(f"{name}, `prao_route`: time over that between vertex ids", ratio(_SQL, _IDS), most=1.3)
        yield Target(f"{name}, `db.route`: times faster than `pgr_dijkstra`", ratio(_PEER, _API), 2)
    yield Target(f"{name}, a matrix: times faster than `pgr_dijkstraCostMatrix`", matrix.ratios(), least_matrix)
