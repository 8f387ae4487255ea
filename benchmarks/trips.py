"""Short and far trips under drifting storms, by each engine and the Python API, beside pgRouting."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import psycopg

from prao_db import Route

from .networks import CALIFORNIA, Networks
from .passes import Times, Way, one_pass, timed_passes
from .peers import PgRouting, check_against_dijkstra
from .report import STATUSES, Findings, Target, median, spread, table
from .sites import Site, check, median_ms, timed
from .workloads import STORMS, WINDY, Pair, Roads, route_rows

_PYTHON, _PLPGSQL = "`prao_route`, Python engine", "`prao_route`, PL/pgSQL engine"
_WITH_STOPS, _NEW_CONNECTION, _API = "Python engine, with stops", "Python engine, new connection", "Python API"
_SAVED, _AVOIDING = "The same rows from a table", "Python engine, avoiding a set that is not named"
_PEER, _BOXED_PEER = "pgRouting, whole graph", "pgRouting, bounding box"


class _Counts(NamedTuple):
    """Trips of each length, and how many of them each slow way is given. `trial` chooses pgRouting's function."""

    trips: int
    plpgsql: int
    connections: int
    peer: int | None
    trial: int


class _Workload(NamedTuple):
    """`functions` is pgRouting's for each of its ways, and `stormbound` counts its routes that are not allowed."""

    times: Times
    statuses: Counter[str]
    functions: dict[str, str]
    stormbound: int

    def times_faster(self, way: str, percentile: float = 50) -> Any:
        return self.times.ms(_PEER) / self.times.ms(way, percentile)

    def over_its_rows(self) -> Any:
        return self.times.ms(_PYTHON) / self.times.ms(_SAVED)


def run_trips(networks: Networks, runs: int) -> Findings:
    targets, tables, outcomes = [], [], []
    for site in networks.california_and_roads():
        counts = _Counts(195, 45, 15, None, 15) if site.name == CALIFORNIA else _Counts(100, 15, 15, 5, 2)
        if networks.quick:
            counts = _Counts(30, 5, 5, 5, 1)
        roads = Roads(site)
        peer = PgRouting(roads, STORMS)
        short_pairs, far_pairs = roads.short_pairs(counts.trips, 10, STORMS), roads.far_pairs(counts.trips)
        check_against_dijkstra(site, short_pairs[: counts.peer] + far_pairs[: counts.peer])
        short = _measure(site, peer, short_pairs, counts, None, runs)
        select_one_ms = median_ms(site.rows, ["SELECT 1"] * 1000)
        far = _measure(site, peer, far_pairs, counts, counts.plpgsql, runs)
        site.rows("DROP TABLE open_edge, saved")

        targets += [*_targets(site.name, short, far, select_one_ms)]
        rows = [*_rows("10 edges", short), *_rows("Far", far), ["", "`SELECT 1`", "", select_one_ms, "", "", "", ""]]
        header = ["Trip", "Way", "Trips", "Median", "Runs", "95%", "Worst", "Times faster"]
        tables.append(table(f"{site.name}, trips in ms", header, rows))
        stormbound = f"{far.stormbound} of {len(far.times.runs[0][_PEER])}"
        outcomes.append([site.name, *(far.statuses[status] for status in STATUSES), stormbound])
    header = ["Network", *(f"`{status}`" for status in STATUSES), "pgRouting's routes that meet a storm"]
    return Findings(targets, [*tables, table("Outcomes of the far trips", header, outcomes)])


def _targets(name: str, short: _Workload, far: _Workload, select_one_ms: float) -> Iterator[Target]:
    least_short, least_far = (25, 15) if name == CALIFORNIA else (6000, 500)
    yield Target(f"{name}, 10 edges: times faster than pgRouting", short.times_faster(_PYTHON), least_short)
    yield Target(f"{name}, far trips: times faster than pgRouting", far.times_faster(_PYTHON), least_far)
    yield Target(f"{name}, 10 edges: time over the same rows from a table", short.over_its_rows(), most=3)
    if name != CALIFORNIA:
        yield Target(f"{name}, far trips: time over the same rows from a table", far.over_its_rows(), most=2)
        for work, ratios, least in (
            ("far trips, PL/pgSQL engine", far.times_faster(_PLPGSQL), 50),
            ("far trips, avoiding a set that is not named", far.times_faster(_AVOIDING), 40),
            ("the worst far trip", far.times_faster(_PYTHON, 100), 3),
            ("the first far trip on a connection", far.times_faster(_NEW_CONNECTION), 30),
        ):
            yield Target(f"{name}, {work}: times faster than pgRouting", ratios, least)
        proven = 100 * (far.statuses["optimal"] + far.statuses["no_route"]) / far.statuses.total()
        yield Target(f"{name}, far trips: % `optimal` or `no_route`", proven, 85)
        round_trips = short.times.ms(_API) / select_one_ms
        yield Target(f"{name}, 10 edges, Python API: `SELECT 1` round trips", round_trips, most=8)


