"""GPX 1.1: a timed track for each route, and a waypoint for each stop. Element order is the schema's."""

from collections.abc import Sequence
from datetime import UTC, timedelta
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from .. import __version__
from .records import BatchTrip, error_text
from .results import Route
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


def gpx(trips: Sequence[BatchTrip]) -> str:
    """A trip with no route is a track with no points, whose description gives the reason."""
    root = Element("gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1", creator=f"prao-db {__version__}")
    for route in (trip.result for trip in trips if isinstance(trip.result, Route)):
        for step, fix in stops(route):
            _add_point(root, "wpt", route, fix, name=f"Stop for {duration(step.wait_s)}", desc=step.name)
    for trip in trips:
        element, result = SubElement(root, "trk"), trip.result
        _add_texts(element, name=trip.id or (f"line {trip.line}" if trip.line else "Route"))
        if not isinstance(result, Route):
            _add_texts(element, desc=f"error: {error_text(result)}")
            continue
        remarks = filter(None, [result.status, result.reason, *result.warnings, *result.notices])
        _add_texts(element, desc="; ".join(remarks))
        if fixes := track(result):
            segment = SubElement(element, "trkseg")
            for fix in fixes:
                _add_point(segment, "trkpt", result, fix)
    ElementTree.indent(root)
    # ASCII with character references is the same document in whatever encoding it is saved.
    body = ElementTree.tostring(root, encoding="us-ascii").decode()
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'
