"""Far trips under turn restrictions and with a vehicle, beside the same trips without, and beside pgr_trsp."""

from functools import partial
from typing import Any

import numpy as np
import psycopg

from prao_db.server.cluster import Cluster

from .report import spread, table
from .sites import Site, check, empty_site, roads_site, timed
from .trips import PEER_TRIPS, WINDY, Way, one_pass
from .workloads import Pair, Roads

_TRUCK = '"vehicle": {"height": "4.2 m", "weight": "40 t"}'
# One junction in a hundred, by a hash of its id, forbids one turn. A tenth of those go on for a third edge.
_RESTRICT = """
    INSERT INTO prao.turn_restriction (path, via)
    SELECT edges[:2] || array_remove(ARRAY[CASE WHEN abs(hashint8(v.id + 1)) % 10 = 0 THEN onward END], NULL), v.id
    FROM (SELECT id FROM prao.vertex WHERE abs(hashint8(id)) % 100 = 0 OFFSET 0) v,
         LATERAL (SELECT array_agg(id ORDER BY hashint8(id + v.id)) FROM prao.edge
                  WHERE v.id IN (source, target)) meeting (edges),
         LATERAL (SELECT source # target # v.id FROM prao.edge WHERE id = edges[2] OFFSET 0) beyond (vertex),
         LATERAL (SELECT min(id + 0) FROM prao.edge WHERE vertex IN (source, target) AND id <> edges[2]) e (onward)"""
# One edge in a hundred has a limit. Half of them close it to the truck, but none is on a motorway.
_LIMIT = """
    INSERT INTO prao.edge_limit (edge, quantity, most)
    SELECT id, ('{height,height,weight,weight}'::text[])[n], ('{3.8,4.5,18,44}'::float8[])[n]
    FROM prao.edge, LATERAL (SELECT abs(hashint8(id)) % 400 + 1) drawn (n)
    WHERE n <= 4 AND 'motorway' <> ALL (keywords)"""
# Its ids start at 1, since pgRouting 3.4 loses its way among ids of 0.
_PEER_TABLES = """
    CREATE TABLE truck_edge AS
    SELECT id + 1 AS id, source + 1 AS source, target + 1 AS target, cost, reverse_cost FROM prao.edge
    WHERE NOT EXISTS (SELECT FROM prao.edge_limit WHERE edge = edge.id AND most IN (3.8, 18));
    CREATE TABLE truck_turn AS
    SELECT array_remove(ARRAY[path[1] + 1, path[2] + 1, path[3] + 1], NULL) AS path, 1e9::float8 AS cost
    FROM prao.turn_restriction"""
_TRSP = "SELECT * FROM pgr_trsp('SELECT * FROM truck_edge', 'SELECT * FROM truck_turn', %s::bigint + 1, %s::bigint + 1)"
_PEER = "`pgr_trsp`"


def run_turns(cluster: Cluster, quick: bool, runs: int) -> list[str]:
    with roads_site(cluster, 100_000 if quick else 1_200_000) as site:
        site.blow("storms", 18)
        pairs = Roads(site).far_pairs(45 if quick else 100)
        # The copy needs its source to itself.
        site.db.close()
        site.connection.close()
        with psycopg.connect(cluster.url("postgres"), autocommit=True) as connection:
            connection.execute("CREATE DATABASE ruled TEMPLATE benchmark STRATEGY file_copy")
        with (
            psycopg.connect(site.dsn, autocommit=True) as plain,
            empty_site(cluster, "Adding the rules", "ruled") as ruled,
        ):
            ruled.rows(f"{_RESTRICT}; {_LIMIT}; CREATE EXTENSION pgrouting; {_PEER_TABLES}")
            ruled.rows("VACUUM ANALYZE")
            return _measure(plain, ruled, pairs, runs, f"{site.name}, with and without rules")