def _rows(length: str, work: _Workload) -> Iterator[list[object]]:
    for way, trips in work.times.runs[0].items():
        label = f"{way} (`{work.functions[way]}`)" if way in work.functions else way
        usual, tail, worst = (median(work.times.ms(way, percentile)) for percentile in (50, 95, 100))
        yield [
            length,
            label,
            len(trips),
            usual,
            spread(work.times.ms(way)),
            tail,
            worst,
            median(work.times_faster(way)),
        ]


def _measure(
    site: Site, peer: PgRouting, pairs: list[Pair], counts: _Counts, plpgsql_trips: int | None, runs: int
) -> _Workload:
    routes = {pair: site.db.route(*pair, **STORMS.arguments()) for pair in pairs}
    ways = {
        _PYTHON: Way(partial(route_rows, site.connection, WINDY, {})),
        _PLPGSQL: Way(partial(route_rows, site.connection, WINDY, {"engine": "plpgsql"}), plpgsql_trips),
        _WITH_STOPS: Way(partial(route_rows, site.connection, f"{WINDY}, wait => true", {})),
    }
    # The first pass warms the caches, and is checked.
    for way, found in one_pass(pairs, ways).items():
        for pair, (_, steps) in found.items():
            _check_steps(site, way, steps, routes[pair])
    ways[_SAVED] = Way(_saved_rows(site, pairs))
    if plpgsql_trips and site.name != CALIFORNIA:
        ways[_AVOIDING] = Way(
            partial(route_rows, site.connection, f"{WINDY}, avoid => '{{toll,tunnel}}'", {}), counts.plpgsql
        )
        one_pass(pairs, {_AVOIDING: ways[_AVOIDING]})
    ways[_API] = Way(lambda pair: site.db.route(*pair, **STORMS.arguments()))
    ways[_NEW_CONNECTION] = Way(partial(_first_call, site), counts.connections, self_timed=True)
    functions = {way: peer.fastest(way == _BOXED_PEER, pairs[: counts.trial]) for way in (_PEER, _BOXED_PEER)}
    for way, function in functions.items():
        ways[way] = Way(partial(peer.edges, function, way == _BOXED_PEER), counts.peer)
    times = timed_passes(pairs, ways, runs)
    theirs = times.runs[0][_PEER].items()
    stormbound = sum(not peer.allowed(edges, routes[pair]) for pair, (_, edges) in theirs if edges)
    return _Workload(times, Counter(routes[pair].status for pair in pairs), functions, stormbound)


def _saved_rows(site: Site, pairs: list[Pair]) -> Callable[[Pair], list[Any]]:
    """What it takes merely to send a trip's rows to the client."""
    site.rows(
        "DROP TABLE IF EXISTS saved; CREATE TABLE saved AS SELECT 0::bigint a, 0::bigint b, (NULL::prao.step).* LIMIT 0"
    )
    for pair in set(pairs):
        site.rows(f"INSERT INTO saved SELECT %s, %s, * FROM prao_route(%s::bigint, %s::bigint, {WINDY})", pair * 2)
    site.rows("CREATE INDEX ON saved (a, b)")
    site.rows("VACUUM ANALYZE saved")
    columns = "seq, node, edge, cost, agg_cost, wait_s, enter_at, risk, keywords, name, geom"
    return partial(site.rows, f"SELECT {columns} FROM saved WHERE a = %s::bigint AND b = %s::bigint")


def _first_call(site: Site, pair: Pair) -> tuple[float, list[Any]]:
    with psycopg.connect(site.dsn, autocommit=True) as connection:
        return timed(partial(route_rows, connection, WINDY, {}, pair))


def _check_steps(site: Site, way: str, steps: list[Any], reference: Route) -> None:
    travel_s = steps[-1][4] if steps else math.inf
    reference_s = math.inf if reference.travel_s is None else reference.travel_s
    if steps:
        edges, waits_s = [step[2] for step in steps], [step[5] for step in steps]
        check(not site.db.check_route(edges, **STORMS.arguments(), waits_s=waits_s), f"{way} met an obstacle")
    if way == _WITH_STOPS:
        check(travel_s <= reference_s + 0.01, f"{way} is slower than a harder trip")
    elif reference.status == "no_route":
        check(not steps, f"{way} found a route where there is none")
    else:
        check(travel_s >= (reference.lower_bound_s or 0) - 0.01, f"{way} beat the lower bound")
        check(way != _PYTHON or travel_s == reference_s, f"{way} differs from the Python API")
