"""The work beyond the paper's: real and road-like networks under drifting storms."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from prao_db.server.cluster import Cluster

from .algorithms import RULES, Bench, Effort
from .forecasts import GridLoad, closure_reports_s, load_grid, packed_over_plain, size_after_reloads
from .plans import PlanResults, measure_plans
from .sites import FIRST_HOUR, Site, empty_site, size_name
from .trips import NAMED, STORMS, TripResults, measure_trips, two_clients_gain
from .workloads import Roads
from .writes import (
    HourOfWeather,
    Load,
    SmallWrites,
    hour_of_weather,
    in_own_process,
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
    grids: dict[str, GridLoad] = field(default_factory=dict)
    packed_over_plain: dict[str, float] = field(default_factory=dict)
    growth_by_reloads: float = 0
    closure_reports_s: tuple[float, float] | None = None
    plans: PlanResults = field(default_factory=PlanResults)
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
        site.blow("storms", 24)
        results.packed_over_plain = packed_over_plain(site, count // 2)
        results.growth_by_reloads = size_after_reloads(site)
    with empty_site(cluster, results.tenth) as site:
        results.loads[site.name] = load_roads(site, large // 10)
        results.closure_reports_s = _closure_reports_s(cluster, site, large // 10)
        results.grids[site.name] = load_grid(site)
    with released_package() as package, empty_site(cluster, results.released) as site:
        if package:
            results.loads[site.name] = load_roads(site, large, package)
    with empty_site(cluster, results.large) as site:
        results.loads[site.name] = load_roads(site, large)
        site.rows("SELECT prao_internal.learn_keywords(%s)", [list(NAMED)])
        site.db.index(for_keywords=[NAMED])
        site.blow("storms", 18)
        results.trips[site.name] = measure_trips(site, 45 if quick else 100, runs, large=True)
        results.plans = measure_plans(site, 45 if quick else 100, runs)
        results.small_writes[site.name] = small_writes(site)
        results.grids[site.name] = load_grid(site)
    return results


def _closure_reports_s(cluster: Cluster, site: Site, vertices: int) -> tuple[float, float] | None:
    with released_package() as package, empty_site(cluster, "Closure reports", "released") as released:
        if not package:
            return None
        load_roads(released, vertices, package)
        in_own_process(released, f"generate_weather('storms', start='{FIRST_HOUR}')", package)
        released.rows("VACUUM ANALYZE")
        site.blow("storms", 24)
        return closure_reports_s(site, released.dsn, package)


def _roads(vertices: int) -> str:
    return f"Roads {size_name(vertices)}"


def _rules(site: Site, count: int) -> dict[str, Effort]:
    bench = Bench(site)
    queries = bench.queries(Roads(site).far_pairs(count), STORMS._replace(avoid=("city",)))
    return {"none": bench.measure(queries)} | {rule: bench.measure(queries, (rule,)) for rule in RULES}