def _route(
    connection: psycopg.Connection[Any], engine: str, stormy: bool, truck: bool, pair: Pair
) -> tuple[float, Any]:
    arguments = f"""options => '{{"engine": "{engine}"{f", {_TRUCK}" * truck}}}'""" + f", {WINDY}" * stormy
    statement = f"SELECT * FROM prao_route(%s::bigint, %s::bigint, {arguments})"
    return timed(lambda: connection.execute(statement, pair).fetchall())


def _measure(plain: psycopg.Connection[Any], ruled: Site, pairs: list[Pair], runs: int, title: str) -> list[str]:
    kinds = [(engine, stormy) for engine in ("python", "plpgsql") for stormy in (False, True)]
    ways = {
        str((*kind, truck)): Way(
            partial(_route, ruled.connection if truck else plain, *kind, truck), kind[0] == "plpgsql"
        )
        for kind in kinds
        for truck in (False, True)
    }
    one_pass(pairs, ways)
    ways[_PEER] = Way(lambda pair: timed(partial(ruled.rows, _TRSP, pair)), slow=True)
    passes = [one_pass(pairs, ways) for _ in range(runs)]

    def ms(way: object, percentile: float = 50) -> "np.ndarray[Any, Any]":
        return np.array([np.percentile([ms for ms, _ in each[str(way)].values()], percentile) for each in passes])

    rows = []
    for engine, stormy in kinds:
        without, with_rules = (engine, stormy, False), (engine, stormy, True)
        ratios = ms(with_rules) / ms(without)
        times = (ms(without), ms(with_rules), ratios, ms(with_rules, 95) / ms(without, 95), ms(_PEER) / ms(with_rules))
        figures = [float(np.median(each)) for each in times]
        met = "yes" if figures[2] <= 2 else "**no**"
        weather, trips = "Storms" if stormy else "None", len(passes[0][str(without)])
        rows.append((f"`{engine}`", weather, trips, *figures[:3], spread(ratios), met, *figures[3:]))
    header = ["Engine", "Weather", "Trips", "Without, ms", "With, ms", "Ratio", "Runs", "At most 2", "Ratio at 95%"]
    peer = (float(np.median(ms(_PEER))), spread(ms(_PEER)), PEER_TRIPS, *_agreement(ruled, passes[-1]))
    return [
        table(title, [*header, f"Times faster than {_PEER}"], rows),
        table(f"{_PEER}, with no weather", ["Median, ms", "Runs", "Trips", "As fast as ours", "Not allowed"], [peer]),
    ]


def _agreement(ruled: Site, answers: dict[str, dict[Pair, tuple[float, Any]]]) -> tuple[int, int]:
    """Checks every route with rules, and that the peer finds none that is allowed and faster."""

    def is_allowed(edges: list[int]) -> bool:
        try:
            return not ruled.rows(f"SELECT FROM prao_check_route_with('{{{_TRUCK}}}', %s::bigint[])", [edges])
        except psycopg.errors.InvalidParameterValue:
            # They do not join end to end.
            return False

    for way, found in answers.items():
        for pair, (_, steps) in found.items() if way.endswith("True)") else ():
            check(is_allowed([step[2] for step in steps]), f"{way} broke a rule on {pair}")
    equal = forbidden = 0
    for pair, (_, theirs) in answers[_PEER].items():
        ours_s, twin_s = (
            steps[-1][4] if (steps := answers[str((engine, False, True))][pair][1]) else np.inf
            for engine in ("python", "plpgsql")
        )
        theirs_s = theirs[-1][-1] if theirs else np.inf
        check(bool(np.isclose(ours_s, twin_s, rtol=1e-8)), f"the engines differ on {pair}")
        if is_allowed([step[-3] - 1 for step in theirs[:-1]]):
            check(ours_s <= theirs_s + 0.01, f"{_PEER} is faster on {pair}")
            equal += bool(np.isclose(ours_s, theirs_s, rtol=1e-8))
        else:
            forbidden += 1
    return equal, forbidden
