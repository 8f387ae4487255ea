"""Any result in any format."""

import json
from collections.abc import Iterable
from datetime import tzinfo
from typing import Any, TypeAlias

from ..base.errors import InputError, PraoError
from . import FORMATS, UNITS, terminal
from .directions import with_directions
from .fleet import Matrix, Reach
from .fleet_exports import Names, matrix_document, reach_document
from .geojson import feature_collection
from .gpx import gpx, tour_gpx
from .obstacle_table import obstacles_table
from .records import (
    BatchObstacle,
    BatchTrip,
    Row,
    differences,
    record,
    remarks_of,
    summary_columns,
    tour_record,
    with_remarks,
)
from .results import Alternatives, Departure, LegObstacle, Obstacle, Route, Step, Tour
from .spreadsheet import spreadsheet

Results: TypeAlias = Route | Tour | Matrix | Reach | Iterable[Route | PraoError] | Iterable[Row]
_STOP_COLUMNS = ("why", "place", "late_s")


def _json(document: object) -> str:
    return json.dumps(document, separators=(",", ":"), allow_nan=False) + "\n"


def _step_rows(route: Route) -> list[dict[str, Any]]:
    rows = [record(step) | dict.fromkeys(_STOP_COLUMNS) for step in route.steps]
    for stop in route.stops:
        row = rows[stop.seq - 1]
        row |= {"why": ", ".join(filter(None, [row["why"], stop.why])), "place": stop.name, "late_s": stop.late_s}
    return rows


def _stop_columns(routes: Iterable[Route]) -> list[str]:
    """A plan under none of these options keeps the columns that it has always had."""
    asked = {name for route in routes for name in route.stats.get("options", ())}
    return list(_STOP_COLUMNS) * bool(asked & {"driver", "arrive_by", "windows", "stop_names"})


def _export_route(route: Route, format: str, zone: tzinfo | None, units: str) -> str:
    match format:
        case "table":
            return terminal.route_table(route, zone, units)
        case "json":
            return _json(with_directions([record(route)], [route])[0])
        case "geojson":
            columns = [*route.__geo_interface__["properties"], *["stops"] * bool(route.stops)]
            return _json(feature_collection([record(route) | {"stops": route.stats.get("stops")}], columns))
        case "gpx":
            return gpx([BatchTrip(route)], directed=True)
    return spreadsheet(_step_rows(route), [*summary_columns(Step), *_stop_columns([route])], route)


def _export_tour(tour: Tour, format: str, zone: tzinfo | None, units: str) -> str:
    match format:
        case "table":
            return terminal.tour_table(tour, zone, units)
        case "json":
            saved = tour_record(tour)
            return _json(saved | {"legs": with_directions(saved["legs"], tour.legs)})
        case "geojson":
            columns = [*tour.__geo_interface__["features"][0]["properties"], *["stops"] * bool(_stop_columns(tour))]
            legs = [leg | {"stops": leg["stats"].get("stops")} for leg in tour_record(tour)["legs"]]
            return _json(feature_collection(legs, columns) | remarks_of(tour))
        case "gpx":
            return tour_gpx(tour)
    columns, rows = ["leg", *summary_columns(Step), "service_s", "status", *_stop_columns(tour)], []
    for n, leg in enumerate(tour):
        of_leg = dict.fromkeys(columns) | {"leg": n + 1, "status": leg.status}
        # A leg with no route has a row too, so that the legs before it are not taken for the whole.
        rows += [of_leg | row for row in _step_rows(leg)] or [of_leg]
        rows[-1]["service_s"] = tour.service_s[n] if leg.found else None
    return spreadsheet(rows, columns, tour)


def _export_alternatives(routes: Alternatives, format: str, zone: tzinfo | None, units: str) -> str:
    """As a batch, whose ids are the ranks. A row or a feature also says how its route differs."""
    trips = [BatchTrip(route, id=f"route {rank}") for rank, route in enumerate(routes, 1)]
    records = [record(trip) | differences(route, routes[0]) for trip, route in zip(trips, routes, strict=True)]
    columns = [*differences(routes[0], routes[0]), *summary_columns(BatchTrip)[2:]]
    match format:
        case "table":
            return terminal.alternatives_table(routes, zone, units)
        case "json":
            return _json(with_directions(records, routes))
        case "geojson":
            return _json(feature_collection(records, columns))
        case "gpx":
            return gpx(trips, directed=True)
    return spreadsheet(records, columns, None)


def _export_rows(rows: list[Any], kind: type[Row], about: object, format: str, zone: tzinfo | None, units: str) -> str:
    match format:
        case "table" if kind in (Obstacle, LegObstacle, BatchObstacle):
            return obstacles_table(rows, zone, units) + terminal.remarks_table(about, zone) * bool(rows)
        case "table" if kind is Departure:
            return terminal.departures_table(rows, zone, units) + terminal.remarks_table(about, zone)
        case "table":
            return terminal.batch_table(rows, zone, units)
        case "json":
            return _json(with_remarks([record(row) for row in rows], about))
        case "geojson":
            return _json(feature_collection(map(record, rows), summary_columns(kind)) | remarks_of(about))
        case "gpx" if kind is BatchTrip:
            return gpx(rows)
        case "gpx":
            raise InputError(f"GPX holds routes, not {kind.__name__.lower()}s", "Use geojson, json or csv.")
    return spreadsheet(map(record, rows), summary_columns(kind), about)


def export(
    results: Results,
    format: str,
    zone: tzinfo | None = None,
    if_empty: type[Row] = BatchTrip,
    units: str = "km",
    names: Names | None = None,
) -> str:
    """`zone` and `units` are for a table, and `names` for a matrix. `if_empty` says whose columns an empty list has."""
    if format not in FORMATS:
        raise InputError(f"there is no format {format!r}", f"Use one of {', '.join(FORMATS)}.")
    if units not in UNITS:
        raise InputError(f"there are no units {units!r}", f"Use one of {', '.join(UNITS)}.")
    if isinstance(results, Route):
        return _export_route(results, format, zone, units)
    if isinstance(results, Tour):
        return _export_tour(results, format, zone, units)
    if isinstance(results, Alternatives):
        return _export_alternatives(results, format, zone, units)
    if isinstance(results, Matrix | Reach):
        document = (
            matrix_document(results, format, names) if isinstance(results, Matrix) else reach_document(results, format)
        )
        if format == "table":
            document += terminal.remarks_table(results, zone)
        return document if isinstance(document, str) else _json(document)
    listed: Iterable[object] = results if isinstance(results, Iterable) else [None]
    rows = [BatchTrip(row) if isinstance(row, Route | PraoError) else row for row in listed]
    kinds = {type(row) for row in rows} or {if_empty}
    for kind in (BatchTrip, BatchObstacle, Obstacle, LegObstacle, Departure):
        if kinds == {kind}:
            return _export_rows(rows, kind, results, format, zone, units)
    raise InputError(
        f"cannot export {results!r:.60}",
        "Pass what a routing method returned, such as route, tour, matrix, route_many or check_route.",
    )
