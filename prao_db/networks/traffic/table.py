"""A table of speeds or shares, by edge or keyword. It has a row for each hour, or else a column for each."""

import os
import re
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from ...base.doubts import doubt
from ...base.errors import InputError
from ...text.table import Row, Table, heading_key
from ...text.time_columns import holds_dates
from ...text.times import named_zone
from .hours import hour_name, read_days, read_hours

SHARE, PERCENT = "share", "%"
_KMH_PER = {"km/h": 1.0, "mph": 1.609344, "m/s": 3.6}
UNITS = (SHARE, PERCENT, *_KMH_PER)
_MOST_KMH = 1000
_SPEED_NAMES = ("speed", "avg_speed", "average_speed", "mean_speed", "")
_ALIASES = {
    "edge": ["edge_id", "link", "link_id", "gid"],
    "keyword": ["road_class", "class", "highway", "road_type"],
    "id": [],
    "forward": ["direction", "dir"],
    "day": ["weekday", "day_of_week", "dow", "days"],
    "hour": ["hour_of_day", "hour_of_week", "local_hour", "hours", "time", "hr"],
    "speed": [name + unit for name in _SPEED_NAMES for unit in ("", "kmh", "kph", "mph", "ms") if name or unit],
    "share": ["speed_share", "share_pct", "percent", "factor", "speed_factor", "ratio"],
    "unit": ["units", "speed_unit"],
    "timezone": ["tz", "zone"],
}
_FORWARD = {
    **dict.fromkeys(("", "both", "b", "any")),
    **dict.fromkeys(("forward", "forwards", "fwd", "ft", "true", "t", "yes", "1"), True),
    **dict.fromkeys(("backward", "backwards", "reverse", "back", "tf", "false", "no", "0", "-1"), False),
}
_UNIT_WORDS = {
    "mph": "mph",
    r"km/?h|kph": "km/h",
    r"m/s|_ms\b": "m/s",
    r"%|pct|percent": PERCENT,
    "share|factor": SHARE,
}
_DAY_HEADING = re.compile("^(date|datum|fecha|(wochen)?tag|jour|dia|giorno|dag|month|season)$|^day|day$")
_NOT_THE_HOUR = re.compile(r"(?i)speed|share|factor|mph|km/?h|kph|m/s|%|pct|[()_]")


class Road(NamedTuple):
    """An edge, in one direction or both, or else a keyword."""

    edge: int | None
    forward: bool | None
    keyword: str | None

    def __str__(self) -> str:
        way = {True: ", forward", False: ", backward", None: ""}[self.forward]
        return f"edge {self.edge}{way}" if self.keyword is None else f"the keyword {self.keyword!r}"


@dataclass
class Figures:
    """One road's speeds in km/h, or else its shares. `origin` is its first row."""

    origin: str
    zone: str | None
    are_speeds: bool
    by_hour: dict[int, float] = field(default_factory=dict)
    is_weekly: bool = False

    def listed(self) -> list[float]:
        return [self.by_hour[hour] for hour in range(168 if self.is_weekly else 24)]


class _Column(NamedTuple):
    """One that holds figures. Its heading may give their `days` and `hours`."""

    name: str
    unit: str | None
    days: list[int] | None = None
    hours: list[int] | None = None


def read_table(
    path: str | os.PathLike[str], unit: str | None, encoding: str | None, sheet: str | None
) -> dict[Road, Figures]:
    if unit not in (None, *UNITS):
        raise InputError(f"the unit is {unit!r}", f"Use one of {', '.join(UNITS)}.")
    table = Table(path, _ALIASES, [["edge"], ["keyword"], ["id"]], encoding, sheet=sheet)
    columns, roads = _columns(table, unit), dict[Road, Figures]()
    if unread := [name for name in table.others if name not in {column.name for column in columns}]:
        for heading in unread:
            _refuse_days(table, heading)
        doubt(f"{table.path}: these columns are not used: {', '.join(map(repr, unread))}")
    for row in table:
        _add(roads, table, row, columns)
    if not roads:
        raise InputError(f"{table.path} has no rows", "Give a row for each edge or keyword, and hour.")
    for road, figures in roads.items():
        count = 168 if figures.is_weekly else 24
        if figures.by_hour.keys() == set(range(1, 25)):
            raise InputError(f"{figures.origin}: the hours run from 1 to 24", "Number each by its start, from 0 to 23.")
        if figures.are_speeds and max(figures.by_hour.values()) <= 1:
            raise InputError(f"{figures.origin}: {road} never passes 1 km/h", "If those are shares, head them share.")
        if missing := [hour for hour in range(count) if hour not in figures.by_hour]:
            raise InputError(
                f"{figures.origin}: {road} has {count - len(missing)} of {count} hours, and lacks "
                f"{hour_name(missing[0], figures.is_weekly)}",
                "Give the 24 hours of a day from 0, or the 168 of a week. An hour with no traffic has the share 1.",
            )
    return roads


