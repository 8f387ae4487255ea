"""Loading a gridded forecast, beside a plain INSERT of as many values."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter

from .networks import Networks
from .processes import command_s, in_own_process, prao_command
from .report import Findings, Target, median, table
from .sites import FIRST_HOUR, Site, check, median_ms

# Each has a unit, a mean and a standard deviation.
_FIELDS = {"wind": ("m/s", 10, 5), "gust": ("m/s", 16, 7), "temperature": ("K", 278, 5), "prate": ("mm/h", 0, 2)}
_SPACING_DEG = 0.25


def run_forecasts(networks: Networks, runs: int) -> Findings:
    targets, rows = [], []
    loads = (networks.large // 10, 4, 48, _by_the_api, 1), (networks.large // 12, 2, 24, _by_the_command, 2 * runs)
    for vertices, variables, hours, load, count in loads:
        with networks.copy_of_roads(vertices) as site, TemporaryDirectory() as folder:
            _write_grid(site, path := Path(folder, "run.nc"), variables, hours)
            loads_s = []
            for _ in range(count):
                site.rows("DELETE FROM prao.variable")
                site.rows("VACUUM FULL prao_internal.weather, prao_internal.node_weather")
                site.rows("CHECKPOINT")
                loads_s.append(load(site, path, hours))
                ((layers,),) = site.rows("SELECT sum(coverage_pct / 100) FROM prao.forecast_hours")
                check(layers == variables * hours, "the forecasts stored")
            insert_s = _insert_an_hour_s(site) * variables * hours
        way = "`db.load_forecast`" if load is _by_the_api else "`prao forecast load`"
        work = f"{site.name}, {way} of {variables} variables for {hours} hours"
        targets.append(Target(f"{work}: time over a plain INSERT", np.array(loads_s) / insert_s, most=0.25))
        rows.append((work, median(loads_s), insert_s))
    return Findings(targets, [table("Loading forecasts, in seconds", ["Work", "Load", "Plain INSERT, scaled"], rows)])


def _by_the_api(site: Site, path: Path, hours: int) -> float:
    return in_own_process(site.dsn, f"load_forecast({str(path)!r}, hours={hours})").seconds


def _by_the_command(site: Site, path: Path, hours: int) -> float:
    return command_s(prao_command("forecast", "load", str(path), "--hours", str(hours), "--dsn", site.dsn))


def _write_grid(site: Site, path: Path, count: int, hours: int) -> None:
    """Smooth random fields on a grid like the global models'."""
    ((west, south, east, north),) = site.rows(
        "SELECT min(ST_X(geom)), min(ST_Y(geom)), max(ST_X(geom)), max(ST_Y(geom)) FROM prao.vertex"
    )
    lon, lat = (np.arange(low - 1, high + 1, _SPACING_DEG) for low, high in ((west, east), (south, north)))
    first, random, variables = np.datetime64(FIRST_HOUR.replace(tzinfo=None), "ns"), np.random.default_rng(0), {}
    for name, (unit, mean, deviation) in list(_FIELDS.items())[:count]:
        noise = gaussian_filter(random.normal(size=(hours, len(lat), len(lon))), 2)
        values = np.maximum(mean + deviation * noise / noise.std(), 0).astype(np.float32)
        variables[name] = ("time", "lat", "lon"), values, {"units": unit}
    times = {"time": first + np.arange(hours) * np.timedelta64(1, "h"), "forecast_reference_time": first}
    xr.Dataset(variables, {**times, "lat": lat, "lon": lon}).to_netcdf(path)


def _insert_an_hour_s(site: Site) -> float:
    """Of one variable."""
    site.rows(
        "CREATE TABLE plain (variable int, vertex bigint, valid_at timestamptz, value float8, confidence float8,"
        " PRIMARY KEY (variable, valid_at, vertex)); CREATE TABLE given AS SELECT id FROM prao.vertex ORDER BY id"
    )
    insert = "INSERT INTO plain SELECT 1, id, now() + %s * interval '1 hour', 10, 0.9 FROM given"
    return median_ms(lambda hour: site.rows(insert, [hour]), range(4)) / 1000
