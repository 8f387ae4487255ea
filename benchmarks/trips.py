"""Short and far trips under drifting storms, by every face, beside the peers."""

import math
import re
import statistics
import subprocess
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from tempfile import NamedTemporaryFile
from typing import Any, NamedTuple

import numpy as np
import psycopg

from prao_db import Route
from prao_db.server.cluster import program

from .peers import Fit, PgRouting, cch_medians_ms, check_against_dijkstra
from .sites import DEPARTURE, Site, check, timed, times_ms, warm_median_ms
from .workloads import Obstacles, Pair, Roads

STORMS = Obstacles()
KEYWORDS = ("toll", "tunnel")
# No edge has it. It makes a set that is named with --for, beside the same closures with no name.
NAMED = (*KEYWORDS, "benchmark")
PEER_TRIPS = 15

PYTHON, PLPGSQL, API = "`prao_route`, Python engine", "`prao_route`, PL/pgSQL engine", "Python API"
NEW_PYTHON, NEW_PLPGSQL = "Python engine, new connection", "PL/pgSQL engine, new connection"
WITH_STOPS, UNHINDERED = "Python engine, with stops", "Python engine, no obstacles"
NAMED_SET, UNNAMED_SET = "Python engine, set named with `--for`", "Python engine, set not named"
SAVED = "The same rows, read from a table"
PEER, BOXED_PEER = "pgRouting, whole graph", "pgRouting, bounding box"
WINDY = f"avoid_weather => '{{wind > {STORMS.gale_mph} mph}}', depart_at => '{DEPARTURE}'"
_ARGUMENTS = {
    PYTHON: WINDY,
    PLPGSQL: WINDY + """, options => '{"engine": "plpgsql"}'""",
    WITH_STOPS: WINDY + ", wait => true",
    UNHINDERED: "alpha => 0.5",
    NAMED_SET: f"{WINDY}, avoid => '{{{','.join(NAMED)}}}'",
    UNNAMED_SET: f"{WINDY}, avoid => '{{{','.join(KEYWORDS)}}}'",
}


class Way(NamedTuple):
    """One way to answer a trip. A slow one is given only a few of them, spread through the run."""

    ask: Callable[[Pair], Any]
    slow: bool = False


@dataclass
class Workload:
    """Each run is one pass over the trips, with the times of every way."""

    runs: list[dict[str, list[float]]]
    peer_functions: dict[str, str]
    statuses: Counter[str]
    fits: list[Fit]
    hindered: int = 0
    cch_ms: float = math.nan

    def ms(self, way: str, percentile: float = 50) -> "np.ndarray[Any, Any]":
        """For each run."""
        return np.array([np.percentile(run[way], percentile) for run in self.runs])

    def times_faster(self, way: str, percentile: float = 50, peer: str = PEER) -> "np.ndarray[Any, Any]":
        return np.asarray(self.ms(peer) / self.ms(way, percentile))


@dataclass
class TripResults:
    name: str
    short: Workload
    far: Workload
    select_one_ms: float
    cache_mb: float
    avoiding: Workload | None = None
    # For each engine and run, the median far trip after the edits over that before.
    after_edits: dict[str, "np.ndarray[Any, Any]"] = field(default_factory=dict)


def _route(connection: psycopg.Connection[Any], way: str, pair: Pair) -> list[Any]:
    return connection.execute(f"SELECT * FROM prao_route(%s::bigint, %s::bigint, {_ARGUMENTS[way]})", pair).fetchall()


def _timed_route(site: Site, way: str, pair: Pair) -> tuple[float, list[Any]]:
    return timed(partial(_route, site.connection, way, pair))


def _first_call(site: Site, way: str, pair: Pair) -> tuple[float, list[Any]]:
    with psycopg.connect(site.dsn, autocommit=True) as connection:
        return timed(partial(_route, connection, way, pair))


