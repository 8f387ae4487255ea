"""The columns of a table of trips that are not read. None may hide an obstacle or the departure."""

import re
from collections.abc import Collection
from difflib import get_close_matches

from ..base.doubts import doubt
from ..base.errors import InputError
from ..text.sheet import SPREADSHEET_ERROR
from ..text.table import Table, heading_key

_OBSTACLE_COLUMNS = ("avoid", "avoid_weather", "avoid_area", "alpha", "cautious", "wait", "margin")
_OBSTACLE_HEADING = re.compile(
    "avoid|weather|obstacle|exclu|forbid|prohibit|restrict|keyword|nogo|stopat|caution|wind(?!ow)|gust(?!av)"
    "|^(limits?|area|risk|maxrisk)$"
)
_OBSTACLE_CELL = re.compile(
    r"[^\W\d] ?(?:[<>]=?|[≤≥]) ?[-\u2212]?\.?\d|POLYGON ?Z? ?\(|['\"](?:Multi)?Polygon['\"]"
    r"|['\"](?:height|width|length|weight|axle_load|tunnel_code|top_speed|margin)['\"]:"
)
_DEPARTURE_HEADING = re.compile("^(depart|leav)|^(start|pickup)?(date|time|datetime|hour|when|etd|timezone|tz)$")
_TIME_CELL = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d|\d[-/.]\d\d?[-/.]\d{4}|\d:\d\d|\d [A-Za-z]{3,9}\.? \d{4}")


def account_for(table: Table, read: Collection[str], has_departure: bool) -> None:
    """Refuse the table if a column that is not read looks as if it should be. Name the others in a warning."""
    unread = [heading for heading in (*table.others, *filter(table.texts, table.unnamed)) if heading not in read]
    for heading in unread:
        if advice := _advice(table, heading, has_departure):
            raise InputError(
                f"{table.path}: the column {heading!r} is not understood, and may hold {advice[0]}",
                f"{advice[1]}. If it holds something else, pass --ignore-column (ignore_columns in Python).",
            )
    if unread:
        listed = ", ".join(map(repr, unread))
        doubt(f"{table.path}: these columns are not used: {listed}")


def _advice(table: Table, heading: str, has_departure: bool) -> tuple[str, str] | None:
    """What the column may hold, and how to have it read."""
    key, cells = heading_key(heading), table.texts(heading)
    if not cells:
        return None
    lacking = [heading_key(name) for name in _OBSTACLE_COLUMNS if name not in table.columns]
    misspelt = get_close_matches(key, [*lacking, *["weather"] * ("avoidweather" in lacking)], cutoff=0.8)
    unknown = heading.startswith("=") or SPREADSHEET_ERROR.fullmatch(heading)
    if misspelt or unknown or _OBSTACLE_HEADING.search(key) or any(map(_OBSTACLE_CELL.search, cells)):
        return "obstacles", f"Name it one of {', '.join(_OBSTACLE_COLUMNS)}"
    # Beside a known departure, other times are likely to be those of an order or a delivery.
    if _DEPARTURE_HEADING.search(key) or (not has_departure and any(map(_TIME_CELL.search, cells))):
        return "the departure", "Give it in one column, depart_at, or in the two columns date and time"
    return None
