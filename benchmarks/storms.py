"""The work beyond the paper's: real and road-like networks under drifting storms."""

from dataclasses import dataclass, field
from pathlib import Path

from prao_db.server.cluster import Cluster

from .algorithms import RULES, Bench, Effort
from .sites import Site, empty_site, size_name
from .trips import STORMS, TripResults, measure_trips
from .workloads import Roads
from .writes import HourOfWeather, Load, SmallWrites, hour_of_weather, load_roads, small_writes

_REAL = {"CA": ("cal.cnode", "cal.cedge"), "Harrisburg": ("harrisburg.osm.pbf",)}


@dataclass
class StormResults:
    """`small` and `large` name two sizes of road-like network, and `tenth` one a tenth of the large."""

    small: str
    tenth: str
    large: str
    trips: dict[str, TripResults] = field(default_factory=dict)
    loads: dict[str, Load] = field(default_factory=dict)
    small_writes: dict[str, SmallWrites] = field(default_factory=dict)
    hour: HourOfWeather | None = None
    rules: dict[str, Effort] = field(default_factory=dict)


def run_storms(cluster: Cluster, data: Path, quick: bool) -> StormResults:
    small, large = 30_000, 100_000 if quick else 1_200_000
    count = 40 if quick else 200
    results = StormResults(_roads(small), _roads(large // 10), _roads(large))
    for name, files in _REAL.items():
        if (data / files[0]).exists():
            with empty_site(cluster, name) as site:
                site.db.import_network(*(data / file for file in files))
                site.blow("storms", 24)
                results.trips[name] = measure_trips(site, count, count // 4)
    with empty_site(cluster, results.small) as site:
        load_roads(site, small)
        results.hour = hour_of_weather(site)
        site.blow("storms", 24)
        results.trips[site.name] = measure_trips(site, count, count // 10)
        results.rules = _rules(site, count // 2)
        results.small_writes[site.name] = small_writes(site)
    with empty_site(cluster, results.tenth) as site:
        results.loads[site.name] = load_roads(site, large // 10)
    with empty_site(cluster, results.large) as site:
        results.loads[site.name] = load_roads(site, large)
        site.blow("storms", 18)
        results.trips[site.name] = measure_trips(site, count // 2, 5)
        results.small_writes[site.name] = small_writes(site)
    return results


def _roads(vertices: int) -> str:
    return f"Roads {size_name(vertices)}"


def _rules(site: Site, count: int) -> dict[str, Effort]:
    bench = Bench(site)
    queries = bench.queries(Roads(site).far_pairs(count), STORMS._replace(avoid=("city",)))
    return {"none": bench.measure(queries)} | {rule: bench.measure(queries, (rule,)) for rule in RULES}
