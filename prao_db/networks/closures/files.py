"""Choosing the reader for a file of closures."""

import json
from pathlib import Path

from ...base.errors import InputError
from ...text.cells import check_date_order
from ...text.table import read_text
from .alerts import CAP_NAMESPACE, is_weather_service, read_cap, read_weather_service
from .closure import Feed
from .rows import read_csv, read_polygon_file

_POLYGON_ENDINGS = (".gpkg", ".shp", ".zip", ".fgb", ".gml", ".kml", ".gdb", ".geojsonl", ".geojsons")


def read_closures(
    path: Path,
    zone: str | None,
    events: list[str],
    layer: str | None,
    crs: str | None,
    encoding: str | None,
    sheet: str | None = None,
    date_order: str | None = None,
) -> Feed:
    """By content where it can be, since a download often has no ending."""
    check_date_order(date_order)
    is_polygons = path.suffix.lower() in _POLYGON_ENDINGS
    data = b"" if is_polygons or path.is_dir() else path.read_bytes()
    start = data[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")[:1]
    if start == b"<":
        if CAP_NAMESPACE.encode() not in data.replace(b"\0", b""):
            raise InputError(f"{path} is XML or HTML, but not CAP", "Check what the download holds.")
        return read_cap(data, str(path), events)
    if start == b"{":
        try:
            document = json.loads(read_text(path, encoding))
        except ValueError as error:
            raise InputError(f"{path} is not valid JSON: {error}", "It may have been cut short.") from None
        if is_weather_service(document):
            return read_weather_service(document, str(path), events)
        if document.get("features") == []:
            return Feed()
    if events:
        raise InputError(f"--event is for alerts, and {path} holds none", "Leave it out.")
    if is_polygons or start == b"{":
        return read_polygon_file(path, zone, layer, crs, encoding, date_order)
    if layer or crs:
        raise InputError("--layer and --crs do not apply to a table", "Write an area as SRID=3857;POLYGON(...).")
    return read_csv(path, zone, encoding, sheet, date_order)
