"""Files as they are downloaded: several, in folders, and packed."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import pytest
import xarray as xr

from prao_db import InputError, PraoWarning
from tests.support.grids import SPEED, U10, V10, message, netcdf

pytestmark = pytest.mark.usefixtures("road")
GALE = message(SPEED, 30)


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(name, content):
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w:gz") as archive:
        member = tarfile.TarInfo(name)
        member.size = len(content)
        archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(GALE),
        bz2.compress(GALE),
        lzma.compress(GALE),
        tarred("../../wind", GALE),
        zipped({"run/wind.bz2": bz2.compress(GALE), "__MACOSX/._wind": b"\0", "README.txt": b"Hello"}),
    ],
    ids=["gz", "bz2", "xz", "tar", "zip"],
)
def test_archives_are_known_by_their_content(db, saved, held, data):
    db.load_forecast(saved("download", data))
    assert held("wind")[1, 0] == 30
    with pytest.raises(InputError, match="download cannot be unpacked"):
        db.load_forecast(saved("download", data[:-12]))


def test_a_folder_with_a_file_for_each_step_and_component_is_one_source(cli, saved, held, closed):
    for hour, speed in ((0, 3), (3, 24)):
        saved(f"run/u{hour}.grib2.bz2", bz2.compress(message(U10, speed, step=hour)))
        folder = saved(f"run/v{hour}.grib2", message(V10, speed * 4 / 3, step=hour)).parent
    saved("run/v0.grib2.idx", b"1:0:d=2021010500:VGRD")
    saved("run/request.json", b'{"model": "icon"}')
    saved("run/f006", b"<html>Not found</html>")
    result = cli("forecast", "load", folder, folder / "v0.grib2")
    assert (held("wind")[1, 0], closed("wind > 39 m/s")) == (5, [2, 3])
    assert "of no known format: f006" in result.err and "not forecasts: v0.grib2.idx" in result.out


def test_a_zip_from_the_climate_data_store_loads_whole(db, saved, held, tmp_path):
    def stream(kind, **variables):
        return {f"data_stream-oper_stepType-{kind}.nc": netcdf(tmp_path / "part.nc", variables).read_bytes()}

    speed = {"units": "m s**-1", "standard_name": "unknown"}
    files = stream("instant", u10=(speed, [3, 3]), v10=(speed, [4, 4]))
    files |= stream(
        "accum",
        tp=({"units": "m", "GRIB_stepType": "accum"}, [0, 0.02]),
        fg10=(speed | {"GRIB_stepType": "max"}, [9, 30]),
    )
    db.load_forecast(saved("download.zip", zipped(files)))
    assert [held(name)[1, 0] for name in ("wind", "precipitation", "gust")] == [5, 0.02, 30]


def test_files_of_hours_or_members_are_joined(db, held, closed, tmp_path):
    wind = {"units": "m/s"}
    db.load_forecast([netcdf(tmp_path / f"{n}.nc", {"wind": (wind, [5 + 10 * n])}, first_hour=2 * n) for n in (0, 1)])
    assert held("wind")[1, 1] == 10
    db.load_forecast([netcdf(tmp_path / f"{n}.nc", {"gust": (wind, [10 * n])}, number=n) for n in (1, 2, 3)])
    assert (held("gust")[1, 0], closed("gust > 29 m/s")) == (20, [0])


def test_text_files_are_joined_and_may_not_disagree(db, saved, held):
    def rows(name, hour, speed):
        return saved(name, gzip.compress(f"vertex,time,wind (mph)\n1,2021-01-05T0{hour}:00Z,{speed}\n".encode()))

    def response(hour):
        hourly = {"time": [1609804800 + 3600 * hour], "temperature_2m": [hour]}
        body = {"longitude": 9.4, "latitude": 47, "hourly": hourly, "hourly_units": {"temperature_2m": "°C"}}
        return saved(f"{hour}.json", json.dumps(body).encode())

    db.load_forecast([rows("a.csv.gz", 0, 40.1), rows("b.csv.gz", 1, 50), response(0), response(2)])
    assert (held("wind"), held("temperature")[1, 1]) == ({(1, 0): 40.1, (1, 1): 50}, 1)
    with pytest.raises(InputError, match=r"c\.csv\.gz: c\.csv, line 2: .* differs from line 2 of .*a\.csv\.gz"):
        db.load_forecast([rows("a.csv.gz", 0, 40.1), rows("c.csv.gz", 0, 9)])


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.grib": data, "b.grib": data})])
def test_unpacking_stops_at_its_limit(db, saved, pack):
    with pytest.raises(InputError, match=r"large takes this load past 0\.001 GB unpacked"):
        db.load_forecast(saved("large", pack(bytes(2_000_000))), max_unpacked_gb=0.001)


def test_one_bad_file_among_many_loses_nothing(db, saved, held):
    db.load_forecast(saved("run/a.grib", message(SPEED, 7)))
    folder = saved("run/a.grib", GALE).parent
    saved("run/b.grib.gz", gzip.compress(message(SPEED, 30, step=1)[:-9]))
    with pytest.raises(InputError, match=r"b\.grib\.gz: b\.grib is cut short"):
        db.load_forecast(folder)
    assert held("wind")[1, 0] == 7
    for nothing in ([], saved("notes/README.md", b"Hello").parent, saved("empty.zip", zipped({}))):
        with pytest.raises(InputError, match="no forecast"):
            db.load_forecast(nothing)


def test_a_file_with_no_usable_field_among_others_is_reported(db, saved, tmp_path):
    xr.Dataset({"wind": ("n", [30.0])}).to_netcdf(tmp_path / "bare.nc")
    with pytest.warns(PraoWarning, match=r"without longitudes, latitudes and times: bare\.nc"):
        db.load_forecast([saved("wind.grib", GALE), tmp_path / "bare.nc"])
