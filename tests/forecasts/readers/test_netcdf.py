import numpy as np
import pytest
import xarray as xr
from pyproj import CRS, Transformer

from prao_db import InputError, PraoWarning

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


@pytest.mark.parametrize(
    ("east", "north", "variable"),
    [
        ("UGRD_10maboveground", "VGRD_10maboveground", "wind"),
        ("UGRD_80maboveground", "VGRD_80maboveground", "wind_80m"),
        ("MAXUW_10maboveground", "MAXVW_10maboveground", "wind"),
        ("u-component_of_wind_height_above_ground", "v-component_of_wind_height_above_ground", "wind"),
        ("UGRD_tropopause", "VGRD_tropopause", "wind_tropopause"),
        ("U_10M", "V_10M", "wind"),
        ("u100", "v100", "wind_100m"),
        ("x_wind_gust_10m", "y_wind_gust_10m", "gust"),
    ],
)
def test_components_give_the_speed_whoever_named_them(load, held, east, north, variable):
    components = {east: uniform([-24] * 3, units="m/s"), north: uniform([18] * 3, units="m/s")}
    load(components)
    load(components, variable="told")
    assert set(held(variable).values()) == set(held("told").values()) == {30}
    with pytest.raises(InputError, match="one component of the wind"):
        load({north: components[north]}, variable="wind")


@pytest.mark.parametrize(
    ("name", "unit", "variable"),
    [
        ("GUST_surface", "m/s", "gust"),
        ("Wind_speed_gust_surface", "m/s", "gust"),
        ("WIND_10maboveground", "m/s", "wind"),
        ("Wind_speed_height_above_ground_1_Hour_Maximum", "m/s", "wind"),
        ("Precipitation_rate_surface", "mm.h-1", "precipitation"),
        ("PRATE_surface", "mm/h", "precipitation"),
        ("TMP_2maboveground", "C", "temperature"),
        ("TMP_surface", "C", "ground_temperature"),
        ("Temperature_surface", "C", "ground_temperature"),
        ("wind_spread", "m/s", "wind_spread"),
        ("wind", "%", "wind_probability"),
    ],
)
def test_fields_load_under_our_names(load, name, unit, variable):
    assert load({name: uniform([20] * 3, units=unit)}).variables[0].name == variable


@pytest.mark.parametrize("name", ["APCP_surface", "Total_precipitation_surface_Mixed_intervals_Accumulation", "mine"])
def test_a_total_has_the_same_timing_by_any_name(load, held, name):
    rain = {name: uniform([0, 30, 0], units="kg/m^2")}
    with pytest.raises(InputError, match="does not say over what period"):
        load(rain, variable="precipitation")
    for variable in ("precipitation", "other"):
        load(rain, variable=variable, accumulation="hour")
        assert at_vertex(held(variable)) == {-1: 0, 0: 30, 1: 0}


@pytest.mark.parametrize(
    ("variable", "unit", "value"),
    [
        ("wind", "m/s", -999),
        ("wind", "km/h", 9999),
        ("gust", "kn", 400),
        ("temperature", "C", -99.9),
        ("other", "m", -9999),
    ],
)
def test_stand_ins_are_refused_under_the_name_that_the_caller_gives(load, variable, unit, value):
    with pytest.raises(InputError, match=f"has {value} .* at 2021-01-05 01:00Z"):
        load({"mine": uniform([20, value, 20], units=unit)}, variable=variable)


def test_a_running_total_that_falls_is_reported_and_is_not_a_dry_hour(load, held):
    with pytest.warns(PraoWarning, match="falls in 1 of its steps, first at 2021-01-05 02:00Z"):
        load({"tp": uniform([0, 30, 25, 24.99], units="mm")}, {"time": HOURS, **GRID}, accumulation="run")
    assert at_vertex(held("precipitation")) == {0: 30, 1: 25, 2: 0}


def test_yesterdays_total_at_midnight_is_not_spread_over_its_hours(load, held):
    load({"tp": uniform([48, 1, 3], units="mm")}, accumulation="day")
    assert at_vertex(held("precipitation")) == {0: 1, 1: 2}


def test_the_final_and_provisional_versions_of_a_reanalysis_are_one_field(load, held):
    values = np.multiply.outer([[280, np.nan], [np.nan, 270]], np.ones((2, 2)))
    load(
        {"t2m": (("time", "expver", "lat", "lon"), values, {"units": "K"})},
        {"time": HOURS[:2], "expver": [1, 5], **GRID},
    )
    assert at_vertex(held("temperature")) == {0: 280, 1: 270}


def test_a_variable_that_has_a_fields_own_name_goes_on_being_loaded(load, sql):
    sql("INSERT INTO prao.variable (name, unit) VALUES ('gust_surface', 'm/s')")
    assert load({"GUST_surface": uniform([20] * 3, units="m/s")}).variables[0].name == "gust_surface"
