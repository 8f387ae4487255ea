"""Any result in any format."""

import json
from collections.abc import Iterable
from datetime import tzinfo
from typing import Any, TypeAlias

from ..base.errors import InputError, PraoError
from . import FORMATS, terminal
from .geojson import feature_collection
from .gpx import gpx
from .records import BatchObstacle, BatchTrip, Row, record, summary_columns
from .results import Departure, Obstacle, Route, Step
from .spreadsheet import spreadsheet

Results: TypeAlias = Route | Iterable[Route | PraoError] | Iterable[Row]


def _json(document: object) -> str:
    return json.dumps(document, separators=(",", ":"), allow_nan=False) + "\n"


def _export_route(route: Route, format: str, zone: tzinfo | None) -> str:
    match format:
        case "table":
            return terminal.route_table(route, zone)
        case "json":
            return _json(record(route))
        case "geojson":
            return _json(feature_collection([record(route)], list(route.__geo_interface__["properties"])))
        case "gpx":
            return gpx([BatchTrip(route)])
    return spreadsheet(map(record, route.steps), summary_columns(Step))


def _export_rows(rows: list[Any], kind: type[Row], format: str, zone: tzinfo | None) -> str:
    match format:
        case "table" if kind in (Obstacle, BatchObstacle):
            return terminal.obstacles_table(rows, zone)
        case "table" if kind is Departure:
            return terminal.departures_table(rows, zone)
        case "table":
            return terminal.batch_table(rows, zone)
        case "json":
            return _json([record(row) for row in rows])
        case "geojson":
            return _json(feature_collection(map(record, rows), summary_columns(kind)))
        case "gpx" if kind is BatchTrip:
            return gpx(rows)
        case "gpx":
            raise InputError(f"GPX holds routes, not {kind.__name__.lower()}s", "Use geojson, json or csv.")
    return spreadsheet(map(record, rows), summary_columns(kind))


def export(results: Results, format: str, zone: tzinfo | None = None, if_empty: type[Row] = BatchTrip) -> str:
    """`zone` is that of a table's times. `if_empty` says whose columns an empty list has."""
    if format not in FORMATS:
        raise InputError(f"there is no format {format!r}", f"Use one of {', '.join(FORMATS)}.")
    if isinstance(results, Route):
        return _export_route(results, format, zone)
    listed: Iterable[object] = results if isinstance(results, Iterable) else [None]
    rows = [BatchTrip(row) if isinstance(row, Route | PraoError) else row for row in listed]
    kinds = {type(row) for row in rows} or {if_empty}
    for kind in (BatchTrip, BatchObstacle, Obstacle, Departure):
        if kinds == {kind}:
            return _export_rows(rows, kind, format, zone)
    raise InputError(
        f"cannot export {results!r:.60}",
        "Pass what route, route_many, route_batch, explain, departures or check_route returned.",
    )
