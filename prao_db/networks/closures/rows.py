"""Closures in the rows of a CSV file or a workbook, or the features of a polygon file."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from ...base.errors import InputError
from ...base.extras import require
from ...text.cells import parse_time
from ...text.table import Table, heading_key
from ...text.times import in_zone, named_zone
from .closure import Closure, Feed

_STARTS = ("start", "starts", "from", "begin", "begins", "since", "onset", "effective")
_ENDS = ("end", "ends", "until", "to", "till", "finish", "expires", "expiry", "reopens")


def _spellings(names: Iterable[str]) -> list[str]:
    endings = ("", "_at", "_time", "_datetime", "_utc", "_date", "_dt")
    return [
        start + name + ending for ending in endings for name in names for start in ("", "valid_", "closed_", "date_")
    ]


_HEADINGS = {
    "edge": ["edge_id", "gid"],
    "area": ["wkt", "geom", "geometry", "polygon", "the_geom"],
    "starts": _spellings(_STARTS),
    "ends": _spellings(_ENDS),
    "during": [],
    "keyword": [],
    "reason": ["description", "event", "name", "title", "note", "comment"],
    "schedule": ["weekly", "opening_hours", "hours"],
    "time_zone": ["tz"],
    "id": ["closure_id", "ref", "reference"],
}
_TIME_HEADING = re.compile("time|date|hour|start|begin|^end|until|expir")


def read_csv(path: Path, zone: str | None, encoding: str | None, sheet: str | None, date_order: str | None) -> Feed:
    table = Table(path, _HEADINGS, [["edge"], ["area"]], encoding, sheet=sheet, date_order=date_order)
    headings = {name: table.heading(name) for name in table.columns}
    feed = _begin(str(path), headings, table.others)
    for row in table:
        cells = {name: row.text(name) for name in table.columns}
        edge = row.integer("edge") if cells.get("edge") else None
        _add(feed, row.origin(), edge, cells, headings, row.time, zone, date_order)
    return feed


def read_polygon_file(
    path: Path, zone: str | None, layer: str | None, crs: str | None, encoding: str | None, date_order: str | None
) -> Feed:
    require("gis", "pyogrio", "shapely")
    from ..readers.layers import read_areas

    areas, fields = read_areas(path, layer, crs, encoding)
    by_key = {heading_key(heading): heading for heading in fields}
    headings = {
        name: found[0]
        for name, others in _HEADINGS.items()
        if (found := [by_key[key] for key in map(heading_key, (name, *others)) if key in by_key])
        and name not in ("edge", "area")
    }
    feed = _begin(str(path), headings, [heading for heading in fields if heading not in headings.values()])
    for number, area in enumerate(areas):
        cells = {name: fields[heading][number] for name, heading in headings.items()}
        origin = f"{path}, feature {number + 1}"
        if area is None:
            feed.unplaced.append(cells.get("reason") or origin)
        else:
            read_time = partial(_cell_time, cells, origin, date_order)
            _add(feed, origin, None, cells | {"area": area}, headings, read_time, zone, date_order)
    return feed


def _begin(origin: str, headings: Mapping[str, str], others: Iterable[str]) -> Feed:
    feed, unread = Feed(), list(others)
    if not headings.keys() & {"starts", "ends", "during", "schedule"}:
        feed.warnings.append(f"{origin} has no column such as start or end, so its closures hold at all times")
    if timed := [heading for heading in unread if _TIME_HEADING.search(heading_key(heading))]:
        feed.warnings.append(f"{origin}: these columns may hold times, and are not read: {', '.join(timed)}")
    return feed


def _cell_time(cells: Mapping[str, str], origin: str, date_order: str | None, name: str) -> datetime:
    try:
        return parse_time(cells[name], lambda: None, date_order)
    except InputError as error:
        raise InputError(f"{origin}: {cells[name][:60]!r} {error.message}", error.hint) from None


def _add(
    feed: Feed,
    origin: str,
    edge: int | None,
    cells: dict[str, str],
    headings: Mapping[str, str],
    read_time: Callable[[str], datetime],
    zone: str | None,
    date_order: str | None,
) -> None:
    if (edge is None) == (not cells.get("area")):
        raise InputError(f"{origin}: a closure has either an edge or an area", "Fill in one of the two.")
    zone = cells.get("time_zone") or zone
    if cells.get("during"):
        bounds = [bound.strip(' "') for bound in cells["during"].strip("[]() ").split(",")]
        if len(bounds) != 2:
            raise InputError(f"{origin}: {cells['during'][:60]!r} is not a range", "Give the columns start and end.")
        cells |= {
            name: "" if "infinity" in bound else bound for name, bound in zip(("starts", "ends"), bounds, strict=True)
        }
        read_time = partial(_cell_time, cells, origin, date_order)
    times: dict[str, datetime] = {}
    for name in filter(cells.get, ("starts", "ends")):
        when = read_time(name)
        # An end with no time of day is the last day that is closed.
        when += timedelta(days=name == "ends" and not re.search(r"(?i)\d:\d|\d ?[ap]m|\dT\d", cells[name]))
        own_zone = "UTC" if heading_key(headings.get(name, "")).endswith("utc") else zone
        times[name] = in_zone(when, named_zone(own_zone) if own_zone else None, origin)
    starts, ends = times.get("starts"), times.get("ends")
    if starts and ends and ends <= starts:
        raise InputError(f"{origin}: the end {ends.isoformat()} is not after the start", "Correct one of the two.")
    area, keyword, reason, key = (cells.get(name) or None for name in ("area", "keyword", "reason", "id"))
    closure = Closure(edge, area, starts, ends, keyword, reason, feed_key=key, origin=origin)
    feed.closures += _scheduled(closure, cells["schedule"], zone) if cells.get("schedule") else [closure]


def _scheduled(closure: Closure, schedule: str, zone: str | None) -> list[Closure]:
    require("osm", "opening_hours")
    from .schedules import read_schedule

    if not zone:
        raise InputError(
            f"{closure.origin}: a schedule needs a time zone", "Pass --timezone, or add a time_zone column."
        )
    zone = str(named_zone(zone))
    spells = read_schedule(schedule, zone, None)
    if spells is None:
        raise InputError(
            f"{closure.origin}: cannot read the schedule {schedule[:60]!r}",
            "Write it as OpenStreetMap's opening hours, like Mo-Fr 22:00-06:00, with no holidays or times of the sun.",
        )
    closures = []
    for spell in spells:
        starts = max(filter(None, (closure.starts, spell.starts)), default=None)
        ends = min(filter(None, (closure.ends, spell.ends)), default=None)
        if not (starts and ends and ends <= starts):
            closures.append(closure._replace(starts=starts, ends=ends, weekly=spell.weekly, time_zone=zone))
    return closures
