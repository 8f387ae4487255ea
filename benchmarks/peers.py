"""pgRouting and routingkit-cch on the same trips."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import routingkit_cch

from prao_db import Route
from prao_db.index.columns import write_columns

from .sites import Site, check, timed, warm_median_ms
from .workloads import Obstacles, Pair, Roads

_FUNCTIONS = ("pgr_dijkstra", "pgr_aStar", "pgr_bdDijkstra")
_BOX_MARGIN_DEG = 0.1


@dataclass
class Fit:
    """How a peer's routes fare when they are driven."""

    function: str
    boxed: bool
    trips: int
    missing: int
    not_allowed: int


class PgRouting:
    """It reads a table of the edges open at departure. Making that table is not counted against it."""

    def __init__(self, roads: Roads, obstacles: Obstacles) -> None:
        self._roads, self._site, self.obstacles = roads, roads.site, obstacles
        self._site.rows("CREATE EXTENSION IF NOT EXISTS pgrouting; CREATE TEMP TABLE open_id (id bigint)")
        write_columns(self._site.connection, "open_id", roads.edges[roads.open_at_departure(obstacles)])
        self._site.rows(
            "DROP TABLE IF EXISTS open_edge; CREATE TABLE open_edge AS"
            " SELECT id, source, target, cost, reverse_cost, ST_MakeLine(a, b) AS geom,"
            " ST_X(a) AS x1, ST_Y(a) AS y1, ST_X(b) AS x2, ST_Y(b) AS y2"
            " FROM prao.edge JOIN open_id USING (id), ST_StartPoint(geom) a, ST_EndPoint(geom) b;"
            " CREATE INDEX ON open_edge USING gist (geom); DROP TABLE open_id"
        )
        self._site.rows("VACUUM ANALYZE open_edge")
        # The most that keeps pgr_aStar's estimate from overshooting.
        self._seconds_per_degree = self._site.rows(
            "SELECT min(greatest(cost, reverse_cost) / nullif(ST_Length(geom), 0)) FROM open_edge"
        )[0][0]

    def edges(self, function: str, boxed: bool, pair: Pair) -> list[int]:
        columns = "id, source, target, cost, reverse_cost" + (", x1, y1, x2, y2" if function == "pgr_aStar" else "")
        edges = f"SELECT {columns} FROM open_edge"
        if boxed:
            ends = np.searchsorted(self._roads.ids, pair)
            corners = ", ".join(
                str(pick(axis[ends])) for pick in (min, max) for axis in (self._roads.lon, self._roads.lat)
            )
            edges += f" WHERE geom && ST_Expand(ST_MakeEnvelope({corners}, 4326), {_BOX_MARGIN_DEG})"
        estimate = f", heuristic => 4, factor => {self._seconds_per_degree}" if function == "pgr_aStar" else ""
        rows = self._site.rows(f"SELECT * FROM {function}(%s::text, %s::bigint, %s::bigint{estimate})", [edges, *pair])
        return [row[-3] for row in rows[:-1]]

    def timed(self, function: str, boxed: bool, pair: Pair) -> tuple[float, list[int]]:
        return timed(partial(self.edges, function, boxed, pair))

    def fastest(self, boxed: bool, pairs: list[Pair]) -> str:
        """The function with the least median on these trips, with the functions taking turns."""
        trials = [[self.timed(function, boxed, pair)[0] for function in _FUNCTIONS] for pair in pairs]
        return _FUNCTIONS[int(np.median(trials, axis=0).argmin())]

    def fit(self, function: str, boxed: bool, routes: list[tuple[Route, list[int]]]) -> Fit:
        """Each is our answer, and the peer's edges."""
        missing = sum(ours.found and not edges and bool(ours.edges) for ours, edges in routes)
        not_allowed = sum(not self._allowed(edges, ours) for ours, edges in routes if edges)
        return Fit(function, boxed, len(routes), missing, not_allowed)

    def _allowed(self, edges: list[int], ours: Route) -> bool:
        if self._site.db.check_route(edges, **self.obstacles.arguments()):
            return False
        check(ours.status != "no_route", "pgRouting found an allowed route where we proved none")
        return True


def check_against_dijkstra(site: Site, pairs: list[Pair]) -> None:
    everything = "SELECT id, source, target, cost, reverse_cost FROM prao.edge"
    for pair in pairs:
        theirs = site.rows(
            "SELECT coalesce(max(agg_cost), 0) FROM pgr_dijkstra(%s, %s::bigint, %s::bigint)",
            [everything, *pair],
        )
        check(math.isclose(theirs[0][0], site.db.route(*pair).travel_s or 0, rel_tol=1e-8), f"cost of {pair}")


def cch_medians_ms(roads: Roads, *workloads: list[Pair]) -> list[float]:
    """In memory, with no obstacles and no database. Its costs check ours."""
    arcs = roads.graph().tocoo()
    tails, heads = arcs.row.tolist(), arcs.col.tolist()
    order = routingkit_cch.compute_order_inertial(len(roads.ids), tails, heads, roads.lat.tolist(), roads.lon.tolist())
    metric = routingkit_cch.CCHMetric(routingkit_cch.CCH(order, tails, heads, False), arcs.data.astype(int).tolist())
    query = routingkit_cch.CCHQuery(metric)

    def run(ends: Any) -> tuple[int, list[int]]:
        result = query.run(*ends)
        return result.distance or 0, result.arc_path

    medians = []
    for pairs in workloads:
        places = np.searchsorted(roads.ids, pairs).tolist()
        medians.append(warm_median_ms(run, places))
        for pair, ends in zip(pairs, places, strict=True):
            (theirs_ms, path), ours_s = run(ends), roads.site.db.route(*pair).travel_s or 0
            # Its weights are rounded down to the millisecond.
            check(-0.5 <= ours_s * 1000 - theirs_ms <= len(path) + 0.5, f"cost of {pair} against the CCH")
    return medians
