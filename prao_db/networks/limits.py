"""Limits on a vehicle and its load, as maps and tables write them."""

import re
from collections import Counter
from typing import NamedTuple

from ..text import quantities
from .network import Keywords

WEIGHTS = ("weight", "axle_load")
QUANTITIES = ("height", "width", "length", *WEIGHTS)
UNKNOWN_LIMIT = "unknown_limit"
# sql/query/vehicle.sql avoids the first for any tunnel code.
HAZMAT_BAN: Keywords = ("hazmat_ban", "no_hazmat")

_NO_LIMIT = {"", "none", "no", "default", "unsigned", "no_sign", "no_indications", "unlimited"}
# Anything else is likely to be in another unit than it says.
_CREDIBLE = {
    "height": (0.5, 30),
    "width": (0.5, 30),
    "length": (1, 300),
    "weight": (0.1, 1000),
    "axle_load": (0.1, 200),
}
# What passes where the map says only that an ordinary truck does not.
_CAR = {"height": 2.0, "width": 2.0, "length": 5.5, "weight": 3.5, "axle_load": 2.0}
# The true limit may be lower.
_ROUGHLY = re.compile(r"[~≈]|\b(?:ca|approx|about)")
_MOST_VALUES_LISTED = 20


class Reading(NamedTuple):
    most: float | None
    is_whole: bool


def read_limit(quantity: str, text: str) -> Reading:
    """The lowest in a list or over the lanes, and whether all of them could be read."""
    read = quantities.weight_t if quantity in WEIGHTS else quantities.length_m
    least, greatest = _CREDIBLE[quantity]
    mosts, is_whole = [], True
    for part in {part.strip().lower() for part in re.split("[;|]", text)} - _NO_LIMIT:
        if (most := read(part)) is not None and least <= most <= greatest:
            mosts.append(round(most, 9))
            is_whole = is_whole and not _ROUGHLY.search(part)
        else:
            mosts += [_CAR[quantity]] * (part == "below_default")
            is_whole = False
    return Reading(min(mosts, default=None), is_whole)


def is_over(size: float | None, most: float) -> bool:
    return size is not None and size > most * (1 + 1e-7)


def tunnel_keywords(category: str) -> Keywords:
    """For an ADR tunnel category. One that cannot be read is taken as E, which bars every code."""
    letters = {part.strip().upper() for part in re.split("[;|,/]", category)} - {"", "A", "NO", "NONE"}
    if not letters:
        return ()
    return "no_hazmat", f"tunnel_category_{max(letters).lower() if letters <= set('BCDE') else 'e'}"


def unread_notes(what: str, keyword: str, values: Counter[str]) -> list[str]:
    """For the summary."""
    listed = [f"{value[:80]!r} ({count:,})" for value, count in values.most_common(_MOST_VALUES_LISTED)]
    listed += [f"and {len(values) - len(listed):,} more"] * (len(values) > len(listed))
    return [f"{what} that cannot be read, whose roads have the keyword {keyword}: {', '.join(listed)}"] * bool(values)
