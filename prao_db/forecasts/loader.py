"""The one way that forecasts reach the database. The caller holds the transaction."""

import struct
import warnings
from collections.abc import Callable, Sized
from datetime import datetime
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from psycopg import postgres
from psycopg.adapt import Dumper
from psycopg.pq import Format

from ..base.errors import InputError, PraoWarning
from ..base.progress import progress_bar
from ..index import read_vertices
from ..server.session import Connection
from .hours import LONGEST_WINDOW_HOURS, hour_start, hour_text
from .samples import Floats, Forecast, Integers, Series, Target
from .summary import ForecastSummary, LoadedVariable
from .units import Units

Reader: TypeAlias = Callable[[Target], Forecast]


class _PackedArray(bytes):
    """A PostgreSQL array in binary form. psycopg would convert a list an element at a time."""

    @classmethod
    def of(cls, values: NDArray[Any], type_name: str) -> "_PackedArray":
        elements = np.empty(len(values), [("size", ">i4"), ("value", values.dtype.newbyteorder(">"))])
        elements["size"], elements["value"] = values.itemsize, values
        return cls(struct.pack(">5i", 1, 0, postgres.types[type_name].oid, len(values), 1) + elements.tobytes())


class _PackedArrayDumper(Dumper):
    # No type is named, so the server takes it from the function's signature.
    format = Format.BINARY

    def dump(self, obj: _PackedArray) -> bytes:
        return obj


def as_array(values: Any, name: str, dtype: str) -> NDArray[Any]:
    """Refuses what a cast would change, such as an id that has passed through a float."""
    try:
        array = np.asarray(values if isinstance(values, Sized) else list(values))
        if array.ndim == 1 and not np.ma.is_masked(values):
            if array.dtype == object and dtype == "float64":
                return array.astype(dtype)
            return array.astype(dtype, casting="same_kind" if array.size else "unsafe")
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"{name} is not a flat sequence of {'integers' if dtype == 'int64' else 'numbers'}",
        "Pass a list or a one-dimensional array, with nothing masked.",
    )


def put_hour(
    connection: Connection,
    variable: str,
    valid_at: datetime,
    ids: Integers,
    readings: Floats,
    confidences: Floats,
    unit: str | None,
) -> None:
    arrays = (
        _PackedArray.of(ids, "int8"),
        *(_PackedArray.of(each, "float8") for each in (readings, confidences)),
    )
    with connection.cursor() as cursor:
        cursor.adapters.register_dumper(_PackedArray, _PackedArrayDumper)
        cursor.execute("SELECT public.prao_put_forecast(%s, %s, %b, %b, %b, %s)", [variable, valid_at, *arrays, unit])


def create_variable(connection: Connection, name: str, unit: str | None, span_hours: int = 1) -> bool:
    """Add the variable unless it exists, and say whether it was added."""
    created = connection.execute(
        "INSERT INTO prao.variable (name, unit) VALUES (%s, prao_internal.unit_name(%s)) "
        "ON CONFLICT DO NOTHING RETURNING name",
        [name, unit],
    ).fetchone()
    if created:
        connection.execute(
            "UPDATE prao.variable SET window_hours = greatest(window_hours, %s) WHERE name = %s",
            [span_hours, *created],
        )
    return bool(created)


def indexed_vertices(connection: Connection) -> tuple[Integers, Floats, Floats]:
    connection.execute("SELECT prao_internal.require_index()")
    ids, lon, lat = read_vertices(connection)
    if not len(ids):
        raise InputError("the network has no vertices to hold a forecast", "Run `prao import` first.")
    return ids, lon, lat


def load(connection: Connection, read: Reader, progress: bool) -> ForecastSummary:
    @cache
    def fold(name: str) -> str:
        ((folded,),) = connection.execute("SELECT prao_internal.fold(%s)", [name])
        return str(folded)

    connection.execute("SELECT prao_internal.lock_weather()")
    variables = dict(connection.execute("SELECT name, unit FROM prao.variable").fetchall())
    target = Target(*indexed_vertices(connection), variables, Units(connection), fold)
    forecast = read(target)
    _check_distinct(forecast, target)
    for series in forecast.series:
        _check_fit(connection, target, series)

    loaded, empty = [], []
    total = sum(len(series.hours) for series in forecast.series)
    with progress_bar(progress, "Writing forecasts", "hours", total) as bar:
        for series in forecast.series:
            if written := _write(connection, target, series, bar.update):
                loaded.append(written)
            else:
                empty.append(f"{series.origin} gives no vertex a value: {series.gap_reason}")
    if not loaded:
        raise InputError("; ".join(empty), "Use a forecast that covers the network.")
    for reason in empty:
        warnings.warn(reason, PraoWarning, stacklevel=4)
    return ForecastSummary(tuple(loaded), (*forecast.notes, *(f"skipped: {reason}" for reason in empty)))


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
    first, last = series.hours[0], series.hours[-1]
    if last - first >= window_hours:
        raise InputError(
            f"{series.origin} spans {last - first + 1:,} hours, {hour_text(first)} to {hour_text(last)}, "
            f"and the window of {name} {'is' if held else 'can be at most'} {window_hours:,}",
            "Load part of it with --start and --hours" + (", or raise window_hours in prao.variable." if held else "."),
        )


def _write(
    connection: Connection, target: Target, series: Series, advance: Callable[[], object]
) -> LoadedVariable | None:
    name = target.fold(series.variable)
    created = name not in target.variables
    given = target.units[series.unit]
    held = given if created else target.units[target.variables[name]]
    span_hours = series.hours[-1] - series.hours[0] + 1
    hours_by_vertex = np.zeros(len(target.ids), np.int64)
    hours: list[int] = []
    extremes = []
    for samples in series.samples:
        if not len(samples.vertices):
            continue
        if created and not hours:
            create_variable(connection, name, series.unit, span_hours)
        ids, valid_at = target.ids[samples.vertices], hour_start(samples.hour)
        put_hour(connection, name, valid_at, ids, samples.readings, samples.confidences, samples.unit)
        hours_by_vertex[samples.vertices] += 1
        ends = np.array([samples.readings.min(), samples.readings.max()])
        extremes.append(target.units[samples.unit].convert(ends, held))
        if samples.hour not in hours[-1:]:
            hours.append(samples.hour)
            advance()
    if not hours:
        return None

    notes = list(series.notes)
    if given.name != held.name:
        notes.append(f"converted from {given.name} to {held.name}")
    if missed := np.count_nonzero(hours_by_vertex == 0):
        notes.append(f"skipped {missed:,} of {len(target.ids):,} vertices: {series.gap_reason}")
    if partial := np.count_nonzero((hours_by_vertex > 0) & (hours_by_vertex < len(hours))):
        notes.append(f"skipped some hours at {partial:,} of the vertices: {series.gap_reason}")
    if len(hours) < span_hours:
        notes.append(f"skipped {span_hours - len(hours):,} of the {span_hours:,} hours spanned: they have no values")
    return LoadedVariable(
        name=name,
        unit=held.name,
        origin=series.origin,
        created=created,
        first_hour=hour_start(hours[0]),
        last_hour=hour_start(hours[-1]),
        hours=len(hours),
        vertices=int(np.count_nonzero(hours_by_vertex)),
        samples=int(hours_by_vertex.sum()),
        least=float(np.min(extremes)),
        greatest=float(np.max(extremes)),
        confidence_rule=series.confidence_rule,
        notes=tuple(notes),
    )
