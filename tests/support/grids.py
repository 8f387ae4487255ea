"""Gridded forecast files, issued on 2021-01-05 unless a key says otherwise."""

import eccodes
import numpy as np
import xarray as xr

U10, V10, TEMPERATURE, PRECIPITATION, SPEED, T2M = 165, 166, 130, 228228, 207, 167
MIDNIGHT = np.datetime64("2021-01-05T00", "ns")


def message(parameter, values, edition=2, **keys):
    """On a grid of 9 and 10 E by 48, 47 and 46 N. The parameter is ecCodes' id, or the WMO's category and number."""
    handle = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
    grid = {
        "Ni": 2,
        "Nj": 3,
        "longitudeOfFirstGridPointInDegrees": 9,
        "longitudeOfLastGridPointInDegrees": 10,
        "latitudeOfFirstGridPointInDegrees": 48,
        "latitudeOfLastGridPointInDegrees": 46,
        "iDirectionIncrementInDegrees": 1,
        "jDirectionIncrementInDegrees": 1,
    }
    numbered = isinstance(parameter, tuple)
    names = (
        dict(zip(("parameterCategory", "parameterNumber"), parameter, strict=True))
        if numbered
        else {"paramId": parameter}
    )
    for key, value in {**grid, "dataDate": 20210105, "dataTime": 0, **names, **keys}.items():
        eccodes.codes_set(handle, key, value)
    eccodes.codes_set_values(handle, np.broadcast_to(values, 6).astype(float))
    data = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return data


def total(amount, period, **keys):
    return message(PRECIPITATION, amount, stepType="accum", stepRange=period, **keys)


def netcdf(path, variables, lon=(9.0, 10.0), lat=(46.0, 48.0), first_hour=0, **coords):
    """Each variable is its attributes, and its values by hour, or by hour, latitude and longitude."""
    arrays = {}
    for name, (attributes, values) in variables.items():
        values = np.asarray(values, float)
        values = values[:, None, None] * np.ones((len(lat), len(lon))) if values.ndim == 1 else values
        arrays[name] = ("time", "lat", "lon"), values, attributes
    times = MIDNIGHT + (first_hour + np.arange(len(values))) * np.timedelta64(1, "h")
    xr.Dataset(arrays, {"time": times, "lat": list(lat), "lon": list(lon), **coords}).to_netcdf(path)
    return path
