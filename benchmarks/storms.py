"""The work beyond the paper's: real and road-like networks under drifting storms."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from prao_db.server.cluster import Cluster

from .algorithms import RULES, Bench, Effort
from .sites import Site, empty_site, size_name
from .trips import NAMED, STORMS, TripResults, measure_trips, two_clients_gain
from .workloads import Roads
from .writes import (
    HourOfWeather,
    Load,
    SmallWrites,
    hour_of_weather,
    load_roads,
    released_package,
    small_writes,
)

_REAL = {"CA": ("cal.cnode", "cal.cedge"), "Harrisburg": ("harrisburg.osm.pbf",)}


@dataclass
class StormResults:
    """`small` and `large` name two sizes of road-like network, and `tenth` one a tenth of the large."""

    small: str
    tenth: str
    large: str
    released: str = "Version 0.1.0"
    trips: dict[str, TripResults] = field(default_factory=dict)
    loads: dict[str, Load] = field(default_factory=dict)
    small_writes: dict[str, SmallWrites] = field(default_factory=dict)
    hour: HourOfWeather | None = None
    two_clients_gains: Any = None
    rules: dict[str, Effort] = field(default_factory=dict)


def run_storms(cluster: Cluster, data: Path, quick: bool, runs: int) -> StormResults:
    small, large = 30_000, 100_000 if quick else 1_200_000
    count = 45 if quick else 195
    results = StormResults(_roads(small), _roads(large // 10), _roads(large))
    for name, files in _REAL.items():
        if (data / files[0]).exists():
            with empty_site(cluster, name) as site:
                site.db.import_network(*(data / file for file in files))
                _drop_rules(site)
                site.blow("storms", 24)
                results.trips[name] = measure_trips(site, count, runs)
    with empty_site(cluster, results.small) as site:
        load_roads(site, small)
        results.hour = hour_of_weather(site)
        site.blow("storms", 24)
        results.trips[site.name] = measure_trips(site, count // 2, runs)
        results.two_clients_gains = two_clients_gain(site, count // 2)
        results.rules = _rules(site, count // 4)
        results.small_writes[site.name] = small_writes(site)
    with empty_site(cluster, results.tenth) as site:
        results.loads[site.name] = load_roads(site, large // 10)
    with released_package() as package, empty_site(cluster, results.released) as site:
        if package:
            results.loads[site.name] = load_roads(site, large, package)
    with empty_site(cluster, results.large) as site:
        results.loads[site.name] = load_roads(site, large)
        site.rows("SELECT prao_internal.learn_keywords(%s)", [list(NAMED)])
        site.db.index(for_keywords=[NAMED])
        site.blow("storms", 18)
        results.trips[site.name] = measure_trips(site, 45 if quick else 100, runs, large=True)
        results.small_writes[site.name] = small_writes(site)
    return results


def _drop_rules(site: Site) -> None:
    """The peers know no turns, closures or local access."""
    site.rows(
        "TRUNCATE prao.turn_restriction, prao.closure;"
        " UPDATE prao.edge SET keywords = array_remove(keywords, 'destination') WHERE 'destination' = ANY (keywords);"
        " DELETE FROM prao.keyword WHERE name = 'destination'"
    )


def _roads(vertices: int) -> str:
    return f"Roads {size_name(vertices)}"


def _rules(site: Site, count: int) -> dict[str, Effort]:
    bench = Bench(site)
    queries = bench.queries(Roads(site).far_pairs(count), STORMS._replace(avoid=("city",)))
    return {"none": bench.measure(queries)} | {rule: bench.measure(queries, (rule,)) for rule in RULES}
