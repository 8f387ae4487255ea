"""Is the clock believable? A truck's times and roads beside Valhalla's, and what plans by the old clock meet."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from prao_db import Route
from prao_db.output.track import distances_m

from .cities import EXTRACTS, TRUCK, City
from .networks import Networks
from .report import Findings, Target, median, table
from .sites import DEPARTURE, Site, empty_site
from .valhalla_peer import valhalla_on, valhalla_version
from .workloads import STORMS, Roads

_MOUNTAINS = "Andorra"
_EXTRACTS = EXTRACTS | {_MOUNTAINS: "andorra.osm.pbf", "Krems": "krems.osm.gz"}
_MINOR = {"unclassified", "residential", "living_street", "service", "track", "road"}
_MINOR_TO_VALHALLA = ("unclassified", "residential", "service_other")
_NEW_CLOCK = {"vehicle": {"top_speed": "80 km/h"}, "slow_weather": {"wind > 25 mph": 0.85}}


def run_realism(networks: Networks, runs: int) -> Findings:
    targets, rows, broken = [], [], []
    for name, file in _EXTRACTS.items():
        if not (extract := networks.data / file).exists():
            continue
        with empty_site(networks.cluster, name) as site:
            city = City(site, extract, 100, free_flow=True)
            pairs = [city.ends(pair) for pair in city.pairs]
            free, planned = _routes(site, pairs), _routes(site, pairs, **STORMS.arguments())
            site.db.import_network(extract, profile="truck", replace=True)
            site.blow("storms", 18)
            timed, preferring = _routes(site, pairs), _routes(site, pairs, penalties="truck")
            broken.append(_broken_row(site, "The import's times", planned))
        over_free = _median_ratio((new.travel_s, old.travel_s) for new, old in zip(timed, free, strict=True))
        targets += [Target(f"{name}, a truck's time over that with `--free-flow`", over_free, 1.15)] * (
            name == _MOUNTAINS
        )
        beside: list[object] = [""] * 4
        if valhalla_version():
            with valhalla_on(extract, by_class=True) as valhalla:
                theirs = [valhalla(pair)[1] for pair in pairs]
            both = [n for n, summary in enumerate(theirs) if summary and timed[n].found]
            over_peer = _median_ratio((timed[n].travel_s, theirs[n]["time"]) for n in both)
            minor = [_minor_pct(routes[n] for n in both) for routes in (timed, preferring)]
            beside = [over_peer, *minor, peer_minor := _peer_minor_pct(theirs[n]["km_by_class"] for n in both)]
            targets.append(Target(f"{name}, a truck's time over Valhalla's", over_peer, 1.0, 1.3))
            work = f"{name}, with the truck's penalties: share on minor roads over Valhalla's"
            targets.append(Target(work, minor[1] / peer_minor, most=1))
        rows.append([name, over_free, *beside])
    with networks.copy_of_roads(networks.large // 10) as site:
        planned = _routes(site, Roads(site).far_pairs(100), **STORMS.arguments())
        site.db.generate_traffic(timezone="UTC")
        broken.append(_broken_row(site, "Rush hours, 80 km/h and `slow_weather`", planned, **_NEW_CLOCK))
    header = ["Roads", "Time over free flow", "Over Valhalla's", "% on minor roads", "With penalties", "Valhalla's"]
    costs = ["Roads", "Driven under", "Plans", "Median minutes planned", "That meet a storm"]
    return Findings(
        targets, [table("A truck's times and roads", header, rows), table("Plans by the old clock", costs, broken)]
    )


def _routes(site: Site, pairs: list[Any], **arguments: Any) -> list[Route]:
    arguments = {"options": TRUCK, "depart_at": DEPARTURE, **arguments}
    return [site.db.route(source, target, **arguments) for source, target in pairs]


def _median_ratio(pairs: Iterable[tuple[float | None, float | None]]) -> float:
    return median([one / other for one, other in pairs if one and other])


def _minor_pct(routes: Iterable[Route]) -> float:
    steps = [step for route in routes for step in route.steps[:-1]]
    is_minor = [not _MINOR.isdisjoint(step.keywords or ()) for step in steps]
    return 100 * float(np.average(is_minor, weights=[distances_m(step)[-1] for step in steps]))


def _peer_minor_pct(routes: Iterable[dict[str, float]]) -> float:
    lengths = [(name in _MINOR_TO_VALHALLA, km) for by_class in routes for name, km in by_class.items()]
    return 100 * sum(km for is_minor, km in lengths if is_minor) / sum(km for _, km in lengths)


def _broken_row(site: Site, clock: str, planned: list[Route], **options: Any) -> list[object]:
    plans = [route for route in planned if route.edges]
    met = [any(each.cause == "weather" for each in site.db.check_route(plan, **options)) for plan in plans]
    return [site.name, clock, len(plans), median([(plan.travel_s or 0) / 60 for plan in plans]), sum(met)]
