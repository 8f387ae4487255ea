"""GPX 1.1: waypoints for stops, a route of directions and a timed track, in the schema's order."""

from collections.abc import Sequence
from datetime import UTC, timedelta
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from .. import __version__
from .directions import guidance
from .records import BatchTrip, error_text
from .results import Route, Tour
from .stopping import late_words, stop_label, stop_note, stops_by_step, window_wait_s
from .track import Fix, stops, track
from .wording import duration, printable


def _add_texts(parent: Element, **texts: str | None) -> None:
    for tag, text in texts.items():
        if text:
            SubElement(parent, tag).text = printable(text)


def _add_point(parent: Element, tag: str, route: Route, fix: Fix, **texts: str | None) -> None:
    # The schema allows a longitude of -180, and not one of 180.
    lon = round(fix.lon, 7)
    point = SubElement(parent, tag, lat=f"{fix.lat:.7f}", lon=f"{-180 if lon == 180 else lon:.7f}")
    when = (route.depart_at + timedelta(seconds=round(fix.elapsed_s, 3))).astimezone(UTC)
    _add_texts(point, time=when.isoformat(timespec="milliseconds").replace("+00:00", "Z"), **texts)


def _root() -> Element:
    return Element("gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1", creator=f"prao-db {__version__}")


def _add_stops(root: Element, route: Route) -> None:
    planned = stops_by_step(route)
    for step, fix in stops(route):
        stop = planned.get(step.seq)
        texts = {"name": f"Stop for {duration(step.wait_s)}", "cmt": stop_note(stop), "desc": step.name}
        _add_point(root, "wpt", route, fix, **texts, type=stop.why if stop else None)


def _add_directions(root: Element, name: str, routes: Sequence[Route]) -> None:
    """Of one route, or of a tour's legs."""
    listed, lack = guidance(routes)
    if not (lack or any(listed)):
        return
    element = SubElement(root, "rte")
    _add_texts(element, name=name, desc=lack)
    for route, directions in zip(routes, listed, strict=True):
        for direction in directions:
            lon, lat = direction.geom["coordinates"]
            fix = Fix(lon, lat, (direction.at - route.depart_at).total_seconds())
            _add_point(
                element, "rtept", route, fix, name=direction.instruction, desc=direction.name, type=direction.kind
            )


def _add_track(root: Element, name: str, result: Route | Tour) -> None:
    element = SubElement(root, "trk")
    remarks = filter(None, [result.status, result.reason, *result.warnings, *result.notices])
    _add_texts(element, name=name, desc="; ".join(remarks))
    for route in result if isinstance(result, Tour) else [result]:
        if fixes := track(route):
            segment = SubElement(element, "trkseg")
            for fix in fixes:
                _add_point(segment, "trkpt", route, fix)


def _document(root: Element) -> str:
    ElementTree.indent(root)
    # ASCII with character references is the same document in whatever encoding it is saved.
    body = ElementTree.tostring(root, encoding="us-ascii").decode()
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def _name(trip: BatchTrip) -> str:
    return trip.id or (f"line {trip.line}" if trip.line else "Route")


def gpx(trips: Sequence[BatchTrip], directed: bool = False) -> str:
    """A trip with no route is a track with no points, whose description gives the reason.

    A batch is not `directed`, since its directions would take about as long as its routing.
    """
    root = _root()
    for route in (trip.result for trip in trips if isinstance(trip.result, Route)):
        _add_stops(root, route)
    for trip in trips:
        if directed and isinstance(trip.result, Route):
            _add_directions(root, _name(trip), [trip.result])
    for trip in trips:
        name = _name(trip)
        if isinstance(trip.result, Route):
            _add_track(root, name, trip.result)
        else:
            _add_texts(SubElement(root, "trk"), name=name, desc=f"error: {error_text(trip.result)}")
    return _document(root)


def tour_gpx(tour: Tour) -> str:
    """One track with a segment for each leg, and a waypoint for each stop reached."""
    root, tracks = _root(), [track(leg) for leg in tour]
    # A leg between two stops in one place has no fixes, and ends where the tour already is.
    place = next((fixes[0] for fixes in tracks if fixes), None)
    for stop, (leg, fixes, service_s) in enumerate(zip(tour, tracks, tour.service_s, strict=True), 2):
        _add_stops(root, leg)
        place = fixes[-1] if fixes else place
        if place and leg.found:
            served = f"Service for {duration(service_s)}" if service_s else None
            waited = f"wait {duration(window_wait_s(leg))} for its window" if window_wait_s(leg) else late_words(leg)
            name, fix = "S" + stop_label(leg, stop)[1:], place._replace(elapsed_s=leg.travel_s or 0)
            _add_point(root, "wpt", leg, fix, name=name, cmt=waited, desc=served)
    _add_directions(root, "Tour", tour.legs)
    _add_track(root, "Tour", tour)
    return _document(root)