def _refuse_days(table: Table, heading: str) -> None:
    """Passed over, such a column would make one day's figures hold on all."""
    if _DAY_HEADING.search(heading_key(heading)) or holds_dates(table, heading):
        raise InputError(
            f"{table.path}: the column {heading!r} may say on which days the figures hold, and is not understood",
            "Traffic repeats each week: give days such as Mon-Fri in a column `day`, or take this one out.",
        )


def _unit_in(text: str) -> str | None:
    return next((unit for words, unit in _UNIT_WORDS.items() if re.search(words, text.lower())), None)


def _columns(table: Table, unit: str | None) -> list[_Column]:
    if "hour" in table.columns and (named := sorted(table.columns & {"share", "speed"})):
        units = {name: _unit_in(table.heading(name)) for name in named}
        if units.get("speed") in (SHARE, PERCENT):
            return [_Column("speed", units["speed"])]
        defaults = {"share": unit if unit == PERCENT else SHARE, "speed": unit or "km/h"}
        return [_Column(name, units[name] if units[name] not in (None, SHARE) else defaults[name]) for name in named]
    columns = []
    for heading in table.others:
        words = _NOT_THE_HOUR.sub(" ", heading).strip().lower()
        day = "".join(takewhile(str.isalpha, words))
        days = read_days(day) if day else None
        if hours := read_hours(words.removeprefix(day).lstrip(" ,.") if days else words):
            own = _unit_in(heading) or unit or ("km/h" if "speed" in heading_key(heading) else None)
            columns.append(_Column(heading, own, days, hours))
    if not columns:
        raise InputError(
            f"{table.path} has no figures by the hour",
            "Give the columns hour and either speed or share, or a column for each hour from 0 to 23.",
        )
    return columns


def _road(table: Table, row: Row) -> Road:
    edge_column = "edge" if table.columns & {"edge", "keyword"} else "id"
    direction = row.text("forward").lower()
    if bool(row.text(edge_column)) == bool(row.text("keyword")):
        raise row.error("it needs an edge or a keyword, and not both", "Give an id from prao.edge, or a keyword.")
    if direction not in _FORWARD or (row.text("keyword") and _FORWARD[direction] is not None):
        raise row.error(f"the direction is {direction[:60]!r}", "Give forward, backward or both, and only for an edge.")
    if keyword := row.text("keyword"):
        return Road(None, None, keyword.casefold())
    return Road(row.integer(edge_column), _FORWARD[direction], None)


def _figure(row: Row, column: _Column) -> tuple[bool, float]:
    """Whether it is a speed, and that in km/h or else the share."""
    text = row.text(column.name)
    written = "".join(re.findall(r"(?i)(?:mph|km/?h|kph|m/s|%)$", text))
    if row.text("unit") and not _unit_in(row.text("unit")):
        raise row.error(f"the unit is {row.text('unit')[:60]!r}", f"Use one of {', '.join(UNITS)}.")
    unit = _unit_in(written or row.shown_unit(column.name)) or _unit_in(row.text("unit")) or column.unit
    if unit in _KMH_PER:
        if not 0 < (speed := row.number(column.name, written) * _KMH_PER[unit]) <= _MOST_KMH:
            raise row.error(f"the speed is {text[:60]!r}", "Give one above 0. To stop traffic, load a closure.")
        return True, speed
    if not 0 < (share := row.share(column.name, unit == PERCENT)) <= 1:
        hint = "Give a share above 0 and at most 1. " + (
            "To stop traffic, load a closure."
            if share <= 0
            else "If it is a speed or a percentage, say so with --unit."
        )
        raise row.error(f"the share is {text[:60]!r}", hint)
    return False, share


def _add(roads: dict[Road, Figures], table: Table, row: Row, columns: list[_Column]) -> None:
    road, zone = _road(table, row), row.text("timezone") and str(named_zone(row.text("timezone")))
    if (row_days := read_days(row.text("day"))) is None:
        raise row.error(f"the day is {row.text('day')[:60]!r}", "Give one like Mon, Mon-Fri or weekend, or 1 to 7.")
    filled = [column for column in columns if row.text(column.name)] or columns[:1]
    if columns[0].hours is None and len(filled) > 1:
        raise row.error("it has both a speed and a share", "Keep one.")
    for column in filled:
        days, hours = column.days or row_days, column.hours or read_hours(row.text("hour"))
        by_day = bool(column.days) or "day" in table.columns
        if hours is None or hours[0] >= (24 if by_day else 168):
            shown = row.text("hour") if column.hours is None else column.name
            raise row.error(f"the hour is {shown[:60]!r}", "Give a whole hour from 0 to 23, or a span such as 7-9.")
        is_speed, figure = _figure(row, column)
        figures = roads.setdefault(road, Figures(row.origin(), zone or None, is_speed))
        if (figures.are_speeds, figures.zone) != (is_speed, zone or figures.zone):
            raise row.error(f"{road} mixes speeds with shares, or time zones", "Keep to one for each road.")
        figures.is_weekly |= by_day or hours[0] >= 24
        places = [24 * day + hour for day in days for hour in hours] if by_day else hours
        for place in places:
            if figures.by_hour.setdefault(place, figure) != figure:
                raise row.error(f"{road} has two figures for {hour_name(place, figures.is_weekly)}", "Keep one.")
