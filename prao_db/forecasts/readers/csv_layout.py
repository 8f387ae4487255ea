"""Which cells of a forecast table hold what."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from ...base.errors import InputError
from ...text.cells import parse_time
from ...text.table import Table, heading_key
from ...text.time_columns import date_and_clock, holds_clocks, holds_dates
from ..options import Options
from ..samples import Target
from ..steps.quantities import friendly_name

_ZONED_TIMES = [f"{name}_{zone}" for name in ("valid_at", "valid_time", "datetime", "time") for zone in ("utc", "gmt")]
_LESSER_TIMES = ("date_utc", "date_gmt", "hour_utc", "timestamp_utc", "local_time", "time_local", "valid_date")
_TIME_PART = re.compile("(valid|forecast|local)?(date|day|time|timeofday|hour|hr)(utc|gmt|local)?")
_ALIASES = {
    "vertex": ["vertex_id", "node", "node_id"],
    "lon": ["longitude", "lng", "long"],
    "lat": ["latitude"],
    "valid_at": [*_ZONED_TIMES, "valid_time", "datetime", "timestamp", "time", "hour", "date", *_LESSER_TIMES],
    "variable": ["parameter"],
    "value": ["reading"],
    "unit": ["units"],
    "confidence": ["confidence_pct", "confidence_percent"],
}
_REQUIRED = [["vertex"], ["lon", "lat"]]
_WITH_UNIT = re.compile(r"(.+?)\s*[(\[\uff08](.+)[)\]\uff09]")


@dataclass(frozen=True)
class ValueColumn:
    """Where `variable`, `unit` or `time` is None, the row gives it."""

    heading: str
    variable: str | None = None
    unit: str | None = None
    time: datetime | None = None
    unit_column: str = "unit"
    confidence_column: str = "confidence"


def open_table(path: Path, options: Options) -> Table:
    return Table(path, _ALIASES, _REQUIRED, options.encoding, sheet=options.sheet, date_order=options.date_order)


def time_columns(table: Table) -> tuple[str, ...]:
    """One, or a date and a time of day."""
    if "valid_at" not in table.columns:
        return ()
    # A forecast hour counts from the run's issue, and not from midnight.
    parts = [each for each in table.others if _TIME_PART.fullmatch(key := heading_key(each)) and "forecasth" not in key]
    if pair := date_and_clock(table, ["valid_at", *parts]):
        return pair
    if table.others and holds_dates(table, "valid_at"):
        for heading in table.others:
            if holds_clocks(table, heading) and (heading in parts or any(":" in text for text in table.texts(heading))):
                raise InputError(
                    f"{table.path}: {table.heading('valid_at')!r} has no time of day, and {heading!r} may hold it",
                    "Have one column named date, and one named time.",
                )
    return ("valid_at",)


def value_columns(table: Table, target: Target, options: Options) -> list[ValueColumn]:
    """The one value column of a long table, or a column for each variable or hour of a wide one."""
    if "valid_at" not in table.columns:
        columns = _by_hour(table, options.date_order)
    elif "value" in table.columns:
        columns = [ValueColumn("value")]
    else:
        columns = [
            ValueColumn(heading, unit=match[2])
            for heading in table.others
            if (match := _WITH_UNIT.fullmatch(heading)) and heading_key(match[1]) == "value"
        ]
        if not columns:
            return _by_variable(table, target, options)
    if "variable" not in table.columns:
        if not options.variable:
            raise InputError(
                f"{table.path} does not say which variable its values are",
                "Pass --variable wind or the like, or add a column named variable.",
            )
        return [replace(column, variable=options.variable) for column in columns]
    return columns


def _by_hour(table: Table, date_order: str | None) -> list[ValueColumn]:
    columns = []
    for heading in table.others:
        if re.search(r"\d{4}", heading):
            try:
                columns.append(ValueColumn(heading, time=parse_time(heading, lambda: None, date_order)))
            except InputError as error:
                raise InputError(
                    f"{table.path}, line {table.header_line}: the heading {heading!r} {error.message}",
                    error.hint,
                ) from None
    if not columns:
        raise InputError(
            f"{table.path}, line {table.header_line}: no column gives the time",
            "Name it valid_at, or head each column of values with its hour.",
        )
    return columns


def _name_and_unit(heading: str, target: Target) -> tuple[str, str | None]:
    """Reads `wind (mph)`, `wind [mph]` and `wind_mph`."""
    if match := _WITH_UNIT.fullmatch(heading):
        return match[1], match[2]
    match = re.fullmatch(r"(.+)[_ ](\S+)", heading)
    if match and target.fold(heading) not in target.variables and target.units[match[2]].quantity:
        return match[1], match[2]
    return heading, None


def _by_variable(table: Table, target: Target, options: Options) -> list[ValueColumn]:
    headings = {heading_key(heading): heading for heading in table.others}
    asked = {heading_key(name) for name in options.fields}
    columns = []
    for heading in table.others:
        name, unit = _name_and_unit(heading, target)
        known = name if target.fold(name) in target.variables else friendly_name(name)
        spellings = [heading_key(each) for each in (heading, name, known) if each]
        if asked.intersection(spellings) if asked else known or target.units[unit].quantity:
            unit_column, confidence_column = (
                next((headings[key + end] for key in spellings for end in ends if key + end in headings), ends[0])
                for ends in (["unit"], ["confidence", "confidencepct", "confidencepercent"])
            )
            columns.append(ValueColumn(heading, known or name, unit, None, unit_column, confidence_column))
    if len(columns) < max(len(asked), 1):
        raise InputError(
            f"{table.path}, line {table.header_line}: no column for "
            f"{', '.join(options.fields) or 'the values'} among the other headings "
            f"({', '.join(table.others) or 'none'})",
            "Name it value, or with its unit as in 'wind (km/h)', or pick it with --field.",
        )
    return columns
