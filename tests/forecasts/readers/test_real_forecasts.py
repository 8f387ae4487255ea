from datetime import UTC, datetime

import pytest
import xarray as xr

from prao_db import InputError


def test_bristol_is_too_cold_at_six_and_open_at_noon(db, cli, sql, shared_data):
    db.import_network(shared_data / "bristol.osm.pbf")
    result = cli("forecast", "load", str(shared_data / "era5-2mt-2019-03-uk.grib"))
    assert result.status == 0
    assert "Loaded temperature (new)" in result.out and "hours: 744" in result.out
    ((source, target),) = sql("SELECT source, target FROM prao.edge WHERE cost > 0 AND source <> target LIMIT 1")
    statuses = [
        db.route(
            source,
            target,
            avoid_weather=["temperature < 2 °C"],
            depart_at=datetime(2019, 3, 8, hour, tzinfo=UTC),
        ).status
        for hour in (6, 12)
    ]
    assert statuses == ["no_route", "optimal"]


def test_california_routes_under_a_global_ensemble(db, sql, shared_data):
    db.import_network(shared_data / "cal.cnode", shared_data / "cal.cedge")
    path = shared_data / "era5-levels-members.grib"
    with pytest.raises(InputError, match="--field t --level 850hpa"):
        db.load_forecast(path)
    (loaded,) = db.load_forecast(path, fields="t", level=850, variable="aloft", hours=3).variables
    assert loaded.vertices == 21048
    ((source, target),) = sql("SELECT source, target FROM prao.edge WHERE id = 10000")
    for limit, status in ((loaded.least - 1, "optimal"), (loaded.greatest + 1, "no_route")):
        route = db.route(source, target, avoid_weather=[f"aloft < {limit} K"], depart_at=loaded.first_hour)
        assert route.status == status


@pytest.mark.parametrize(
    ("name", "lon", "lat", "options"),
    [
        ("era5-2mt-2019-03-uk", -2.5, 51.5, {}),
        ("alternate-scanning", 9.5, 47.1, {}),
        ("fields_with_missing_values", -120, 38, {}),
        ("lambert_grid", -2.5, 51.5, {}),
        ("reduced_gg", -120, 38, {}),
        ("step_60m", 9.5, 45.5, {"source_unit": "°C"}),
    ],
)
def test_values_at_a_grid_point_are_those_that_xarray_reads(db, network, sql, shared_data, name, lon, lat, options):
    path = shared_data / f"{name}.grib"
    with xr.open_dataset(path, engine="cfgrib", indexpath="", decode_timedelta=True) as dataset:
        (array,) = dataset.data_vars.values()
        distance = abs((array.longitude - lon + 180) % 360 - 180) + abs(array.latitude - lat)
        point = array.isel(distance.argmin(...)).isel(time=0, step=0, missing_dims="ignore").load()
    network(*[((float(point.longitude) + 180) % 360 - 180, float(point.latitude))] * 2)
    db.load_forecast(path, hours=1, **options)
    ((value, valid_at),) = sql("SELECT value, valid_at FROM prao.forecast WHERE vertex = 1")
    assert value == pytest.approx(float(point), rel=1e-6)
    assert valid_at.timestamp() == point.valid_time.values.astype("datetime64[s]").astype(int)


def test_a_forecast_database_bulletin_ends_its_periods_when_it_says(db, network, shared_data):
    network((-66.1, 18.3), (-66.09, 18.3))
    (loaded,) = db.load_forecast(shared_data / "ndfd-puerto-rico-temperature.bin").variables
    assert (loaded.name, loaded.first_hour, loaded.hours) == ("tmax", datetime(2011, 9, 29, 12, tzinfo=UTC), 48)


def test_a_subset_cut_by_byte_range_gives_its_own_hour(db, network, shared_data):
    network((-76.9, 40.25), (-76.89, 40.25))
    (loaded,) = db.load_forecast(shared_data / "hrrr-subset.grib2").variables
    assert (loaded.name, loaded.first_hour, loaded.hours) == (
        "precipitation",
        datetime(2020, 12, 14, 11, tzinfo=UTC),
        1,
    )