def _saved_answers(site: Site, pairs: list[Pair]) -> Way:
    """The least that any function could take, since it has these rows to send."""
    site.rows(
        "CREATE TABLE saved_route AS SELECT source, target, step FROM unnest(%s::bigint[], %s::bigint[])"
        f" pair (source, target), prao_route(source, target, {WINDY}) step",
        [list(ends) for ends in zip(*set(pairs), strict=True)],
    )
    site.rows("CREATE INDEX ON saved_route (source, target); ANALYZE saved_route")
    statement = "SELECT (step).* FROM saved_route WHERE (source, target) = (%s, %s)"
    return Way(lambda pair: timed(partial(site.rows, statement, pair)))


def measure_trips(site: Site, count: int, runs: int, large: bool = False) -> TripResults:
    """A `large` network also has the keyword sets and the edits, and gives its slow ways fewer trips."""
    roads = Roads(site)
    peer = PgRouting(roads, STORMS)
    short_pairs, far_pairs = roads.short_pairs(count, 10, STORMS), roads.far_pairs(count)
    check_against_dijkstra(site, far_pairs[: 1 if large else 10])
    ways = {way: Way(partial(_timed_route, site, way)) for way in (PYTHON, PLPGSQL, WITH_STOPS, UNHINDERED)}
    ways[API] = Way(lambda pair: timed(partial(site.db.route, *pair, **STORMS.arguments())))
    ways[SAVED] = _saved_answers(site, short_pairs + far_pairs)
    ways[NEW_PYTHON] = Way(partial(_first_call, site, PYTHON), slow=True)
    ways[NEW_PLPGSQL] = Way(partial(_first_call, site, PLPGSQL), slow=True)
    short = _measure(site, peer, short_pairs, ways, runs, large)
    ways[PLPGSQL] = ways[PLPGSQL]._replace(slow=large)
    far = _measure(site, peer, far_pairs, ways, runs, large)
    short.cch_ms, far.cch_ms = cch_medians_ms(roads, short_pairs, far_pairs)
    select_one_ms = warm_median_ms(lambda _: site.rows("SELECT 1"), list(range(1000)))
    cache_mb = site.db.route(*far_pairs[0]).stats["cache_bytes"] / 2**20
    results = TripResults(site.name, short, far, select_one_ms, cache_mb)
    if large:
        ways = {way: Way(partial(_timed_route, site, way)) for way in (NAMED_SET, UNNAMED_SET)}
        peer = PgRouting(roads, STORMS._replace(avoid=KEYWORDS))
        results.avoiding = _measure(site, peer, far_pairs[: count // 2], ways, runs, large)
        results.after_edits = _after_edits(site, far_pairs, runs)
    return results


def _measure(site: Site, peer: PgRouting, pairs: list[Pair], ours: dict[str, Way], runs: int, large: bool) -> Workload:
    answers = {pair: site.db.route(*pair, **peer.obstacles.arguments()) for pair in pairs}
    functions = {name: peer.fastest(name == BOXED_PEER, pairs[: 2 if large else 15]) for name in (PEER, BOXED_PEER)}
    peers = {name: Way(partial(peer.timed, functions[name], name == BOXED_PEER), large) for name in functions}
    workload = Workload([], functions, Counter(answers[pair].status for pair in pairs), [])
    # The first pass warms the caches, and is checked.
    for way, found in one_pass(pairs, {name: way for name, way in ours.items() if name in _ARGUMENTS}).items():
        for pair, (_, steps) in found.items():
            _check_steps(site, way, steps, answers[pair], peer.obstacles)
            workload.hindered += way == UNHINDERED and steps[-1][4] != answers[pair].travel_s
    for _ in range(runs):
        timings = one_pass(pairs, ours | peers)
        workload.runs.append({way: [ms for ms, _ in found.values()] for way, found in timings.items()})
    for name in peers:
        routes = [(answers[pair], edges) for pair, (_, edges) in timings[name].items()]
        workload.fits.append(peer.fit(functions[name], name == BOXED_PEER, routes))
    return workload


def one_pass(pairs: list[Pair], ways: dict[str, Way]) -> dict[str, dict[Pair, tuple[float, Any]]]:
    """The ways take turns over a few trips at a time, so that a drift in the machine's speed reaches them alike."""
    found: dict[str, dict[Pair, tuple[float, Any]]] = {name: {} for name in ways}
    for turn in range(PEER_TRIPS):
        some = pairs[turn::PEER_TRIPS]
        for name, way in ways.items():
            # The last way has left the processor's caches cold. Another turn's trip warms them.
            if not way.slow:
                way.ask(pairs[(turn + 1) % PEER_TRIPS])
            found[name] |= {pair: way.ask(pair) for pair in (some[:1] if way.slow else some)}
    return found


def _check_steps(site: Site, way: str, steps: list[Any], reference: Route, obstacles: Obstacles) -> None:
    travel_s = steps[-1][4] if steps else math.inf
    if steps and way != UNHINDERED:
        edges, waits_s = [step[2] for step in steps], [step[5] for step in steps]
        check(not site.db.check_route(edges, **obstacles.arguments(), waits_s=waits_s), f"{way} met an obstacle")
    if way in (WITH_STOPS, UNHINDERED):
        check(travel_s <= (reference.travel_s or math.inf) + 0.01, f"{way} is slower than a harder trip")
    elif reference.status == "no_route":
        check(not steps, f"{way} found a route where there is none")
    else:
        check(travel_s >= (reference.lower_bound_s or 0) - 0.01, f"{way} beat the lower bound")
        check(way != PYTHON or travel_s == (math.inf if reference.travel_s is None else reference.travel_s), way)


def _after_edits(site: Site, pairs: list[Pair], runs: int) -> dict[str, "np.ndarray[Any, Any]"]:
    """Each run makes other edges faster, and takes that back."""
    ratios: dict[str, list[float]] = {PYTHON: [], PLPGSQL: []}
    ((edge_count,),) = site.rows("SELECT count(*) FROM prao.edge")

    def medians_ms() -> dict[str, float]:
        times_ms(partial(_route, site.connection, PYTHON), pairs)
        chosen = {PYTHON: pairs, PLPGSQL: pairs[:PEER_TRIPS]}
        return {way: statistics.median(times_ms(partial(_route, site.connection, way), chosen[way])) for way in ratios}

    for run in range(runs):
        before = medians_ms()
        edges = np.random.default_rng(run).choice(edge_count, 100, replace=False).tolist()
        with site.connection.transaction(force_rollback=True):
            site.rows(
                "UPDATE prao.edge SET cost = 0.9 * cost, reverse_cost = 0.9 * reverse_cost WHERE id = ANY (%s)", [edges]
            )
            for way, ms in medians_ms().items():
                ratios[way].append(ms / before[way])
    return {way: np.array(each) for way, each in ratios.items()}


def two_clients_gain(site: Site, count: int) -> "np.ndarray[Any, Any]":
    pairs = Roads(site).short_pairs(count, 10, STORMS)
    sources, targets = (f"('{{{','.join(map(str, ends))}}}'::bigint[])[:n]" for ends in zip(*pairs, strict=True))
    with NamedTemporaryFile("w", suffix=".sql") as script:
        # pgbench would take the colons of a time for variables.
        windy = WINDY.replace(f"'{DEPARTURE}'", f"to_timestamp({DEPARTURE.timestamp()})")
        script.write(f"\\set n random(1, {len(pairs)})\nSELECT * FROM prao_route({sources}, {targets}, {windy});\n")
        script.flush()

        def rate(clients: str) -> float:
            command = [str(program("pgbench")), "-n", "-T3", "-c", clients, "-j", clients, "-f", script.name, site.dsn]
            report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
            return float(re.findall(r"tps = ([\d.]+)", report)[0])

        return np.array([rate("2") / rate("1") for _ in range(5)])
