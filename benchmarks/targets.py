"""The project's speed targets, each set against what was measured."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from . import trips as ways
from .forecasts import FEW_HOURS, HOURS
from .gridded import ForecastResults
from .plans import AT_THE_START, CLOSURES, WAITING, PlanResults
from .storms import StormResults
from .trips import API, PLPGSQL, PYTHON, TripResults


class Target(NamedTuple):
    """`runs` is one figure, or one for each run. The target is for their median."""

    work: str
    runs: Any
    least: float | None = None
    most: float | None = None

    @property
    def measured(self) -> float:
        return float(np.median(self.runs))

    @property
    def met(self) -> bool:
        return (self.least is None or self.measured >= self.least) and (self.most is None or self.measured <= self.most)


def targets(results: StormResults) -> Iterator[Target]:
    small, large = results.trips[results.small], results.trips[results.large]
    if california := results.trips.get("CA"):
        yield from _trip_targets(california, 25, 15, 10, 4, tail=1)
        stopping = california.far.ms(ways.WITH_STOPS) / california.far.ms(ways.UNHINDERED)
        yield Target("CA, far pairs: time with stops over time without obstacles", stopping, most=3)
    yield from _trip_targets(large, 6000, 500, 2500, 50, tail=25)
    yield from _large_targets(large)
    growth = large.short.ms(API) / small.short.ms(API)
    yield Target(f"Python API, 10 edges: {large.name} over {small.name}", growth, most=1.5)
    yield Target(f"{small.name}: throughput of two pgbench clients over one", results.two_clients_gains, least=1.7)
    if hour := results.hour:
        yield Target(
            "An hour of weather for 30K vertices: time over a plain INSERT", hour.put_ms / hour.insert_ms, most=1
        )
        yield Target("Typed weather: bytes a value", hour.bytes_per_sample, most=25)
    few, many = results.small_writes[small.name], results.small_writes[large.name]
    sizes = f"{large.name} over {small.name}"
    yield Target(f"One vertex's weather: {sizes}", many.vertex_weather_ms / few.vertex_weather_ms, most=3)
    yield Target(f"One edge's keywords: {sizes}", many.edge_keywords_ms / few.edge_keywords_ms, most=3)
    tenth, whole = results.loads[results.tenth], results.loads[large.name]
    yield Target(f"Load and index: {large.name} over {results.tenth}", whole.seconds / tenth.seconds, most=13)
    if released := results.loads.get(results.released):
        yield Target(
            f"Load and index {large.name}: time over version 0.1.0's", whole.seconds / released.seconds, most=1
        )
    yield Target(f"Load and index {large.name}: peak GB, client and server", whole.peak_gb, most=4)


def plan_targets(plans: PlanResults) -> Iterator[Target]:
    name = plans.name
    statuses, work = plans.statuses[AT_THE_START], f"{name}, far pairs, `stop_at` empty"
    yield Target(
        f"{work}: % `optimal` or `no_route`", 100 * (statuses["optimal"] + statuses["no_route"]) / statuses.total(), 99
    )
    for figure, of in (("median", np.median), ("total", np.sum)):
        ratios = of(plans.far_ms[AT_THE_START], axis=1) / of(plans.far_ms[WAITING], axis=1)
        yield Target(f"{work}: {figure} time over that with stops anywhere", ratios, most=3)
    for kind, turns in plans.with_closures.items():
        yield Target(
            f"{name}, 10 edges, {kind}: time with {CLOSURES:,} closures elsewhere, over without", turns, most=1.2
        )


def forecast_targets(results: ForecastResults) -> Iterator[Target]:
    for name, grid in results.grids.items():
        yield Target(f"{name}, gridded load: time over a plain INSERT", grid.load.seconds / grid.insert_s, most=0.25)
        yield Target(f"{name}, gridded load: bytes a value", grid.size_bytes / grid.values, most=8)
        growth = grid.load.client_gb / grid.few_hours.client_gb
        yield Target(f"{name}, gridded load: client's peak memory for {HOURS} hours over {FEW_HOURS}", growth, most=1.1)
    for engine, ratio in results.packed_over_plain.items():
        yield Target(f"{results.small}, far pairs, `{engine}`: time on packed weather over plain", ratio, most=1.05)
    if reports_s := results.closure_reports_s:
        yield Target(
            f"{results.tenth}, closure report: times faster than version 0.1.0", reports_s[1] / reports_s[0], 5
        )


def _trip_targets(
    trips: TripResults, python_short: float, python_far: float, plpgsql_short: float, plpgsql_far: float, tail: float
) -> Iterator[Target]:
    short, far, name = trips.short, trips.far, trips.name
    for engine, way, work, workload, least in (
        ("Python", PYTHON, "10 edges", short, python_short),
        ("Python", PYTHON, "far pairs", far, python_far),
        ("PL/pgSQL", PLPGSQL, "10 edges", short, plpgsql_short),
        ("PL/pgSQL", PLPGSQL, "far pairs", far, plpgsql_far),
    ):
        yield Target(f"{name}, {work}, {engine} engine: times faster", workload.times_faster(way), least)
    boxed = short.times_faster(PYTHON, peer=ways.BOXED_PEER)
    yield Target(f"{name}, 10 edges, Python engine: times faster than a bounding box", boxed, 1)
    yield Target(f"{name}, 10 edges, Python API: `SELECT 1` round trips", short.ms(API) / trips.select_one_ms, most=8)
    proven = 100 * (far.statuses["optimal"] + far.statuses["no_route"]) / far.statuses.total()
    yield Target(f"{name}, far pairs: % `optimal` or `no_route`", proven, 85)
    yield Target(f"{name}, far pairs, 95th percentile: times faster", far.times_faster(PYTHON, 95), tail)


def _large_targets(trips: TripResults) -> Iterator[Target]:
    name = trips.name
    yield Target(f"{name}, far pairs, worst: times faster", trips.far.times_faster(PYTHON, 100), 3)
    if avoiding := trips.avoiding:
        for way, which, least in ((ways.NAMED_SET, "named with `--for`", 300), (ways.UNNAMED_SET, "not named", 40)):
            yield Target(f"{name}, far pairs, avoiding a set {which}: times faster", avoiding.times_faster(way), least)
    for work, workload, least in (("10-edge", trips.short, 20), ("far", trips.far, 30)):
        first = workload.times_faster(ways.NEW_PYTHON)
        yield Target(f"{name}, first {work} trip on a new connection: times faster", first, least)
    for way, ratios in trips.after_edits.items():
        yield Target(f"{name}, far pairs, {way}: time after 100 edges are 10% faster, over before", ratios, most=2)
    yield Target(f"{name}: engine cache after the far trips, MB", trips.cache_mb, most=256)
