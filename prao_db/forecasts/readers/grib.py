"""GRIB editions 1 and 2.

Read a message at a time, since a dataset from cfgrib keeps only the end of each accumulation's period.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache, partial
from pathlib import Path
from typing import Any

import cfgrib
import eccodes
import numpy as np
from cfgrib.cfmessage import from_grib_date_time

from ...base.errors import InputError
from ..samples import Floats, Integers
from ..steps.fields import Field, gathered
from ..steps.naming import BY_DATA_TYPE, GROUND_TEMPERATURE, Level, Meaning, is_of_the_ground, lookalike, meaning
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
_GRIDS_WITHOUT_POSITIONS = ("unstructured_grid", "sh", "rotated_sh", "triangular_grid", "unknown")
_UNREADABLE = (eccodes.GribInternalError, EOFError, KeyError, ValueError)
# The WMO's meteorological parameters by category and number, which ecCodes leaves unnamed for some centres and
# levels. NCEP adds the components of the hour's strongest wind.
_PARAMETERS = {
    **{(0, 0): "t", (0, 6): "dpt", (1, 1): "rh", (1, 8): "tp", (1, 29): "asnow", (1, 52): "tp", (19, 0): "vis"},
    **{(2, 1): "ws", (2, 2): "u", (2, 3): "v", (2, 22): "gust"},
}
_NCEP_PARAMETERS = {(2, 222): "maxuw", (2, 223): "maxvw"}
# The NDFD's centre, which files the air's temperature under the surface.
_NCEP, _NDFD = 7, 8
# Code table 4.3: a probability, and the errors of a forecast and of an analysis.
_PROCESSES = {5: "probability", 6: "spread", 7: "spread"}


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except _UNREADABLE as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{path} is cut short, damaged, or a kind of GRIB without longitudes and latitudes ({error})",
            "Download it again, on a regular, reduced or projected grid.",
        ) from None


def _check_ending(path: Path) -> None:
    """ecCodes takes some broken last messages for the end of the file. A cut by byte range leaves a stray G."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4096, 0))
        _, mark, tail = file.read().rpartition(_END_MARK)
    if not mark or b"GRIB" in tail or tail.endswith((b"GR", b"GRI")):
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


def _period_s(message: Any, issued_s: int) -> tuple[int, int]:
    if message["edition"] == 1:
        valid_s = from_grib_date_time(message, "validityDate", "validityTime")
        start, end = message["startStep:int"], message["endStep:int"]
        return issued_s + (valid_s - issued_s) * start // end if end else valid_s, valid_s
    # The step of a period that began before its run was issued is wrong, and its stated end is right. Setting the
    # step's unit would overwrite that.
    stated_s = None
    with suppress(KeyError, ValueError):
        year, month, day, hour, minute = (
            message[f"{part}OfEndOfOverallTimeInterval:int"] for part in ("year", "month", "day", "hour", "minute")
        )
        stated_s = int(datetime(year, month, day, hour, minute, tzinfo=UTC).timestamp())
    message["stepUnits"] = _SECONDS_CODE
    end_s = stated_s or issued_s + message["endStep:int"]
    return end_s - (message["endStep:int"] - message["startStep:int"]), end_s


class _Odd(Exception):
    """A whole message that cannot be used."""


def read_grib(paths: list[Path], grids: dict[object, Callable[[], Points]]) -> tuple[list[Field], list[str]]:
    """The fields, and notes on the messages that were passed over."""
    fields: list[Field] = []
    odd: Counter[tuple[str, str]] = Counter()
    for path in paths:
        stream = cfgrib.FileStream(str(path), errors="raise")
        with _readable(path):
            _check_ending(path)
            for place, message in stream.items():
                try:
                    field = _field(message, partial(_points, stream, path, place), grids)
                    fields.append(replace(field, steps=[_step(message, partial(_values, stream, path, place))]))
                except (_Odd, *_UNREADABLE) as error:
                    odd[_names(message)[0], str(error) if isinstance(error, _Odd) else "it cannot be read"] += 1
    notes = {key: f"skipped {count:,} of the messages of {key[0]}: {key[1]}" for key, count in odd.items()}
    if notes and not fields:
        raise InputError(
            f"{paths[0]} has no message that can be used: {'; '.join(notes.values())}",
            "Download it on a regular, reduced or projected grid.",
        )
    fields = [
        replace(field, warnings=tuple(note for (name, _), note in notes.items() if name == field.name))
        for field in gathered(fields)
    ]
    return fields, list(notes.values())


