"""Short and far trips under drifting storms, by every face, beside the peers."""

import math
import re
import statistics
import subprocess
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from tempfile import NamedTemporaryFile
from typing import Any

import psycopg

from prao_db import Route
from prao_db.server.cluster import program

from .peers import PeerResult, PgRouting, cch_medians_ms, check_against_dijkstra
from .sites import DEPARTURE, Site, check, timed, times_ms, warm_median_ms
from .workloads import Obstacles, Pair, Roads

STORMS = Obstacles()
PYTHON, PLPGSQL, API = "`prao_route`, Python engine", "`prao_route`, PL/pgSQL engine", "Python API"
NEW_PYTHON, NEW_PLPGSQL = "Python engine, new connection", "PL/pgSQL engine, new connection"
WITH_STOPS, UNHINDERED = "Python engine, with stops", "Python engine, no obstacles"
_WINDY = f"avoid_weather => '{{wind > {STORMS.gale_mph} mph}}', depart_at => '{DEPARTURE}'"
_IN_PLPGSQL = """, options => '{"engine": "plpgsql"}'"""


@dataclass
class Workload:
    times_ms: dict[str, list[float]] = field(default_factory=dict)
    statuses: Counter[str] = field(default_factory=Counter)
    hindered: int = 0
    peers: list[PeerResult] = field(default_factory=list)
    cch_ms: float = math.nan

    def median_ms(self, way: str) -> float:
        return statistics.median(self.times_ms[way])

    def peer_ms(self, boxed: bool = False) -> float:
        return min(peer.median_ms for peer in self.peers if peer.boxed == boxed)


@dataclass
class TripResults:
    name: str
    short: Workload
    far: Workload
    select_one_ms: float
    cache_mb: float
    two_clients_gain: float


def _route(connection: psycopg.Connection[Any], arguments: str, pair: Pair) -> list[Any]:
    return connection.execute(f"SELECT * FROM prao_route(%s::bigint, %s::bigint, {arguments})", pair).fetchall()


def measure_trips(site: Site, count: int, slow_count: int) -> TripResults:
    """`slow_count` of the trips go to whatever takes seconds on a large network."""
    roads = Roads(site)
    peer = PgRouting(roads, STORMS)
    short_pairs, far_pairs = roads.short_pairs(count, 10, STORMS), roads.far_pairs(count)
    check_against_dijkstra(site, far_pairs[: max(1, slow_count // 5)])
    short = _measure(site, peer, short_pairs, count, slow_count)
    far = _measure(site, peer, far_pairs, max(slow_count, count // 4), slow_count)
    short.cch_ms, far.cch_ms = cch_medians_ms(roads, short_pairs, far_pairs)
    select_one_ms = warm_median_ms(lambda _: site.rows("SELECT 1"), list(range(1000)))
    cache_mb = site.db.route(*far_pairs[0]).stats["cache_bytes"] / 2**20
    return TripResults(site.name, short, far, select_one_ms, cache_mb, _two_clients_gain(site, short_pairs))


def _measure(site: Site, peer: PgRouting, pairs: list[Pair], plpgsql_count: int, slow_count: int) -> Workload:
    workload = Workload()
    obstacles = STORMS.arguments()
    answers = {pair: site.db.route(*pair, **obstacles) for pair in pairs}
    workload.times_ms[API] = times_ms(lambda pair: site.db.route(*pair, **obstacles), pairs)
    for way, arguments, chosen in (
        (PYTHON, _WINDY, pairs),
        (WITH_STOPS, _WINDY + ", wait => true", pairs),
        (UNHINDERED, "alpha => 0.5", pairs),
        (PLPGSQL, _WINDY + _IN_PLPGSQL, pairs[:plpgsql_count]),
    ):
        ask = partial(_route, site.connection, arguments)
        # The PL/pgSQL engine keeps nothing but its plans.
        times_ms(ask, chosen[:2] if way == PLPGSQL else chosen)
        runs = [timed(partial(ask, pair)) for pair in chosen]
        workload.times_ms[way] = [ms for ms, _ in runs]
        for pair, (_, steps) in zip(chosen, runs, strict=True):
            _check_steps(site, way, steps, answers[pair])
            workload.hindered += way == UNHINDERED and steps[-1][4] != answers[pair].travel_s
    for way, arguments in ((NEW_PYTHON, _WINDY), (NEW_PLPGSQL, _WINDY + _IN_PLPGSQL)):
        workload.times_ms[way] = [_first_call_ms(site, arguments, pair) for pair in pairs[: min(slow_count, 10)]]
    workload.statuses.update(answers[pair].status for pair in pairs)
    workload.peers = peer.measure({pair: answers[pair] for pair in pairs[:slow_count]})
    return workload


def _check_steps(site: Site, way: str, steps: list[Any], reference: Route) -> None:
    travel_s = steps[-1][4] if steps else math.inf
    if steps and way != UNHINDERED:
        edges, waits_s = [step[2] for step in steps], [step[5] for step in steps]
        check(not site.db.check_route(edges, **STORMS.arguments(), waits_s=waits_s), f"{way} drove into a storm")
    if way in (WITH_STOPS, UNHINDERED):
        check(travel_s <= (reference.travel_s or math.inf) + 0.01, f"{way} is slower than a harder trip")
    elif reference.status == "no_route":
        check(not steps, f"{way} found a route where there is none")
    else:
        check(travel_s >= (reference.lower_bound_s or 0) - 0.01, f"{way} beat the lower bound")
        check(way != PYTHON or travel_s == (math.inf if reference.travel_s is None else reference.travel_s), way)


def _first_call_ms(site: Site, arguments: str, pair: Pair) -> float:
    with psycopg.connect(site.dsn, autocommit=True) as connection:
        return timed(partial(_route, connection, arguments, pair))[0]


def _two_clients_gain(site: Site, pairs: list[Pair]) -> float:
    sources, targets = (f"('{{{','.join(map(str, ends))}}}'::bigint[])[:n]" for ends in zip(*pairs, strict=True))
    with NamedTemporaryFile("w", suffix=".sql") as script:
        # pgbench would take the colons of a time for variables.
        windy = _WINDY.replace(f"'{DEPARTURE}'", f"to_timestamp({DEPARTURE.timestamp()})")
        script.write(f"\\set n random(1, {len(pairs)})\nSELECT * FROM prao_route({sources}, {targets}, {windy});\n")
        script.flush()
        rates = []
        for clients in "12":
            command = [
                program("pgbench"),
                "-n",
                "-T4",
                "-c",
                clients,
                "-j",
                clients,
                "-f",
                script.name,
                site.dsn,
            ]
            report = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout
            rates.append(float(re.findall(r"tps = ([\d.]+)", report)[0]))
    return rates[1] / rates[0]
