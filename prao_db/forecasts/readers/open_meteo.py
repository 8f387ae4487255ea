"""Responses from Open-Meteo's forecast and ensemble APIs."""

import json
import re
from collections import defaultdict
from datetime import UTC, datetime
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...text.table import read_text
from ..hours import HOUR_S
from ..options import Options
from ..samples import Forecast, Target
from ..steps.fields import Field, choose_fields
from ..steps.quantities import friendly_name
from ..steps.resampling import cannot_be_averaged, resample
from ..steps.space import Points
from ..steps.timeline import Statistic, Step

SERVICE_NAMES = {
    "wind": "wind_speed_10m",
    "gust": "wind_gusts_10m",
    "temperature": "temperature_2m",
    "dew_point": "dew_point_2m",
    "humidity": "relative_humidity_2m",
}
# These describe the period before their timestamp. The rest are instants.
_LOOKING_BACK: dict[str, Statistic] = {
    "precipitation": "sum",
    "rain": "sum",
    "showers": "sum",
    "snowfall": "sum",
    "snowfall_water_equivalent": "sum",
    "precipitation_probability": "max",
    "wind_gusts_10m": "max",
    "windgusts_10m": "max",
    "temperature_2m_max": "max",
    "temperature_2m_min": "min",
}
# Longest first, so that what follows a name is the name of a model.
_KNOWN = sorted(
    {*SERVICE_NAMES.values(), *_LOOKING_BACK, "visibility", "snow_depth", "snowfall_height"}
    | {"precipitation_type", "rain_probability", "snowfall_probability", "snow_depth_water_equivalent"},
    key=len,
    reverse=True,
)
_MEMBER = re.compile(r"_member(\d+)")
_CREDIT = "Weather data by Open-Meteo.com, CC BY 4.0"


def read_saved(path: Path, target: Target, options: Options) -> Forecast:
    try:
        response = json.loads(read_text(path, options.encoding))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: the JSON is cut short or damaged ({error.msg})",
            "Download it again.",
        ) from None
    if isinstance(response, dict) and response.get("error"):
        raise InputError(
            f"{path} is an error from Open-Meteo: {response.get('reason')}",
            "Correct the request, and save it again.",
        )
    fields = read_fields(response if isinstance(response, list) else [response], path.name)
    return as_forecast(choose_fields(fields, options, path.name, all_by_default=True), target, options, path.name)


def as_forecast(fields: list[Field], target: Target, options: Options, source: str) -> Forecast:
    usable = [field for field in fields if options.fields or not cannot_be_averaged(field)] or fields
    notes = [
        f"skipped {field.name}: a code or a direction cannot be interpolated" for field in fields if field not in usable
    ]
    return Forecast(resample(usable, target, options, source), [*notes, _CREDIT])


def read_fields(locations: list[Any], source: str, points: Points | None = None) -> list[Field]:
    """Without `points`, the values lie where the response says: at the centres of the model's cells."""
    try:
        if points is None:
            lon, lat = (np.array([float(each[key]) for each in locations]) for key in ("longitude", "latitude"))
            if not (np.isfinite(lon).all() and (np.abs(lat) <= 90).all()):
                raise ValueError("a position is not on the Earth")
            points = Points(lon, lat)
        return _fields(locations, points)
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"{source} is not an hourly Open-Meteo forecast: {cause}",
            "Use the JSON answer to a request with hourly=wind_speed_10m or the like.",
        ) from None


def _times_s(location: Any) -> list[int]:
    """Unix times are in UTC already. ISO times are local, with one offset for the whole series."""
    return [
        int(datetime.fromisoformat(time).replace(tzinfo=UTC).timestamp()) - int(location["utc_offset_seconds"])
        if isinstance(time, str)
        else int(datetime.fromtimestamp(time, UTC).timestamp())
        for time in location["hourly"]["time"]
    ]


def _fields(locations: list[Any], points: Points) -> list[Field]:
    local_times = [_times_s(location) for location in locations]
    times = sorted(set().union(*local_times))
    if not times:
        raise ValueError("it has no times")
    rows = [np.searchsorted(times, each) for each in local_times]
    spacing_s = min((later - earlier for earlier, later in pairwise(local_times[0])), default=HOUR_S)
    steps: dict[str, list[Step]] = defaultdict(list)
    units: dict[str, set[str]] = defaultdict(set)
    for column in dict.fromkeys(key for location in locations for key in location["hourly"] if key != "time"):
        name, member = _MEMBER.sub("", column), _MEMBER.search(column)
        table = np.full((len(times), len(locations)), np.nan)
        for place, location in enumerate(locations):
            if column in location["hourly"]:
                values = np.array(location["hourly"][column], float)
                if values.shape != rows[place].shape:
                    raise ValueError(f"{column} has {values.size} values for {rows[place].size} times")
                table[rows[place], place] = values
                units[name].add(location["hourly_units"][column])
        steps[name] += [
            Step(time_s - spacing_s, time_s, times[0], int(member[1]) if member else 0, partial(np.take, row))
            for time_s, row in zip(times, table, strict=True)
        ]

    fields = []
    for name, named_steps in steps.items():
        # A location for which a model has no data gives its unit as undefined.
        unit, *other_units = units[name] - {"undefined"} or {"undefined"}
        if other_units:
            raise ValueError(f"{name} is in both {unit} and {other_units[0]}")
        base = next((known for known in _KNOWN if f"{name}_".startswith(f"{known}_")), name)
        statistic = _LOOKING_BACK.get(base, "instant")
        fields.append(Field(name, friendly_name(base), unit, statistic, lambda: points, named_steps))
    return fields
