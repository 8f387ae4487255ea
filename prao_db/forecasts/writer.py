"""Writing one series, hour by hour."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from ..server.session import Connection
from .arrays import call
from .hours import hour_start, time_text
from .packing import packed
from .runs import Runs
from .samples import Samples, Series, Target
from .summary import LoadedVariable


def create_variable(connection: Connection, name: str, unit: str | None, span_hours: int = 1) -> None:
    """Add the variable unless it exists."""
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


class Writer:
    """With `force`, an older run replaces a newer one."""

    def __init__(self, connection: Connection, target: Target, series: Series, force: bool) -> None:
        self._connection, self._target, self._series, self._force = connection, target, series, force
        self._name = target.fold(series.variable)
        self._created = self._name not in target.variables
        self._unit = target.units[series.unit if self._created else target.variables[self._name]]
        self._span_hours = series.hours[-1] - series.hours[0] + 1
        self._hours_by_vertex = np.zeros(len(target.ids), np.int32)
        self._hours: dict[int, int | None] = {}
        self._extremes: list[float] = []
        self._edges_with_gaps: set[int] = set()
        # The hours in which a newer run was left in place, with its issue time.
        self.outdated: dict[int, int] = {}

    def write(self, advance: Callable[[], object]) -> LoadedVariable | None:
        runs = last = None
        for samples in self._series.samples:
            if not len(samples.vertices):
                continue
            runs = runs or self._begin()
            if last:
                runs.clear_between(last, samples)
            if not last or last.hour != samples.hour:
                advance()
            last = samples
            if not self._force and runs.has_newer(samples):
                self.outdated[samples.hour] = runs.newest_s[samples.hour]
                samples = samples.only(~runs.has_forecast(samples))
            if len(samples.vertices):
                self._put(samples)
                runs.note(samples)
        if not (runs and self._hours):
            return None
        runs.keep(self._series.steps_to_keep)
        return self._loaded()

    def _begin(self) -> Runs:
        if self._created:
            create_variable(self._connection, self._name, self._series.unit, self._span_hours)
        ((self._id,),) = self._connection.execute("SELECT id FROM prao_internal.variable_named(%s)", [self._name])
        return Runs(self._connection, self._id, self._target.keys)

    def _put(self, samples: Samples) -> None:
        connection, target = self._connection, self._target
        converted = self._converted(samples)
        if samples.ranges:
            call(
                connection,
                "prao_internal.write_packed",
                self._id,
                samples.hour,
                *packed(converted, target.keys, self._unit),
            )
        else:
            # The server converts these, in decimal.
            given = (
                target.ids[samples.vertices],
                samples.readings,
                np.broadcast_to(samples.confidences, len(samples.vertices)),
            )
            call(connection, "public.prao_put_forecast", self._name, hour_start(samples.hour), *given, samples.unit)
            if len(samples.roads.edges):
                keys = target.keys[samples.roads.vertices].astype(np.int32)
                call(connection, "prao_internal.add_roads", self._id, samples.hour, keys, *converted.roads[1:])
        self._hours_by_vertex[samples.vertices] += 1
        self._hours[samples.hour] = samples.issued_s
        self._extremes += converted.extremes().tolist()
        self._edges_with_gaps.update(samples.roads.edges[samples.roads.gaps].tolist())

    def _converted(self, samples: Samples) -> Samples:
        convert, unit, roads = self._target.units[samples.unit].convert, self._unit, samples.roads
        return replace(
            samples,
            readings=convert(samples.readings, unit),
            ranges=samples.ranges and (convert(samples.ranges[0], unit), convert(samples.ranges[1], unit)),
            roads=roads._replace(lows=convert(roads.lows, unit), highs=convert(roads.highs, unit)),
        )

    def outdated_warning(self) -> str:
        return (
            f"{self._series.origin} is older than the run of {time_text(max(self.outdated.values()))}, which stays "
            f"in {len(self.outdated):,} of the hours of {self._name}; --force replaces it"
        )

    def _loaded(self) -> LoadedVariable:
        series, counts, hours = self._series, self._hours_by_vertex, list(self._hours)
        notes = list(series.notes)
        if (given := self._target.units[series.unit].name) != self._unit.name:
            notes.append(f"converted from {given} to {self._unit.name}")
        gap_reason = series.gap_reason + ", or they have a newer run" * bool(self.outdated)
        if missed := np.count_nonzero(counts == 0):
            notes.append(f"skipped {missed:,} of {len(counts):,} vertices: {gap_reason}")
        if partial := np.count_nonzero((counts > 0) & (counts < len(hours))):
            notes.append(f"skipped some hours at {partial:,} of the vertices: {gap_reason}")
        if self._edges_with_gaps:
            notes.append(f"part of {len(self._edges_with_gaps):,} of the edges has no forecast: {series.gap_reason}")
        if empty := self._span_hours - len({*hours, *self.outdated}):
            notes.append(f"skipped {empty:,} of the {self._span_hours:,} hours spanned: they have no values")
        issued_s = max((issued_s for issued_s in self._hours.values() if issued_s is not None), default=None)
        return LoadedVariable(
            name=self._name,
            unit=self._unit.name,
            origin=series.origin,
            created=self._created,
            first_hour=hour_start(hours[0]),
            last_hour=hour_start(hours[-1]),
            hours=len(hours),
            vertices=int(np.count_nonzero(counts)),
            samples=int(counts.sum()),
            least=float(f"{min(self._extremes):.7g}"),
            greatest=float(f"{max(self._extremes):.7g}"),
            confidence_rule=series.confidence_rule,
            notes=tuple(notes),
            issued_at=None if issued_s is None else datetime.fromtimestamp(issued_s, UTC),
        )
