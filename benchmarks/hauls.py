"""Far trips under a driver's hours and with a deadline, and what planning the rests with the route gains."""

import json
from collections import Counter
from datetime import timedelta
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from prao_db import Route
from prao_db.client.link import Link, steadily
from prao_db.client.request import QUERY, trip_request
from prao_db.engine import Engine
from prao_db.engine.planning.planner import Planner

from .networks import CALIFORNIA, Networks
from .passes import Way, one_pass, timed_passes
from .report import STATUSES, Findings, Target, median, spread, table
from .sites import DEPARTURE, Site, check, empty_site
from .workloads import STORMS, WINDY, Pair, Roads

_PARKING_EVERY_S = 1800
_CALM = f"depart_at => '{DEPARTURE}'"
_WAYS: dict[str, tuple[str, dict[str, Any]]] = {
    "Fair weather": (_CALM, {}),
    "Fair weather, `driver`": (_CALM, {"driver": "eu"}),
    "Storms": (WINDY, {}),
    "Storms, `stop_at`": (WINDY, {"stop_at": ["parking"]}),
    "Storms, `driver`": (WINDY, {"driver": "eu"}),
}
_FAIR, _FAIR_DRIVER, _STOPS, _, _DRIVER = _WAYS
_DEADLINE = "Storms, `arrive_by` two hours after the earliest arrival"


def run_hauls(networks: Networks, runs: int) -> Findings:
    findings, rows, gains = Findings([], []), list[list[object]](), list[list[object]]()
    if (networks.data / "cal.cnode").exists():
        with empty_site(networks.cluster, CALIFORNIA) as site:
            site.db.import_network(networks.data / "cal.cnode", networks.data / "cal.cedge")
            park_along_the_roads(site)
            site.blow("storms", 48)
            measure(site, 40 if networks.quick else 200, runs, findings, rows, gains)
    with networks.roads(networks.large) as site:
        measure(site, 40 if networks.quick else 60, runs, findings, rows, gains)
    header = ["Roads", "Trip with `wait`", "Median", "Runs", "95%", *(f"`{status}`" for status in STATUSES)]
    compared = ["Roads", "Hauls", "No rests fit", "Arrives later", "Median, min", "Most, min"]
    tables = [table("Hauls, in ms", header, rows), table("The route first, and its rests afterwards", compared, gains)]
    return Findings(findings.targets, tables)


def park_along_the_roads(site: Site) -> None:
    """On each edge that crosses a multiple of 30 km from one vertex. California's roads are all of 60 km/h."""
    site.db.generate_weather("storms", start=DEPARTURE.replace(minute=0), hours=1)
    roads = Roads(site)
    rings = dijkstra(roads.graph(), indices=0) // _PARKING_EVERY_S
    parks = roads.edges[rings[roads.tails] != rings[roads.heads]].tolist()
    site.rows("UPDATE prao.edge SET keywords = keywords || '{parking}' WHERE id = ANY (%s)", [parks])


def measure(
    site: Site, trips: int, runs: int, findings: Findings, rows: list[list[object]], gains: list[list[object]]
) -> None:
    def way(weather: str, options: dict[str, Any], deadlines: dict[Pair, Any] | None = None) -> Way:
        statement = f"SELECT * FROM prao_trip(%s::bigint, %s::bigint, {weather}, wait => true, options => %s)"

        def ask(pair: Pair) -> Any:
            own = {"arrive_by": deadlines[pair].isoformat()} if deadlines else {}
            return site.rows(statement, [*pair, json.dumps(options | own)])[0]

        return Way(ask)

    pairs, ways = Roads(site).far_pairs(trips), {name: way(*asked) for name, asked in _WAYS.items()}
    first = one_pass(pairs, ways)
    deadlines = {pair: (trip[4] or DEPARTURE) + timedelta(hours=2) for pair, (_, trip) in first[_STOPS].items()}
    ways[_DEADLINE] = way(WINDY, {}, deadlines)
    times = timed_passes(pairs, ways, runs)
    statuses = {name: Counter(trip[0] for _, trip in times.runs[0][name].values()) for name in ways}
    for name in ways:
        figures = [median(times.ms(name)), spread(times.ms(name)), median(times.ms(name, 95))]
        rows.append([site.name, name, *figures, *(statuses[name][status] for status in STATUSES)])
    stormy = statuses[_DRIVER]
    figures_and_targets: list[tuple[str, Any, float | None, float | None]] = [
        ("with `driver`: time over that without", times.ms(_FAIR_DRIVER) / times.ms(_FAIR), None, 3),
        ("with `driver`: 95% over the median", times.ms(_FAIR_DRIVER, 95) / times.ms(_FAIR_DRIVER), None, 10),
        ("with `driver`, in storms: % proven", 100 * (stormy["optimal"] + stormy["no_route"]) / trips, 95, None),
        ("with `driver`, in storms: % `undecided`", 100 * stormy["undecided"] / trips, None, 1),
        ("with `arrive_by`: time over a trip with stops", times.ms(_DEADLINE) / times.ms(_STOPS), None, 6),
    ]
    findings.targets.extend(
        Target(f"{site.name}, far trips {work}", figure, least, most)
        for work, figure, least, most in figures_and_targets
    )
    gains.append([site.name, *_gains(site, pairs)])


def _gains(site: Site, pairs: list[Pair]) -> list[object]:
    """Of the hauls that need a rest, those that the usual way cannot plan or plans worse."""
    engine, later_min = Engine(), []
    for pair in pairs:
        together: Route = site.db.route(*pair, **STORMS.arguments(), wait=True, driver="eu")
        check(not together.found or not site.db.check_route(together), f"the haul {pair} is not allowed")
        if any(stop.rest for stop in together.stops if stop.seq > 1):
            later_min.append((_with_rests_put_in(site, engine, pair) - (together.travel_s or 0)) / 60)
    later = np.array(later_min)
    worse = later[(later >= 1) & np.isfinite(later)]
    shown = [round(figure(worse)) if len(worse) else "" for figure in (np.median, np.max)]
    return [len(later), int(np.isinf(later).sum()), len(worse), *shown]


def _with_rests_put_in(site: Site, engine: Engine, pair: Pair) -> float:
    """The time of the best route with no driver, once the best rests and waits have been fitted to it."""
    request = trip_request(*pair, **STORMS.arguments(), wait=True, driver="eu").json()

    def fit(connection: Any, _here: bool) -> float:
        link = Link(connection, QUERY, [request])
        workspace = engine.workspace(link.work, link.state, link.fetch)
        path = Planner(workspace, link.work | {"driver": None}).best().passages
        travel_us: float = Planner(workspace, link.work).haul_plans().fit(path).arrive_us - link.work["start_us"]
        return travel_us / 1e6

    return steadily(site.db._session, fit)
