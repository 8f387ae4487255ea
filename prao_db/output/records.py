"""Results as plain rows, which the JSON, GeoJSON and CSV exports share."""

from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any, TypeAlias

from ..base.errors import PraoError
from .results import Departure, Obstacle, Route, Step, Tour, Worst


@dataclass(slots=True)
class BatchTrip:
    """One trip of many. `line` and `id` are those of its row, where it came from a file."""

    result: Route | PraoError
    line: int | None = None
    id: str | None = None


@dataclass(slots=True)
class BatchObstacle:
    """What one trip of a saved batch now meets."""

    obstacle: Obstacle
    line: int | None
    id: str | None


Row: TypeAlias = BatchTrip | BatchObstacle | Step | Obstacle | Departure


def _plain(value: Any) -> Any:
    if isinstance(value, list) and value and isinstance(value[0], Step | Worst):
        return [record(step) for step in value]
    return value.isoformat() if isinstance(value, datetime) else value


def record(row: Row | Route | Worst) -> dict[str, Any]:
    """Every field, as JSON can hold it. A trip that failed has the status `error`."""
    if not isinstance(row, BatchTrip | BatchObstacle):
        return {field.name: _plain(getattr(row, field.name)) for field in fields(row)}
    label = {"line": row.line, "id": row.id}
    if isinstance(row, BatchObstacle):
        return label | record(row.obstacle)
    if isinstance(row.result, Route):
        return label | record(row.result)
    blank = dict.fromkeys(field.name for field in fields(Route))
    return label | blank | {"status": "error", "reason": error_text(row.result)}


def tour_record(tour: Tour) -> dict[str, Any]:
    totals = ("status", "reason", "depart_at", "arrive_at", "travel_s", "length_m", "warnings", "notices")
    legs = [{"leg": n + 1, **record(leg), "service_s": tour.service_s[n]} for n, leg in enumerate(tour)]
    return {name: _plain(getattr(tour, name)) for name in totals} | {"legs": legs}


def error_text(error: PraoError) -> str:
    return f"{error.message}. {error.hint}" if error.hint else error.message


def summary_columns(kind: type[Row]) -> list[str]:
    """The fields that fit in a cell, which are those that a result shows in its repr."""
    labelled: dict[type, type] = {BatchTrip: Route, BatchObstacle: Obstacle}
    columns = [field.name for field in fields(labelled.get(kind, kind)) if field.repr]
    return ["line", "id", *columns] if kind in labelled else columns
