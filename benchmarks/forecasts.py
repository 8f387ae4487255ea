"""Loading gridded forecasts, routing on them, and the report of closures."""

import statistics
import subprocess
import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter

from .sites import DEPARTURE, FIRST_HOUR, Site, check, timed, times_ms
from .workloads import Pair, Roads
from .writes import CHECKOUT, Load, in_own_process

HOURS, FEW_HOURS, RELOADS = 48, 12, 24
# Each has a unit, a mean and a standard deviation.
_FIELDS = {"wind": ("m/s", 10, 5), "gust": ("m/s", 16, 7), "temperature": ("K", 278, 5), "prate": ("mm/h", 0, 2)}
_SPACING_DEG = 0.25
_SIZE = (
    "SELECT sum(pg_total_relation_size('prao_internal.' || name))"
    " FROM unnest('{weather, node_weather, weather_window, forecast_run, source_step}'::text[]) name"
)
_REPORT = """
import sys, time, prao_db
with prao_db.connect(sys.argv[1]) as db:
    began = time.perf_counter()
    text = db.report("closures", avoid_weather=["wind > 40 mph"], valid_at=sys.argv[2])
    print(time.perf_counter() - began, text)
"""


@dataclass
class GridLoad:
    """Of four variables. `insert_s` is a plain INSERT's time for as many values, from that for four hours of one."""

    load: Load
    few_hours: Load
    values: int
    size_bytes: int
    insert_s: float


def write_grid(site: Site, path: Path, seed: int) -> None:
    """Smooth random fields on a grid like the global models', from a run that is a second newer for each seed."""
    ((west, south, east, north),) = site.rows(
        "SELECT min(ST_X(geom)), min(ST_Y(geom)), max(ST_X(geom)), max(ST_Y(geom)) FROM prao.vertex"
    )
    lon, lat = (np.arange(low - 1, high + 1, _SPACING_DEG) for low, high in ((west, east), (south, north)))
    first, random, variables = np.datetime64(FIRST_HOUR.replace(tzinfo=None), "ns"), np.random.default_rng(seed), {}
    for name, (unit, mean, deviation) in _FIELDS.items():
        noise = gaussian_filter(random.normal(size=(HOURS, len(lat), len(lon))), 2)
        values = np.maximum(mean + deviation * noise / noise.std(), 0).astype(np.float32)
        variables[name] = ("time", "lat", "lon"), values, {"units": unit}
    issued = first - np.timedelta64(RELOADS - seed, "s")
    times = {"time": first + np.arange(HOURS) * np.timedelta64(1, "h"), "forecast_reference_time": issued}
    xr.Dataset(variables, {**times, "lat": lat, "lon": lon}).to_netcdf(path)


def _empty(site: Site) -> None:
    site.rows("DELETE FROM prao.variable")
    site.rows("VACUUM FULL prao_internal.weather, prao_internal.node_weather")
    site.rows("CHECKPOINT")


def _insert_s_a_value(site: Site) -> float:
    site.rows(
        "CREATE TABLE plain (variable int, vertex bigint, valid_at timestamptz, value float8, confidence float8,"
        " PRIMARY KEY (variable, valid_at, vertex)); CREATE TABLE given AS SELECT id FROM prao.vertex ORDER BY id"
    )
    insert = "INSERT INTO plain SELECT 1, id, now() + %s * interval '1 hour', 10, 0.9 FROM given"
    ms = statistics.median(times_ms(partial(site.rows, insert), [[hour] for hour in range(4)]))
    ((count,),) = site.rows("SELECT count(*) FROM given")
    site.rows("DROP TABLE plain, given")
    return float(ms / 1000 / count)


def load_grid(site: Site) -> GridLoad:
    """It leaves the site with this weather in place of its own."""
    with TemporaryDirectory() as folder:
        write_grid(site, path := Path(folder, "run.nc"), 0)
        loads = []
        for hours in (FEW_HOURS, HOURS):
            _empty(site)
            loads.append(in_own_process(site, f"load_forecast({str(path)!r}, hours={hours})"))
    ((values,),) = site.rows(
        "SELECT sum(coverage_pct / 100 * (SELECT count(*) FROM prao.vertex)) FROM prao.forecast_hours"
    )
    check(values == len(_FIELDS) * HOURS * site.rows("SELECT count(*) FROM prao.vertex")[0][0], "the forecasts stored")
    return GridLoad(loads[1], loads[0], int(values), int(site.rows(_SIZE)[0][0]), _insert_s_a_value(site) * int(values))


def size_after_reloads(site: Site) -> float:
    """Over the size after the first. Between two, VACUUM does what autovacuum would in the hour."""
    _empty(site)
    sizes = []
    with TemporaryDirectory() as folder:
        for seed in range(RELOADS + 1):
            write_grid(site, path := Path(folder, f"{seed}.nc"), seed)
            site.db.load_forecast(path)
            site.rows("VACUUM prao_internal.weather, prao_internal.node_weather")
            sizes.append(site.rows(_SIZE)[0][0])
    return float(sizes[-1] / sizes[0])


def packed_over_plain(site: Site, count: int) -> dict[str, float]:
    """For each engine, the median over far trips of the time on the packed storms over that on a plain copy."""
    site.rows(
        "INSERT INTO prao.variable (name, unit) VALUES ('copy', 'mph');"
        " SELECT prao_put_forecast('copy', valid_at, array_agg(vertex), array_agg(value), array_agg(confidence))"
        " FROM prao.forecast WHERE variable = 'wind' GROUP BY valid_at"
    )
    site.rows("VACUUM ANALYZE prao_internal.weather")
    pairs, ratios = Roads(site).far_pairs(count), {}

    def ratio(engine: str, turn: int, pair: Pair) -> float:
        statement = (
            "SELECT * FROM prao_route(%s::bigint, %s::bigint, avoid_weather => ARRAY[%s || ' > 40 mph'],"
            " depart_at => %s, options => jsonb_build_object('engine', %s::text))"
        )
        order = ("wind", "copy")[:: -1 if turn % 2 else 1]
        found = {name: timed(partial(site.rows, statement, [*pair, name, DEPARTURE, engine])) for name in order}
        check(found["wind"][1] == found["copy"][1], f"the route of {pair} on packed weather")
        return found["wind"][0] / found["copy"][0]

    for engine in ("python", "plpgsql"):
        # The first pass warms the caches.
        for _ in range(2):
            ratios[engine] = statistics.median(ratio(engine, turn, pair) for turn, pair in enumerate(pairs))
    site.rows("DELETE FROM prao.variable WHERE name = 'copy'")
    return ratios


def closure_reports_s(site: Site, released_dsn: str, package: Path) -> tuple[float, float]:
    """The medians for this version and for 0.1.0, taking turns on the same storms."""

    def report(folder: Path, dsn: str) -> tuple[float, str]:
        command = [sys.executable, "-c", _REPORT, dsn, FIRST_HOUR.isoformat()]
        seconds, text = subprocess.run(command, capture_output=True, text=True, check=True, cwd=folder).stdout.split(
            " ", 1
        )
        return float(seconds), text

    turns = [(report(CHECKOUT, site.dsn), report(package, released_dsn)) for _ in range(3)]
    check(turns[0][0][1] == turns[0][1][1], "the closure report")
    return statistics.median(ours[0] for ours, _ in turns), statistics.median(theirs[0] for _, theirs in turns)