def _names(message: Any) -> list[str]:
    """ecCodes' names, or else one made of the parameter's numbers, and then the WMO's for those numbers."""
    names = [name for key in ("cfVarName", "shortName") if (name := message.get(key, "unknown")) != "unknown"]
    category = message.get("parameterCategory:int", "")
    number = message.get("parameterNumber:int" if message["edition"] == 2 else "indicatorOfParameter:int")
    known = _PARAMETERS | (_NCEP_PARAMETERS if message.get("centre:int") == _NCEP else {})
    by_number = known.get((category, number)) if message.get("discipline:int") == 0 else None
    return (names or [f"parameter{category}_{number}"]) + ([by_number] if by_number else [])


def _field(message: Any, points: Callable[[], Points], grids: dict[object, Callable[[], Points]]) -> Field:
    if message["gridType"] in _GRIDS_WITHOUT_POSITIONS:
        raise _Odd(f"its grid ({message['gridType']}) has no longitudes and latitudes")
    if (statistic := _STATISTICS.get(message.get("stepType"))) is None:
        raise _Odd("it is not an instant, a total, a mean or an extreme")
    names, level = _names(message), _level(message)
    derived, suffix = _derivation(message)
    derived = derived or lookalike(message["name"], names[0])
    quantity, axis, *_ = Meaning() if derived else meaning(*names)
    if quantity == "temperature" and message["centre:int"] != _NDFD and is_of_the_ground(names[0], level):
        quantity = GROUND_TEMPERATURE
    unit = message["units"]
    if unit == "unknown" and quantity:
        is_total = quantity == "precipitation" and statistic == "sum"
        unit = "m/s" if axis else "kg m-2" if is_total else message["parameterUnits"]
    return Field(
        name=names[0] + suffix,
        quantity=quantity,
        unit="%" if "probability" in suffix else unit,
        statistic=statistic,
        points=grids.setdefault(message["md5GridSection"], cache(points)),
        steps=[],
        level=level,
        title=message["name"],
        axis=axis,
        lookalike=derived,
    )


def _step(message: Any, read: Callable[[Integers], Floats]) -> Step:
    issued_s = from_grib_date_time(message)
    start_s, end_s = _period_s(message, issued_s)
    if start_s > end_s:
        raise _Odd("its period is negative")
    return Step(start_s, end_s, issued_s, message.get("number:int", 0), read)


def _derivation(message: Any) -> tuple[str | None, str]:
    """A probability or a spread has its parameter's name and unit. Which it is, and a suffix for its name."""
    if (kind := message.get("probabilityType:int")) is not None:
        # Code table 4.9: 1 and 4 use the upper limit.
        side = "Upper" if kind in (1, 4) else "Lower"
        limit = message[f"scaledValueOf{side}Limit:int"] / 10 ** min(message[f"scaleFactorOf{side}Limit:int"], 99)
        alone = message.get("totalNumberOfForecastProbabilities:int", 0) in (0, 1, 255)
        number = message.get("forecastProbabilityNumber:int", "")
        return "probability", f"_probability{number}" + f"_{limit:g}" * (alone and limit != 0)
    if (percentile := message.get("percentileValue:int")) is not None:
        return "percentile", f"_percentile{percentile}"
    # Codes 0 and 1 are the ensemble's mean.
    if (code := message.get("derivedForecast:int", 0)) > 1:
        return "spread" if code < 6 else "statistic", f"_derived{code}"
    by_type = BY_DATA_TYPE.get(message.get("dataType"))
    derived = by_type or _PROCESSES.get(message.get("typeOfGeneratingProcess:int"))
    return derived, f"_{derived}" if derived else ""
