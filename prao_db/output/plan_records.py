"""What `db.plans` returns. Fields are named as in SQL; geometries are GeoJSON mappings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, TypeVar

from .results import Geometry, Route, Tour

Record = TypeVar("Record", "Position", "StoredPlan", "Verdict", "Remedy", "Change")


@dataclass(slots=True)
class Position:
    """Where a plan's vehicle was: off_m from the plan, and late_s behind it unless it is far off."""

    name: str
    revision: int
    at: datetime
    geom: Geometry = field(repr=False)
    leg: int | None
    off_m: float | None
    late_s: float | None
    arrived: bool
    driver: dict[str, str] | None
    reported_at: datetime
    reported_by: str


@dataclass(slots=True)
class StoredPlan:
    """A row of prao.plan, with its last `position`. It `is_open` while it is the revision that is checked.

    `result` is its route or its tour. A listing leaves that out.
    """

    name: str
    revision: int
    is_open: bool
    made_at: datetime
    made_by: str
    version: str
    status: str
    reason: str | None
    remedy: str | None
    depart_at: datetime
    arrive_at: datetime | None
    deadline: datetime | None
    length_m: float | None
    warnings: list[str]
    notices: list[str]
    request: dict[str, Any] = field(repr=False)
    forecasts: list[dict[str, Any]] = field(repr=False)
    feeds: list[dict[str, Any]] = field(repr=False)
    position: Position | None = field(repr=False)
    result: Route | Tour | None = field(repr=False)


@dataclass(slots=True)
class Verdict:
    """What is left of a plan is allowed, doubtful, late, broken or unchecked. arrive_at is when it would now arrive."""

    name: str
    verdict: str
    reason: str | None
    trouble_at: datetime | None
    revision: int
    arrive_at: datetime | None
    position_at: datetime | None
    warnings: list[str]
    trouble_geom: Geometry | None = field(repr=False)


@dataclass(slots=True)
class Change:
    """A plan's verdict, which `was` another or None. That of a plan that is no longer checked is "ended"."""

    seen_at: datetime
    name: str
    was: str | None
    verdict: str
    reason: str | None
    trouble_at: datetime | None
    revision: int | None


@dataclass(slots=True)
class Remedy:
    """A new plan from the last position, which takes cost_s and extra_m more than the old one would have.

    It has no `revision` unless it was stored, and no `remedy` if there is no route.
    """

    name: str
    revision: int | None
    status: str
    reason: str | None
    remedy: str | None
    arrive_at: datetime | None
    cost_s: float | None
    extra_m: float | None
    warnings: list[str]
    result: Route | Tour = field(repr=False)


def from_columns(kind: type[Record], row: Mapping[str, Any]) -> Record:
    """From a row that PostgreSQL has written as JSON. A field that it lacks is None."""
    values = {column.name: row.get(column.name) for column in fields(kind)}
    for name, value in values.items():
        if isinstance(value, str) and (name in ("at", "deadline") or name.endswith("_at")):
            values[name] = datetime.fromisoformat(value)
        elif value is not None and name.endswith(("_s", "_m")):
            values[name] = float(value)
        elif value is not None and name.endswith("geom"):
            value.pop("crs", None)
        elif value is not None and name == "position":
            values[name] = from_columns(Position, value)
    build: Any = kind
    record: Record = build(**values)
    return record
