"""What traffic, slow weather, a top speed, penalties and alternatives cost in time, in a city and on far trips."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

from .cities import CITY, EXTRACTS, TRUCK, City
from .networks import Networks
from .passes import Times, Way, one_pass, timed_passes
from .peers import PgRouting
from .report import STATUSES, Findings, Target, median, spread, table
from .sites import Site, check, empty_site
from .workloads import STORMS, WINDY, Pair, Roads, route_rows

_EMPTY = {"traffic": False}
_SLOW = {"slow_weather": {"wind > 25 mph": 0.85}}
_EVERYTHING = {**_SLOW, "penalties": "truck"}
_AT_80 = {"vehicle": {"top_speed": "80 km/h"}}
_PLAIN, _ONE, _THREE, _PEER = "With none of these", "`prao_trip`", "`prao_alternatives`, three routes", "pgRouting"
_ALL, _RUSH = "Traffic, `slow_weather` and the truck's penalties", "Rush hours on a third of the road"
_TOP, _TOP_UNNAMED = "A top speed of 80 km/h, named to `prao index`", "A top speed of 80 km/h, not named"
_BYTES = "SELECT pg_total_relation_size('prao.edge_traffic') + pg_total_relation_size('prao.traffic')"


def run_clock(networks: Networks, runs: int) -> Findings:
    findings, rows = Findings([], []), list[list[object]]()
    if (extract := networks.data / EXTRACTS[CITY]).exists():
        with empty_site(networks.cluster, CITY) as site:
            _in_a_city(City(site, extract, 100 if networks.quick else 200), runs, findings, rows)
    with networks.copy_of_roads(networks.large) as site:
        _far(site, 15 if networks.quick else 30, runs, findings, rows)
    header = ["Roads", "Trip", "Median", "Runs", "95%", *(f"`{status}`" for status in STATUSES)]
    return Findings(findings.targets, [table("The clock and weights, in ms", header, rows), *findings.tables])


def _statuses(site: Site, route: Callable[..., Any], pairs: list[Pair], options: dict[str, Any]) -> Counter[str]:
    routes = [route(pair, options) for pair in pairs]
    check(not any(site.db.check_route(each) for each in routes if each.found), f"an obstacle is met under {options}")
    return Counter(each.status for each in routes)


def _rows(name: str, times: Times, statuses: dict[str, Counter[str]]) -> list[list[object]]:
    return [
        [name, way, median(times.ms(way)), spread(times.ms(way)), median(times.ms(way, 95))]
        + [statuses[way][status] if way in statuses else "" for status in STATUSES]
        for way in times.runs[0]
    ]


def _choice_row(name: str, found: dict[Pair, tuple[float, Any]]) -> list[object]:
    counts = Counter(len(rows) for _, rows in found.values() if rows[0][3] is not None)
    return [name, counts[1], counts[2], counts[3]]


def _in_a_city(city: City, runs: int, findings: Findings, rows: list[list[object]]) -> None:
    def route(pair: Pair, options: dict[str, Any]) -> Any:
        source, target = city.ends(pair)
        return city.site.db.route(source, target, **STORMS.arguments(), options=TRUCK | options)

    # In this zone the trips leave in the morning's rush.
    city.site.db.generate_traffic(timezone="UTC")
    asked: dict[str, dict[str, Any]] = {_PLAIN: _EMPTY, _RUSH: {}, _ALL: _EVERYTHING}
    ways = {name: city.in_sql("prao_route", **options) for name, options in asked.items()}
    ways |= {_ONE: city.in_sql("prao_trip", **_EMPTY), _THREE: city.in_sql("prao_alternatives", **_EMPTY)}
    first, times = one_pass(city.pairs, ways), timed_passes(city.pairs, ways, runs)
    rows += _rows(CITY, times, {name: _statuses(city.site, route, city.pairs, each) for name, each in asked.items()})
    findings.targets.extend(
        [
            Target(
                f"{CITY}, with {_ALL[0].lower()}{_ALL[1:]}: time over none", times.ms(_ALL) / times.ms(_PLAIN), most=2
            ),
            Target(f"{CITY}, three alternatives: time over one trip", times.ms(_THREE) / times.ms(_ONE), most=6),
        ]
    )
    findings.tables.append(
        table(f"Alternatives found in {CITY}", ["Roads", "1 route", "2", "3"], [_choice_row(CITY, first[_THREE])])
    )


def _far(site: Site, trips: int, runs: int, findings: Findings, rows: list[list[object]]) -> None:
    def route(pair: Pair, options: dict[str, Any]) -> Any:
        return site.db.route(*pair, **STORMS.arguments(), options=options)

    def whole(function: str) -> Way:
        options = """options => '{"traffic": false}'"""
        return Way(partial(site.rows, f"SELECT * FROM {function}(%s::bigint, %s::bigint, {WINDY}, {options})"))

    site.db.index(top_speeds=["80 km/h"])
    storage = _stored_traffic(site)
    roads = Roads(site)
    peer, pairs = PgRouting(roads, STORMS), roads.far_pairs(trips)
    # This speed is a hair above the one named, so that its hierarchy cannot serve.
    unnamed = {"vehicle": {"top_speed": "80.001 km/h"}}
    asked: dict[str, dict[str, Any]] = {
        _PLAIN: _EMPTY,
        _RUSH: {},
        _TOP: _EMPTY | _AT_80,
        _TOP_UNNAMED: _EMPTY | unnamed,
    }
    ways = {name: Way(partial(route_rows, site.connection, WINDY, options)) for name, options in asked.items()}
    ways |= {_ONE: whole("prao_trip"), _THREE: whole("prao_alternatives")}
    first = one_pass(pairs, ways)
    ways[_PEER] = Way(partial(peer.edges, peer.fastest(False, pairs[:1]), False), 5)
    times = timed_passes(pairs, ways, runs)
    rows += _rows(site.name, times, {name: _statuses(site, route, pairs, asked[name]) for name in (_RUSH, _TOP)})
    for way in (_RUSH, _TOP):
        work = f"{site.name}, far trips with {way[0].lower()}{way[1:]}: times faster than pgRouting"
        findings.targets.append(Target(work, times.ms(_PEER) / times.ms(way), 25))
    findings.targets.extend(
        [
            Target(f"{site.name}, three alternatives: time over one trip", times.ms(_THREE) / times.ms(_ONE), most=6),
            Target(f"{site.name}, generated traffic: bytes for each edge of the network", storage[0], most=16),
            Target(f"{site.name}, generated traffic: bytes for each edge that is named by its id", storage[1], most=16),
        ]
    )
    findings.tables.append(
        table(
            f"Alternatives found on {site.name}",
            ["Roads", "1 route", "2", "3"],
            [_choice_row(site.name, first[_THREE])],
        )
    )


def _stored_traffic(site: Site) -> tuple[float, float]:
    """Generates it. Returns its bytes over the edges of the network, and over those that have rows of their own."""
    named = site.db.generate_traffic(timezone="UTC").edges
    site.rows("VACUUM ANALYZE")
    ((size, edges),) = site.rows(f"{_BYTES}, count(*) FROM prao.edge")
    return size / edges, size / named
