"""Weather alerts: CAP messages, and the GeoJSON of the US National Weather Service."""

import json
import math
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple
from xml.etree import ElementTree

from ...base.errors import InputError
from ...text.times import instant
from .closure import Closure, Feed

CAP_NAMESPACE = "urn:oasis:names:tc:emergency:cap:1."
_CIRCLE_SIDES = 64
# The least radius of curvature of the earth, so that a circle is never drawn too small.
_KM_PER_DEGREE = 110.57


class _Alert(NamedTuple):
    """`fields` has the Weather Service's names, which are CAP's but for `messageType` and `ends`."""

    key: str
    references: list[str]
    fields: Mapping[str, Any]
    shapes: list[Any]
    is_whole: bool = True


def is_weather_service(document: Any) -> bool:
    features = document.get("features", [document]) if isinstance(document, dict) else None
    return isinstance(features, list) and any(
        isinstance(feature, dict) and {"event", "messageType"} <= set(feature.get("properties") or ())
        for feature in features
    )


def read_weather_service(document: dict[str, Any], origin: str, events: list[str]) -> Feed:
    alerts = []
    try:
        for feature in document.get("features", [document]):
            fields = feature["properties"]
            references = [str(earlier["identifier"]) for earlier in fields.get("references") or ()]
            key = str(fields.get("id") or feature["id"])
            alerts.append(_Alert(key, references, fields, [feature["geometry"]] if feature.get("geometry") else []))
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{origin} has an alert that is not well formed ({error!r})", "Download it again.") from None
    feed = _feed(alerts, origin, events)
    if "pagination" in document:
        feed.warnings.append(f"{origin} may be one page of many: /alerts/active gives all the alerts in force")
    return feed


def read_cap(data: bytes, origin: str, events: list[str]) -> Feed:
    """One message, or any XML that holds whole ones."""
    try:
        root = ElementTree.fromstring(data)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{origin} is not well-formed XML: {error}", "It may have been cut short.") from None
    messages = [
        each for each in root.iter() if each.tag.startswith("{" + CAP_NAMESPACE) and each.tag.endswith("}alert")
    ]
    if not messages:
        raise InputError(f"{origin} holds no whole CAP alert", "Of a feed of links, download the alerts themselves.")
    return _feed([alert for message in messages for alert in _cap_alerts(message, origin)], origin, events)


def _texts(element: ElementTree.Element, path: str) -> list[str]:
    found = element.iterfind("/".join(f"{{*}}{name}" for name in path.split("/")))
    return [text for each in found if (text := (each.text or "").strip())]


def _fields(element: ElementTree.Element, *names: str) -> dict[str, str]:
    return {name: texts[0] for name in names if (texts := _texts(element, name))}


def _cap_alerts(message: ElementTree.Element, origin: str) -> Iterator[_Alert]:
    """One for each of its `info` blocks. An identifier is unique only for its sender."""
    header = _fields(message, "sender", "identifier", "sent", "status", "msgType", "references")
    if missing := {"sender", "identifier", "status", "msgType"} - header.keys():
        raise InputError(f"{origin} has an alert with no {min(missing)}", "CAP requires one.")
    key = f"{header['sender']},{header['identifier']}"
    references = [",".join(reference.split(",")[:2]) for reference in header.get("references", "").split()]
    for info in message.findall("{*}info") or [ElementTree.Element("info")]:
        fields = header | _fields(info, "event", "effective", "onset", "expires")
        fields |= {"messageType": header["msgType"], "areaDesc": "; ".join(_texts(info, "area/areaDesc"))}
        for parameter in info.iterfind("{*}parameter"):
            if _texts(parameter, "valueName") == ["eventEndingTime"]:
                fields["ends"] = "".join(_texts(parameter, "value"))
        areas = [_shapes(area, f"{origin}, alert {key}") for area in info.iterfind("{*}area")]
        yield _Alert(key, references, fields, [shape for shapes in areas for shape in shapes], all(areas))


def _shapes(area: ElementTree.Element, origin: str) -> list[Any]:
    try:
        rings = [[_position(pair) for pair in text.split()] for text in _texts(area, "polygon")]
        circles = [(_position(centre), float(km)) for centre, km in map(str.split, _texts(area, "circle"))]
        rings += [_circle(*centre, radius_km) for centre, radius_km in circles if radius_km]
        if any(len(set(ring)) < 3 for ring in rings):
            raise ValueError
    except ValueError:
        raise InputError(
            f"{origin} has a polygon or circle that cannot be read",
            "CAP gives points as latitude,longitude with spaces between, and a radius in kilometres.",
        ) from None
    return [{"type": "Polygon", "coordinates": [ring + ring[: ring[0] != ring[-1]]]} for ring in rings]


def _position(pair: str) -> tuple[float, float]:
    lat, lon = map(float, pair.split(","))
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ValueError
    return lon, lat


def _circle(lon: float, lat: float, radius_km: float) -> list[tuple[float, float]]:
    """A polygon round it."""
    radius = radius_km / _KM_PER_DEGREE / math.cos(math.pi / _CIRCLE_SIDES)
    if not 0 < radius < 89 - abs(lat):
        raise ValueError
    points = []
    for side in range(_CIRCLE_SIDES):
        angle = math.tau * side / _CIRCLE_SIDES
        north = radius * math.sin(angle)
        points.append(
            (lon + radius * math.cos(angle) / math.cos(math.radians(max(abs(lat), abs(lat + north)))), lat + north)
        )
    return points


def _feed(alerts: list[_Alert], origin: str, events: list[str]) -> Feed:
    feed, wanted = Feed(), {event.casefold() for event in events}
    actual = [alert for alert in alerts if str(alert.fields.get("status") or "Actual").casefold() == "actual"]
    feed.skipped["tests, exercises and drafts"] = len(alerts) - len(actual)
    for alert in actual:
        if str(alert.fields.get("messageType")).casefold() in ("update", "cancel"):
            feed.replaced.update(alert.references)
    seen = set()
    for alert in actual:
        fields, event = alert.fields, str(alert.fields.get("event") or "an alert")
        if str(fields.get("messageType")).casefold() in ("cancel", "ack", "error") or alert.key in feed.replaced:
            feed.skipped["cancellations, and alerts that they or updates replace"] += 1
            continue
        if wanted and event.casefold() not in wanted:
            feed.skipped["alerts of other events"] += 1
            continue
        where = f"{origin}, alert {alert.key}"
        starts, ends = _time(fields, where, "onset", "effective", "sent"), _time(fields, where, "ends", "expires")
        if starts and ends and ends <= starts:
            # The message expires before the event begins, and does not say when that ends.
            ends = None
            feed.warnings.append(f"{where} expires before it begins, so it is taken to have no end")
        area = json.dumps({"type": "GeometryCollection", "geometries": alert.shapes})
        # The same alert is often given in several languages.
        if (alert.key, area, starts, ends) in seen:
            continue
        seen.add((alert.key, area, starts, ends))
        if not (alert.shapes and alert.is_whole):
            feed.unplaced.append(f"{event} for {fields.get('areaDesc') or alert.key}")
        if alert.shapes:
            feed.closures.append(Closure(None, area, starts, ends, reason=event, feed_key=alert.key, origin=where))
    return feed


def _time(fields: Mapping[str, Any], origin: str, *names: str) -> datetime | None:
    """The first of these that is given."""
    return next((instant(fields[name], f"{origin}: {name}") for name in names if fields.get(name)), None)
