"""A trip's ends, lists and areas, as they are typed on the command line or in a cell."""

import json
import math
import re
from typing import Any

from ..base.errors import InputError


def place(text: str, role: str) -> int | tuple[float, float]:
    """A vertex id, or LON,LAT."""
    bare = text.strip().strip("()[]").replace("\N{MINUS SIGN}", "-")
    if re.fullmatch(r"[0-9]{1,30}", bare):
        return int(bare)
    try:
        lon, lat = map(float, bare.split(","))
    except ValueError:
        lon = lat = math.nan
    if not math.isfinite(lon + lat):
        raise InputError(f"{role} {text[:60]!r} is not a vertex id or LON,LAT", "Write it like 1234, or 9.52,47.14.")
    return lon, lat


def listed(text: str) -> list[str]:
    """Keywords or limits, parted by commas, semicolons, bars or lines, with or without brackets."""
    words = (word.strip().strip("\"'") for word in re.split(r"[,;|\n]", text.strip().strip("{}[]")))
    return [word for word in words if word]


def shape(text: str, origin: str) -> Any:
    """GeoJSON as a mapping, and WKT as it is."""
    if not text.strip():
        raise InputError(f"{origin} is empty", "Give a polygon as WKT or GeoJSON.")
    try:
        return json.loads(text) if text.lstrip().startswith("{") else text.strip()
    except ValueError as error:
        raise InputError(f"{origin} is not valid GeoJSON: {error}", "It may have been cut short.") from None
