"""Open-Meteo's CSV and .xlsx downloads, turned into the locations of its JSON.

The locations come first, and then a section with its own header for each of current, 15-minutely, hourly and daily
values. With several locations, every row begins with a location_id.
"""

import re
from collections import defaultdict
from datetime import UTC
from itertools import pairwise
from typing import Any

from ...base.errors import InputError
from ...text.sheet import Sheet
from ...text.table import Row, Table, heading_key
from ..hours import HOUR_S
from ..options import Options

_ALIASES: dict[str, list[str]] = {"location_id": [], "time": ["current_weather_time"]}
_HEADING = re.compile(r"(\S+) ?\((.*)\)")
_DAILY = re.compile(r"_(max|min|mean|sum)(_|$)")
# The workbook has an error where the CSV file has NaN.
_NO_VALUE = ("nan", "-nan", "#num!")
_HINT = "Download it again, with hourly variables."


def is_download(table: Table) -> bool:
    return "valid_at" not in table.columns and "utc_offset_seconds" in table.others


def download_locations(table: Table, options: Options, notes: list[str]) -> list[dict[str, Any]]:
    sections: list[list[tuple[int, list[str]]]] = []
    for line, cells in table.records():
        keys = [heading_key(cell) for cell in cells[:2]]
        if "latitude" in keys:
            raise InputError(f"{table.path}, line {line}: a second download begins", "Load them as separate files.")
        if "time" in keys or "currentweathertime" in keys:
            sections.append([])
        if sections:
            sections[-1].append((line, cells))
    tables = [
        Table(Sheet(table.path, rows, table.separator), _ALIASES, [["time"]], date_order=options.date_order)
        for rows in sections
    ]
    hourly = _hourly(tables, table.path)
    if len(tables) > 1:
        notes.append(f"skipped {len(tables) - 1} of the sections of an Open-Meteo download: not hourly")

    width = len(hourly.columns) + len(hourly.others)
    for line, cells in hourly.records() if table.separator else ():
        if len(cells) < width or "".join(cells[width:]).strip():
            raise InputError(f"{table.path}, line {line}: the row has {len(cells)} cells and the header {width}", _HINT)
    rows = _by_location(hourly)
    locations = []
    for row in table:
        if row.line >= tables[0].header_line:
            break
        locations.append(_location(row, hourly, rows.pop(row.text("location_id"), [])))
    for row, *_ in rows.values():
        raise row.error(f"the location {row.text('location_id')!r} is not listed at the top", _HINT)
    return locations


def _by_location(section: Table) -> dict[str, list[Row]]:
    rows = defaultdict(list)
    for row in section:
        rows[row.text("location_id")].append(row)
    return rows


def _hourly(sections: list[Table], path: str) -> Table:
    """The sections have no names, so it is told by its steps. Of those with a single time, it follows the current."""
    single = []
    for section in sections:
        times_s = sorted({_unix_s(row) for row in next(iter(_by_location(section).values()), [])})
        if len(times_s) > 1:
            if HOUR_S <= min(later - earlier for earlier, later in pairwise(times_s)) <= 12 * HOUR_S:
                return section
        elif (
            times_s and times_s[0] % HOUR_S == 0 and not any(_DAILY.search(each.split()[0]) for each in section.others)
        ):
            single.append(section)
    if not single:
        raise InputError(f"{path} is an Open-Meteo download with no hourly values", _HINT)
    return single[-1]


def _unix_s(row: Row, offset_s: int = 0) -> int:
    """Any other time is on a clock that is `offset_s` ahead of UTC."""
    if row.text("time").isdecimal() and row.integer("time") > 10**6:
        return row.integer("time")
    when = row.time("time")
    return int(when.timestamp()) if when.tzinfo else int(when.replace(tzinfo=UTC).timestamp()) - offset_s


def _number(row: Row, column: str) -> float | None:
    return None if row.cell(column).strip().lower() in _NO_VALUE or not row.text(column) else row.number(column)


def _location(place: Row, hourly: Table, rows: list[Row]) -> dict[str, Any]:
    if _number(place, "lat") is None:
        return {"latitude": None}
    if not rows:
        raise place.error("this location has no hourly values, so the file seems to have been cut short", _HINT)
    offset_s = place.integer("utc_offset_seconds")
    values: dict[str, list[Any]] = {"time": [_unix_s(row, offset_s) for row in rows]}
    units = {}
    for heading in hourly.others:
        if not (match := _HEADING.fullmatch(heading)):
            raise InputError(f"{hourly.path}, line {hourly.header_line}: the heading {heading!r} has no unit", _HINT)
        values[match[1]], units[match[1]] = [_number(row, heading) for row in rows], match[2]
    return {
        "latitude": place.number("lat"),
        "longitude": place.number("lon"),
        "elevation": _number(place, "elevation"),
        "utc_offset_seconds": offset_s,
        "hourly": values,
        "hourly_units": units,
    }
