"""Trips among many weekly closures, beside as many dated ones, and under one large closed area."""

from functools import partial

import psycopg

from .networks import Networks
from .report import Findings, Target, median, spread, table
from .sites import Site, median_ms
from .workloads import WINDY, Pair, Roads, route_rows

_ON_EDGES = "INSERT INTO prao.closure (edge, {}) SELECT id, {} FROM prao.edge WHERE abs(hashint8(id)) % 10 = 0"
_DATED, _WEEKLY = "Dated, on a tenth of the edges", "Weekly, on the same, with 8 schedules"
# None of them holds while the trips are driven, so each kind has the same searches.
_CLOSURES = {
    "None": "SELECT",
    _DATED: _ON_EDGES.format("during", "'[2027-01-05 22:00Z, 2027-01-06 05:00Z)'"),
    _WEEKLY: _ON_EDGES.format(
        "weekly, time_zone",
        "prao_weekly('{1,2,3,4,5,6,7}', time '22:00' + id % 8 * interval '15 min', '05:00'), 'Europe/Vienna'",
    ),
    "One area of 50,000 points, over a third of the roads": """
        INSERT INTO prao.closure (area, during)
        SELECT ST_Buffer(ST_Centroid(box), (ST_XMax(box) - ST_XMin(box)) / 3, 12500),
               '[2027-01-06 22:00Z,2027-01-07 05:00Z)'
        FROM (SELECT ST_Extent(geom)::geometry FROM prao.vertex) network (box)""",
}


def run_schedules(networks: Networks, runs: int) -> Findings:
    new_ms: dict[str, list[float]] = {name: [] for name in _CLOSURES}
    later_ms: dict[str, list[tuple[float, float]]] = {name: [] for name in _CLOSURES}
    with networks.copy_of_roads(networks.large // 10) as site:
        pairs = Roads(site).far_pairs(15)
        for _ in range(runs):
            for name, statement in _CLOSURES.items():
                site.rows(f"TRUNCATE prao.closure; {statement}")
                site.rows("VACUUM ANALYZE prao.closure, prao_internal.closure_piece, prao_internal.leaf")
                unread, read, frozen = _timed_trips(site, pairs)
                new_ms[name].append(unread)
                later_ms[name].append((read, frozen))
    ratios = [weekly / dated for weekly, dated in zip(new_ms[_WEEKLY], new_ms[_DATED], strict=True)]
    rows = [
        [name, median(each), spread(each), *map(median, zip(*later_ms[name], strict=True))]
        for name, each in new_ms.items()
    ]
    header = ["Closures", "Not yet in the cache", "Runs", "In the cache", "PL/pgSQL engine"]
    return Findings(
        [Target(f"{site.name}, weekly closures: time over as many dated ones", ratios, most=1.5)],
        [table(f"{site.name}, far trips among closures, in ms", header, rows)],
    )


def _timed_trips(site: Site, pairs: list[Pair]) -> tuple[float, float, float]:
    """The closures are cached by the hour of departure, so a first pass for another hour warms all but them."""
    with psycopg.connect(site.dsn, autocommit=True) as connection:
        median_ms(partial(route_rows, connection, WINDY.replace(" 08:", " 09:"), {}), pairs)
        unread, read = (median_ms(partial(route_rows, connection, WINDY, {}), pairs) for _ in range(2))
        return unread, read, median_ms(partial(route_rows, connection, WINDY, {"engine": "plpgsql"}), pairs[:5])
