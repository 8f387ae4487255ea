"""The common kinds of weather: their names in each format, and the values that they can take."""

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...text.table import heading_key
from ..samples import Floats
from ..units import Unit, Units

# GRIB short names, CF standard names, Open-Meteo's names and usual headings.
_SPELLINGS = {
    "wind": "si10 10si ws wind_speed wind_speed_10m",
    "gust": "fg10 10fg i10fg fg10_3 gusts wind_gust wind_gusts wind_speed_of_gust wind_gusts_10m "
    "gust_speed wind_gust_speed max_gust peak_gust",
    "temperature": "t2m 2t t temp air_temperature temperature_2m",
    "dew_point": "d2m 2d dew_point_temperature dew_point_2m",
    "humidity": "r2 2r relative_humidity relative_humidity_2m",
    "visibility": "vis visibility_in_air",
    "precipitation": "tp precip precipitation_amount lwe_thickness_of_precipitation_amount "
    "prate tprate precipitation_flux",
    "rain": "rainfall_amount thickness_of_rainfall_amount",
    "snowfall": "asnow thickness_of_snowfall_amount",
    "snowfall_water_equivalent": "sf snowfall_amount lwe_thickness_of_snowfall_amount",
    "snow_depth": "sde surface_snow_thickness",
}
_FRIENDLY = {heading_key(each): name for name, others in _SPELLINGS.items() for each in (name, *others.split())}
# Totals over a period, which mean nothing until the period is known.
AMOUNTS = frozenset({"precipitation", "rain", "snowfall", "snowfall_water_equivalent"})
HIGH_IS_BAD = AMOUNTS | {"wind", "gust", "snow_depth"}
_KELVIN = {"temperature": (175, 350), "dew_point": (150, 350), "ground_temperature": (150, 400)}
# Well past any that has been measured. An amount's is for a running total over weeks.
_MOST = {
    **dict.fromkeys(("wind", "gust"), (150, "m/s")),
    **dict.fromkeys(AMOUNTS, (9, "m")),
    "snow_depth": (90, "m"),
    "visibility": (900, "km"),
    "humidity": (200, "%"),
}
_STAND_INS = np.array([999, 999.9, 9999, 9999.9, 99999, 999999, 32767], np.float32)


def friendly_name(*spellings: str) -> str | None:
    return next((_FRIENDLY[key] for key in map(heading_key, spellings) if key in _FRIENDLY), None)


def impossible(quantity: str | None, values: Floats, unit: Unit, units: Units) -> NDArray[np.bool_]:
    """Values that betray a wrong unit or a stand-in such as -999, either of which would pass a limit."""
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    wrong = np.isin(-single, _STAND_INS) | np.isinf(single)
    # A visibility of 9999 m is how aviation writes 10 km or more, and a pressure may be 999 hPa.
    if quantity not in (None, "visibility") or unit.quantity in ("speed", "temperature") or unit.name == "%":
        wrong |= np.isin(single, _STAND_INS)
    if quantity in _KELVIN and unit.quantity == "temperature":
        kelvin, (least, most) = unit.convert(values, units["K"]), _KELVIN[quantity]
        wrong |= (kelvin < least) | (kelvin > most)
    if quantity in _MOST:
        most, spelling = _MOST[quantity]
        wrong |= values < 0
        if unit.converts_to(units[spelling]):
            wrong |= unit.convert(values, units[spelling]) > most
    return np.asarray(wrong)


IMPOSSIBLE_HINT = "If the unit is wrong, give the true one with --source-unit. Leave missing values empty or masked."


def source_unit(stated: str | None, given: str | None, what: str, units: Units) -> Unit:
    """The caller's word replaces the file's only where a mistake would be caught.

    Kelvin taken for another scale is impossible as a temperature, but m/s taken for km/h is just a calm day.
    """
    found, told = units[stated], units[given]
    kelvin_mislabelled = found.name == "K" and told.quantity == "temperature"
    if given and found.quantity and found != told and not kelvin_mislabelled:
        raise InputError(
            f"{what} is in {found.name}, but --source-unit says {told.name}",
            "Leave --source-unit off: values are converted to the variable's unit without it.",
        )
    return told if given else found
