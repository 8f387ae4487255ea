"""What a margin, places to stop and closures elsewhere add to a trip."""

import json
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import psycopg

from prao_db.server.cluster import Cluster

from .sites import DEPARTURE, Site, check, roads_site, timed, times_ms
from .trips import STORMS, WINDY, Way, one_pass
from .workloads import Pair, Roads

CLOSURES = 10_000
WAITING, AT_THE_START, WITH_MARGIN = "`wait`", "`wait`, with `stop_at` empty", "`wait`, with a margin of 15 min"
_OPTIONS: dict[str, dict[str, Any]] = {WAITING: {}, AT_THE_START: {"stop_at": []}, WITH_MARGIN: {"margin": "15 min"}}
_TURNS = 5
# The westernmost edges. The trips are kept well to the east of them.
_CLOSE = f"""
    INSERT INTO prao.closure (edge, during)
    SELECT id, tstzrange(%(from)s, %(from)s + interval '4 hours') FROM prao.edge
    ORDER BY ST_X(ST_StartPoint(geom)) LIMIT {CLOSURES}"""


@dataclass
class PlanResults:
    """`far_ms` is by way, run and trip. `with_closures` has a ratio for each kind of short trip and each turn."""

    name: str
    far_ms: dict[str, "np.ndarray[Any, Any]"] = field(default_factory=dict)
    statuses: dict[str, Counter[str]] = field(default_factory=dict)
    with_closures: dict[str, list[float]] = field(default_factory=dict)


def run_plans(cluster: Cluster, quick: bool, runs: int) -> PlanResults:
    with roads_site(cluster, 100_000 if quick else 1_200_000) as site:
        site.blow("storms", 18)
        return _measure(site, 45 if quick else 100, runs)


def _measure(site: Site, count: int, runs: int) -> PlanResults:
    roads, results = Roads(site), PlanResults(site.name)
    pairs = roads.far_pairs(count)
    ways = {way: Way(partial(_route, site, f"{WINDY}, wait => true", options)) for way, options in _OPTIONS.items()}
    for way, options in _OPTIONS.items():
        routes = [site.db.route(*pair, **STORMS.arguments(), wait=True, options=options) for pair in pairs]
        check(not any(site.db.check_route(route) for route in routes if route.found), f"{way} met an obstacle")
        results.statuses[way] = Counter(route.status for route in routes)
    # This warms the server's engine.
    one_pass(pairs, {WAITING: ways[WAITING]})
    passes = [one_pass(pairs, ways) for _ in range(runs)]
    results.far_ms = {way: np.array([[ms for ms, _ in each[way].values()] for each in passes]) for way in ways}
    eastern = set(roads.ids[roads.lon > np.percentile(roads.lon, 25)].tolist())
    _time_closures(site, [pair for pair in roads.short_pairs(100, 10, STORMS) if pair[0] in eastern], results)
    return results


def _route(site: Site, arguments: str, options: dict[str, Any], pair: Pair) -> tuple[float, Any]:
    statement = f"SELECT * FROM prao_route(%s::bigint, %s::bigint, {arguments}, options => %s)"
    return timed(partial(site.rows, statement, [*pair, json.dumps(options)]))


def _time_closures(site: Site, pairs: list[Pair], results: PlanResults) -> None:
    """A second connection does not see the closures, which are never committed. The two take turns."""
    with site.connection.transaction(force_rollback=True), psycopg.connect(site.dsn, autocommit=True) as connection:
        site.rows(_CLOSE, {"from": DEPARTURE})
        without = replace(site, connection=connection)
        for engine in ("python", "plpgsql"):
            for weather, arguments in (("storms", WINDY), ("no weather", f"depart_at => '{DEPARTURE}'")):
                asks = [partial(_route, each, arguments, {"engine": engine}) for each in (site, without)]
                with connection.transaction():
                    medians = [[np.median(times_ms(ask, pairs)) for ask in asks] for _ in range(_TURNS + 1)]
                results.with_closures[f"`{engine}`, {weather}"] = [closed / plain for closed, plain in medians[1:]]
