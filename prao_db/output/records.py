"""Results as plain rows, which the JSON, GeoJSON and CSV exports share."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any, TypeAlias

from ..base.errors import PraoError
from .results import Departure, Direction, Obstacle, Route, Step, Tour, Worst, from_row
from .wording import amount

_MOST_NAMED = 20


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


def record(row: Row | Route | Worst | Direction) -> dict[str, Any]:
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


def unchecked(reason: str) -> Obstacle:
    """What stands for the obstacles of a plan that could not be tested. It has no passage."""
    blank = dict.fromkeys(field.name for field in fields(Obstacle))
    return from_row(Obstacle, blank | {"cause": "unchecked", "detail": reason})


def trip_label(number: int, line: int | None, id: str | None) -> str:
    """What a message calls one trip of a batch, which counts from 1."""
    return id or (f"line {line}" if line else f"trip {number}")


def named_remarks(results: Iterable[tuple[str, Route | PraoError]], kind: str) -> list[str]:
    """The "warnings" or the "notices" of trips that each have a label. Each comes once, after its trips."""
    labels: dict[str, list[str]] = {}
    for label, result in results:
        for remark in getattr(result, kind, ()):
            labels.setdefault(remark, []).append(label)
    return [
        ", ".join(named[:_MOST_NAMED])
        + f" and {len(named) - _MOST_NAMED:,} more trips" * (len(named) > _MOST_NAMED)
        + f": {remark}"
        for remark, named in labels.items()
    ]


def remarks_of(result: object) -> dict[str, list[str]]:
    """Its warnings and notices, or nothing if it has neither."""
    remarks = {kind: list(getattr(result, kind, ())) for kind in ("warnings", "notices")}
    return remarks if any(remarks.values()) else {}


def with_remarks(records: list[dict[str, Any]], result: object) -> list[dict[str, Any]]:
    """A format that is only rows has them in its first. With none to give, its columns stay as they always were."""
    remarks = remarks_of(result)
    return [record | (remarks if n == 0 else {kind: [] for kind in remarks}) for n, record in enumerate(records)]


def tour_record(tour: Tour) -> dict[str, Any]:
    totals = ("status", "reason", "depart_at", "arrive_at", "travel_s", "length_m", "warnings", "notices")
    legs = [{"leg": n + 1, **record(leg), "service_s": tour.service_s[n]} for n, leg in enumerate(tour)]
    return {name: _plain(getattr(tour, name)) for name in totals} | {"legs": legs}


def differences(route: Route, best: Route) -> dict[str, Any]:
    """How an alternative compares with the best route."""
    return {
        "rank": route.stats.get("rank", 1),
        "main_road": route.main_road,
        "extra_s": (route.travel_s or 0) - (best.travel_s or 0) if route.found else None,
        "extra_m": (route.length_m or 0) - (best.length_m or 0) if route.found else None,
        "shared": route.stats.get("shared"),
        "worst_weather": ", ".join(f"{met.variable} {amount(met.worst, met.unit)}" for met in route.worst) or None,
    }


def error_text(error: PraoError) -> str:
    return f"{error.message}. {error.hint}" if error.hint else error.message


def summary_columns(kind: type[Row]) -> list[str]:
    """The fields that fit in a cell, which are those that a result shows in its repr."""
    labelled: dict[type, type] = {BatchTrip: Route, BatchObstacle: Obstacle}
    columns = [field.name for field in fields(labelled.get(kind, kind)) if field.repr]
    return ["line", "id", *columns] if kind in labelled else columns
