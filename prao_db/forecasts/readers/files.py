"""Telling a forecast file's format from its content."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from ...base.errors import InputError
from ...base.extras import require
from ..loader import Reader
from ..options import Options
from ..samples import Forecast
from ..steps.fields import Field, choose_fields
from ..steps.resampling import resample
from .csv_file import read_csv
from .open_meteo import read_saved

# Messages from a weather service's feed can follow a short text heading.
_GRIB = re.compile(rb"GRIB...[\1\2]", re.DOTALL)
_NETCDF = (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF")
_JSON = re.compile(rb"[\0\s\xef\xbb\xbf\xfe\xff]*(\[[\0\s]*)?\{")
_GRID_SUFFIXES = (".grib", ".grib1", ".grib2", ".grb", ".grb2", ".nc", ".nc4")


@contextmanager
def open_forecast(path: Path, options: Options, progress: bool) -> Iterator[Reader]:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file", "Name one CSV, GRIB, NetCDF or JSON file.")
        with path.open("rb") as file:
            head = file.read(1024)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}", "Check the path.") from None

    def gridded(fields: list[Field]) -> Reader:
        chosen = choose_fields(fields, options, path.name)
        notes = [f"skipped the other fields of {path.name}: not asked for"] * (
            len(fields) > sum(len(field.parts) or 1 for field in chosen)
        )
        return lambda target: Forecast(resample(chosen, target, options, path.name), notes)

    if head.startswith(_NETCDF):
        require("grids", "xarray", "netCDF4")
        from .netcdf import open_netcdf

        with open_netcdf(path) as fields:
            yield gridded(fields)
    elif _GRIB.search(head):
        require("grids", "eccodes", "cfgrib")
        from .grib import read_grib

        yield gridded(read_grib(path))
    elif _JSON.match(head):
        yield partial(read_saved, path, options=options)
    elif path.suffix.lower() in _GRID_SUFFIXES or head.startswith(b"BZh"):
        raise InputError(
            f"{path} is neither GRIB nor NetCDF: it {f'begins {head[:20]!r}' if head else 'is empty'}",
            "If it is an archive, unpack it. Otherwise download it again.",
        )
    else:
        yield partial(read_csv, path, options=options, progress=progress)
