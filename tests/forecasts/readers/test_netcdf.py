import numpy as np
import pytest
import xarray as xr
from pyproj import CRS, Transformer

from prao_db import InputError

HOURS = np.datetime64("2021-01-05T00", "ns") + np.arange(4) * np.timedelta64(1, "h")
GRID = {"lat": [48.0, 46.0], "lon": [9.0, 10.0]}


def uniform(values, **attributes):
    return ("time", "lat", "lon"), np.multiply.outer(values, np.ones((2, 2))), attributes


def at_vertex(values, vertex=1):
    return {hour: value for (at, hour), value in values.items() if at == vertex}


@pytest.fixture
def load(db, network, tmp_path):
    network((9.25, 47), (9.75, 47), (20, 47))

    def run(variables, coords=None, file_format="NETCDF4", cut=0, **options):
        path = tmp_path / "model.nc"
        dataset = xr.Dataset(variables, coords or {"time": HOURS[:3], **GRID})
        if "time" in dataset and dataset.time.dtype.kind == "M":
            dataset.time.encoding["units"] = "hours since 2021-01-01"
        dataset.to_netcdf(path, format=file_format, engine="netcdf4")
        path.write_bytes(path.read_bytes()[: -cut or None])
        return db.load_forecast(path, **options)

    return run


def test_a_packed_grid_in_any_order_of_dimensions_is_interpolated(load, held):
    values = np.array([[[10.0, 20]] * 2, [[30, np.nan]] * 2])
    packed = {"dtype": "int16", "scale_factor": 0.5, "_FillValue": -32768}
    attributes = {"standard_name": "wind_speed", "units": "m s-1"}
    load({"ff": xr.Variable(("lon", "lat", "time"), values, attributes, packed)}, {"time": HOURS[:2], **GRID})
    assert held("wind") == {(1, 0): 15, (2, 0): 25, (1, 1): 20}


def test_a_total_needs_its_period_from_the_file_or_the_caller(load, held):
    with pytest.raises(InputError, match="does not say over what period"):
        load({"tp": uniform([1, 3, 6], units="mm")})
    load({"tp": uniform([1, 3, 6], units="mm")}, accumulation="run")
    assert at_vertex(held("precipitation")) == {0: 2, 1: 3}
    bounds = ("time", "ends"), np.stack([HOURS[:3], HOURS[1:]], axis=1)
    coords = {"time": ("time", HOURS[:3], {"bounds": "periods"}), **GRID}
    load({"tp": uniform([1, 3, 6], units="mm", cell_methods="time: sum"), "periods": bounds}, coords)
    assert at_vertex(held("precipitation")) == {0: 1, 1: 3, 2: 6}


def test_a_rate_becomes_millimetres_in_the_hour(load, held):
    summary = load({"pr": uniform([0, 0.001, 0.002], standard_name="precipitation_flux", units="kg m-2 s-1")})
    assert at_vertex(held("precipitation")) == {0: 0, 1: 3.6, 2: 7.2}
    assert summary.variables[0].unit == "mm"


def test_confidence_comes_from_the_file_where_it_has_one(load, held):
    load({"wind": uniform([1, 2, 3], units="kn"), "confidence": uniform([0.9, 0.2, np.nan])}, confidence=0.7)
    assert at_vertex(held("wind", "confidence")) == {0: 0.9, 1: 0.2, 2: 0.7}


def test_levels_members_and_lead_times_are_told_apart(load, held):
    dims = "number", "step", "height", "lat", "lon"
    east = np.einsum("n,h,syx->nshyx", [1, 2, 9], [3, 6], np.ones((2, 2, 2)))
    variables = {"u": (dims, east, {"units": "m/s"}), "v": (dims, east * 4 / 3, {"units": "m/s"})}
    coords = {
        "time": HOURS[1],
        "step": HOURS[1:3] - HOURS[0],
        "height": ("height", [10, 100], {"units": "m"}),
    } | GRID
    with pytest.raises(InputError, match=r"(?s)--level 10m.*--level 100m.*loads as wind_100m"):
        load(variables, coords)
    load(variables, coords, fields="wind")
    load(variables, coords, level="100m")
    assert at_vertex(held("wind")) == {2: 10, 3: 10}
    assert at_vertex(held("wind_100m")) == {2: 20, 3: 20}


@pytest.mark.parametrize("has_degrees", [True, False])
def test_a_projected_grid_loads_with_or_without_its_longitudes(load, held, has_degrees):
    crs = CRS("EPSG:3035")
    x, y = np.arange(4200e3, 4400e3, 10e3), np.arange(2600e3, 2700e3, 10e3)
    east, north = np.meshgrid(x, y)
    to_degrees = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    coords = {"time": HOURS[0]} | {
        name: (name, axis, {"standard_name": f"projection_{name}_coordinate"}) for name, axis in (("x", x), ("y", y))
    }
    variables = {
        "vis": (("y", "x"), east / 1000, {"units": "m", "grid_mapping": "crs"}),
        "crs": ((), 0, crs.to_cf()),
    }
    if has_degrees:
        lon, lat = to_degrees.transform(east, north)
        variables |= {"longitude": (("y", "x"), lon), "latitude": (("y", "x"), lat)}
    load(variables, coords)
    expected, _ = to_degrees.transform([9.25, 9.75], [47, 47], direction="INVERSE")
    assert held("visibility") == pytest.approx({(1, 0): expected[0] / 1000, (2, 0): expected[1] / 1000}, abs=0.02)


def test_stations_in_netcdf_reach_only_nearby_vertices(load, held):
    coords = {"time": HOURS[:1], "lon": ("station", [np.nan, 9.2, 30]), "lat": ("station", [47, 47, 47])}
    load({"wind": (("station", "time"), [[1], [12.0], [50]], {"units": "kn"})}, coords)
    assert held("wind") == {(1, 0): 12}


def test_files_that_cannot_be_used_say_why(load, sql):
    wind = {"wind": uniform([30.0, 30, 30], units="m/s")}
    for file_format in ("NETCDF4", "NETCDF3_CLASSIC", "NETCDF3_64BIT"):
        with pytest.raises(InputError, match="cut short"):
            load(wind, file_format=file_format, cut=16)
    model_years = "time", [0, 1, 2], {"units": "hours since 2021-01-05", "calendar": "360_day"}
    for variables, coords, cause in [
        (
            wind,
            {"time": HOURS[:3], "lat": [0, 1], "lon": [0, 1]},
            "misses the network: it has longitude 0.00 to 1.00",
        ),
        (wind, {"time": model_years, **GRID}, "360_day calendar"),
        (wind, {"time": HOURS[:3], "lat": [5e6, 6e6], "lon": [0, 1]}, "not longitudes and latitudes"),
        (wind, {"time": HOURS[:3]}, "no field with longitudes"),
        ({"wind": uniform([np.nan] * 3, units="m/s")}, None, "gives no vertex a value"),
        ({"wind": uniform([5, -999, 5], units="m/s")}, None, "-999 m/s .* impossible"),
        ({"wdir": uniform([350, 10, 0], units="degree")}, None, "cannot be interpolated"),
    ]:
        with pytest.raises(InputError, match=cause):
            load(variables, coords)
    assert sql("SELECT name FROM prao.variable") == []
