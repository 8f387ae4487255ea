"""The benchmark of gridded forecasts, at three sizes of network."""

from dataclasses import dataclass, field

from prao_db.server.cluster import Cluster

from .forecasts import GridLoad, closure_reports_s, load_grid, packed_over_plain, size_after_reloads
from .sites import FIRST_HOUR, Site, empty_site, roads_site, size_name
from .writes import in_own_process, load_roads, released_package


@dataclass
class ForecastResults:
    """`small` and `tenth` name the networks of the figures that are taken at one size."""

    small: str
    tenth: str
    grids: dict[str, GridLoad] = field(default_factory=dict)
    packed_over_plain: dict[str, float] = field(default_factory=dict)
    growth_by_reloads: float = 0
    closure_reports_s: tuple[float, float] | None = None


def run_forecasts(cluster: Cluster, quick: bool) -> ForecastResults:
    small, large = 30_000, 100_000 if quick else 1_200_000
    results = ForecastResults(f"Roads {size_name(small)}", f"Roads {size_name(large // 10)}")
    with empty_site(cluster, results.small) as site:
        load_roads(site, small)
        site.blow("storms", 24)
        results.packed_over_plain = packed_over_plain(site, 22 if quick else 97)
        results.growth_by_reloads = size_after_reloads(site)
    with empty_site(cluster, results.tenth) as site:
        load_roads(site, large // 10)
        results.closure_reports_s = _closure_reports_s(cluster, site, large // 10)
        results.grids[site.name] = load_grid(site)
    with roads_site(cluster, large) as site:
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
