"""GRIB editions 1 and 2.

Read a message at a time, since a dataset from cfgrib keeps only the end of each accumulation's period.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

import cfgrib
import eccodes
import numpy as np
from cfgrib.cfmessage import from_grib_date_time

from ...base.errors import InputError
from ..samples import Floats, Integers
from ..steps.fields import Field, Level
from ..steps.quantities import friendly_name
from ..steps.space import Points
from ..steps.timeline import Statistic, Step

_STATISTICS: dict[str, Statistic] = {
    "instant": "instant",
    "accum": "sum",
    "avg": "mean",
    "max": "max",
    "min": "min",
}
_GRIDS_IN_ROWS = ("regular_ll", "regular_gg", "reduced_ll", "reduced_gg")
_SECONDS_CODE = 13
_END_MARK = b"7777"


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except (eccodes.GribInternalError, EOFError, KeyError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{path} is cut short, damaged, or a kind of GRIB without longitudes and latitudes ({error})",
            "Download it again, on a regular, reduced or projected grid.",
        ) from None


def _check_ending(path: Path) -> None:
    """ecCodes takes some broken last messages for the end of the file."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4096, 0))
        if not file.read().rstrip(b"\0\r\n\3 ").endswith(_END_MARK):
            raise EOFError("the last message has no end")


def _level(message: Any) -> Level:
    kind, level = message["typeOfLevel"], message.get("level:float", 0)
    if kind == "heightAboveGround":
        return Level.height(level)
    if kind == "isobaricInhPa":
        return Level(f"{level:g}hpa", False)
    return Level(f"{kind.lower()}{f'{level:g}' if level else ''}", kind in ("surface", "meanSea"))


def _points(stream: Any, path: Path, place: Any) -> Points:
    with _readable(path):
        message = stream[place]
        lon, lat = (np.atleast_1d(message[key]).astype(float) for key in ("longitudes", "latitudes"))
        if message["gridType"] in _GRIDS_IN_ROWS:
            return Points(lon, lat, in_rows=True)
        shape = message.get("Nj", 0), message.get("Ni", 0)
        if shape[0] * shape[1] != len(lon):
            return Points(lon, lat)
        return Points(lon, lat, shape[::-1] if message.get("jPointsAreConsecutive") else shape)


def _values(stream: Any, path: Path, place: Any, points: Integers) -> Floats:
    with _readable(path):
        message = stream[place]
        values = np.atleast_1d(message["values"]).astype(float)
        if message.get("alternativeRowScanning"):
            # ecCodes lists the coordinates as if every row ran the same way.
            rows = values.reshape(-1, message["Nj" if message["jPointsAreConsecutive"] else "Ni"])
            rows[1::2] = rows[1::2, ::-1].copy()
        needed = values[points]
        return np.where(needed == message["missingValue"], np.nan, needed)


def _period_s(message: Any) -> tuple[int, int]:
    """Seconds from the forecast's issue to the start and end of this message's period."""
    if message["edition"] == 2:
        message["stepUnits"] = _SECONDS_CODE
        return message["startStep:int"], message["endStep:int"]
    valid_s = from_grib_date_time(message, "validityDate", "validityTime") - from_grib_date_time(message)
    start, end = message["startStep:int"], message["endStep:int"]
    return valid_s * start // end if end else valid_s, valid_s


def read_grib(path: Path) -> list[Field]:
    stream = cfgrib.FileStream(str(path), errors="raise")
    fields: dict[object, Field] = {}
    grids: dict[str, Callable[[], Points]] = {}
    with _readable(path):
        _check_ending(path)
        for place, message in stream.items():
            grid, level, step_type = message["md5GridSection"], _level(message), message["stepType"]
            if step_type not in _STATISTICS:
                continue
            names = [name for key in ("cfVarName", "shortName") if (name := message[key]) != "unknown"]
            name = names[0] if names else f"parameter{message.get('parameterCategory', '')}_{_number(message)}"
            # A probability or a spread has its parameter's name and unit, but is not its value.
            derived = _derivation(message)
            key = name, derived, level, step_type, grid
            if grid not in grids:
                grids[grid] = cache(partial(_points, stream, path, place))
            if key not in fields:
                fields[key] = Field(
                    name=name + derived,
                    quantity=None if derived else friendly_name(*names),
                    unit="%" if "probability" in derived else message["units"],
                    statistic=_STATISTICS[step_type],
                    points=grids[grid],
                    steps=[],
                    level=level,
                    title=message["name"],
                )
            issued_s = from_grib_date_time(message)
            start_s, end_s = (issued_s + offset_s for offset_s in _period_s(message))
            read = partial(_values, stream, path, place)
            fields[key].steps.append(Step(start_s, end_s, issued_s, message.get("number:int", 0), read))
    return list(fields.values())


def _number(message: Any) -> int:
    return int(message["parameterNumber:int" if message["edition"] == 2 else "indicatorOfParameter:int"])


def _derivation(message: Any) -> str:
    if message.get("probabilityType:int") is not None:
        return f"_probability{message.get('forecastProbabilityNumber:int', '')}"
    if (percentile := message.get("percentileValue:int")) is not None:
        return f"_percentile{percentile}"
    # Codes 0 and 1 are the ensemble's mean.
    if (code := message.get("derivedForecast:int", 0)) > 1:
        return f"_derived{code}"
    return "_spread" if message.get("dataType") == "es" else ""
