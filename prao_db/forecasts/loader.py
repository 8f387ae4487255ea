"""The one way that forecasts reach the database. The caller holds the transaction."""

import warnings
from collections.abc import Callable
from itertools import count
from typing import TypeAlias

from ..base.errors import InputError, PraoWarning
from ..base.progress import progress_bar
from ..server.session import Connection
from .hours import LONGEST_WINDOW_HOURS, hour_text
from .samples import Forecast, Series, Target
from .summary import ForecastSummary
from .target import read_target
from .writer import Writer

Reader: TypeAlias = Callable[[Target], Forecast]

# Where the server is the slower, what it has yet to read would pile up here.
_MOST_HOURS_QUEUED = 4


def load(connection: Connection, read: Reader, progress: bool, force: bool = False) -> ForecastSummary:
    connection.execute("SELECT prao_internal.lock_weather()")
    target = read_target(connection)
    forecast = read(target)
    _check_distinct(forecast, target)
    for series in forecast.series:
        _check_fit(connection, target, series)

    loaded, empty, remarks = [], [], list(forecast.warnings)
    total = sum(len(series.hours) for series in forecast.series)
    # In a pipeline, the next hour is worked out while the server writes this one.
    with progress_bar(progress, "Writing forecasts", "hours", total) as bar, connection.pipeline():
        hours_done = count(1)

        def advance() -> None:
            bar.update()
            if next(hours_done) % _MOST_HOURS_QUEUED == 0:
                # Not the pipeline's sync(), which can wait for an answer to what it has not yet sent.
                connection.execute("SELECT").fetchall()

        for series in forecast.series:
            writer = Writer(connection, target, series, force)
            if written := writer.write(advance):
                loaded.append(written)
            remarks += series.warnings
            if writer.outdated:
                remarks.append(writer.outdated_warning())
            elif not written:
                empty.append(f"{series.origin} gives no vertex a value: {series.gap_reason}")
    if len(empty) == len(forecast.series):
        raise InputError("; ".join([*empty, *remarks]), "Use a forecast that covers the network.")
    for remark in (*empty, *remarks):
        warnings.warn(remark, PraoWarning, stacklevel=4)
    return ForecastSummary(tuple(loaded), (*forecast.notes, *(f"skipped: {reason}" for reason in empty), *remarks))


def _check_distinct(forecast: Forecast, target: Target) -> None:
    origins: dict[str, str] = {}
    for series in forecast.series:
        name = target.fold(series.variable)
        if name in origins:
            raise InputError(
                f"{origins[name]} and {series.origin} would both be loaded as {name}",
                "Choose one with --field. To keep both, load each with its own --variable.",
            )
        origins[name] = series.origin


def _check_fit(connection: Connection, target: Target, series: Series) -> None:
    name = target.fold(series.variable)
    held = connection.execute("SELECT unit, window_hours FROM prao.variable WHERE name = %s", [name]).fetchone()
    unit, window_hours = held or (series.unit, LONGEST_WINDOW_HOURS)
    if unit and not series.unit:
        raise InputError(
            f"{name} is held in {unit}, and {series.origin} states no unit",
            f"Say what the source's values are in, as in --source-unit {unit}.",
        )
    if held and series.unit:
        connection.execute("SELECT prao_internal.conversion(%s, %s, %s)", [series.unit, name, unit])
    first, last = series.hours[0], series.hours[-1]
    if last - first >= window_hours:
        raise InputError(
            f"{series.origin} spans {last - first + 1:,} hours, {hour_text(first)} to {hour_text(last)}, "
            f"and the window of {name} {'is' if held else 'can be at most'} {window_hours:,}",
            "Load part of it with --start and --hours" + (", or raise window_hours in prao.variable." if held else "."),
        )
